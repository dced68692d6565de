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


_MOST_LINKS = 40  # followed from one path; the limit of Linux


def descriptor(destination: str | os.PathLike[str]) -> int | None:
    """The open descriptor that a path such as ``/dev/stdout`` or ``/dev/fd/3`` stands for.

    >>> descriptor("/dev/stdout"), descriptor("-"), descriptor("/dev/null")
    (1, 1, None)
    """
    if destination == "-":
        return 1
    path = Path(destination).absolute()
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and path.parent.resolve() == Path("/dev/fd").resolve():
            return int(path.name)
        if not os.path.islink(path):  # noqa: PTH114
            break
        path = path.parent / path.readlink()
    return None


def is_stream(destination: str | os.PathLike[str]) -> bool:
    """Whether it is a descriptor, a device or a pipe, which is written in place."""
    path = Path(destination)
    return descriptor(destination) is not None or (path.exists() and not path.is_file())


def check_writable(destination: str | os.PathLike[str]) -> None:
    """Refuse now what could not be written after the work."""
    path, cause = Path(destination), None
    if (number := descriptor(destination)) is not None:
        if number > 2 and not path.exists():
            cause = f"descriptor {number} is not open"
    elif path.is_dir():
        cause = "it is a directory"
    elif path.exists() and not os.access(path, os.W_OK):
        cause = "it is read-only"
    elif not is_stream(path):
        folder = path.resolve().parent
        if not folder.is_dir():
            cause = "there is no such directory"
        elif not os.access(folder, os.W_OK | os.X_OK):
            cause = f"its directory, {folder}, is read-only"
    if cause:
        raise InputError(f"cannot write it: {cause}", os.fspath(destination))


@contextmanager
def open_output(destination: str | os.PathLike[str] | None) -> Iterator[TextIO]:
    """Write UTF-8 to a path, compressed as its suffix says, or to standard output for ``-``."""
    if destination is None or (number := descriptor(destination)) == 1:
        yield _filtered(sys.stdout)
        sys.stdout.flush()
        return
    check_writable(destination)
    path = Path(destination)
    in_place = is_stream(path)
    final = path if in_place else path.resolve()
    draft = path if in_place else final.with_name(f".{os.urandom(6).hex()}{path.suffix}")
    try:
        if number is None:
            out = _open(draft)
        else:  # opening its path anew would empty a file behind it
            out = os.fdopen(number, "w", encoding="utf-8", newline="\n", closefd=False)
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", str(path)) from None
    try:
        with out:
            yield _filtered(cast(TextIO, out))
        if not in_place:
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
    finally:
        if not in_place:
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
