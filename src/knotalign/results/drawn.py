"""The result of ``draw``, in each of its output formats."""

from collections.abc import Iterable
from typing import IO, Any

from knotalign.pictures.picture import Picture
from knotalign.support.output import binary


def write_picture(pictures: Iterable[Picture], out: IO[Any], *, format: str) -> None:
    for picture in pictures:
        if format == "svg":
            out.write(picture.svg)
            continue
        binary(out, format.upper()).write(picture.to_png() if format == "png" else picture.to_pdf())
