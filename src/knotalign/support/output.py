"""Output: files appear whole or not at all, and terminals get no control characters."""

import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TextIO, cast

from knotalign.support.errors import InputError
from knotalign.support.text import printable

COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")


@contextmanager
def open_output(destination: str | os.PathLike[str] | None) -> Iterator[TextIO]:
    """Write UTF-8 to a path, compressed as its suffix says, or to standard output for ``-``."""
    if destination is None or destination == "-":
        yield _filtered(sys.stdout)
        sys.stdout.flush()
        return
    path = Path(destination)
    is_device = path.exists() and not path.is_file()
    final = path if is_device else path.resolve()
    draft = path if is_device else final.with_name(f".{os.urandom(6).hex()}{path.suffix}")
    try:
        out = _open(draft)
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", str(path)) from None
    try:
        with out:
            yield _filtered(cast(TextIO, out))
        if not is_device:
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)


class _Terminal(io.TextIOBase):
    def __init__(self, out: TextIO) -> None:
        self.out = out

    def isatty(self) -> bool:
        return True

    def write(self, text: str) -> int:
        return self.out.write(printable(text, keep="\t\n"))

    def flush(self) -> None:
        if not self.out.closed:
            self.out.flush()


def _filtered(out: TextIO) -> TextIO:
    return cast(TextIO, _Terminal(out)) if out.isatty() else out


def unfiltered(out: TextIO) -> TextIO:
    """The stream for a view that adds colour, having made users' text ``printable`` itself."""
    return out.out if isinstance(out, _Terminal) else out


def binary(out: IO[Any], what: str) -> IO[bytes]:
    """The bytes under a stream. A terminal has none."""
    stream = getattr(out, "buffer", out)
    if isinstance(stream, io.TextIOBase):
        raise InputError(f"{what} is not text; give a file")
    return stream


def _open(path: Path) -> IO[str]:
    if path.suffix in COMPRESSION_SUFFIXES:
        from xopen import xopen

        return xopen(path, "wt", threads=0, encoding="utf-8", newline="\n")
    return path.open("w", encoding="utf-8", newline="\n")
