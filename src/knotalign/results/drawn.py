"""The result of ``draw``, in each of its output formats."""

import io
from collections.abc import Iterable
from typing import IO, Any

from knotalign.pictures.picture import Picture
from knotalign.support.errors import InputError


def write_picture(pictures: Iterable[Picture], out: IO[Any], *, format: str) -> None:
    for picture in pictures:
        if format == "svg":
            out.write(picture.svg)
            continue
        binary = getattr(out, "buffer", out)
        if isinstance(binary, io.TextIOBase):
            raise InputError(f"{format.upper()} is not text; give a file")
        binary.write(picture.to_png() if format == "png" else picture.to_pdf())
