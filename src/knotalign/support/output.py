"""The one place that decides how a destination is written.

Descriptors, devices and pipes are written in place, and regular files whole or not at all.
No output may be an input. Terminals get no control characters.
"""

import errno
import fcntl
import io
import os
import re
import shutil
import signal
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, Literal, TextIO, cast

from knotalign.support.errors import InputError
from knotalign.support.text import printable

Destination = str | os.PathLike[str]

COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")

_MOST_LINKS = 40  # followed from one path; the limit of Linux
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/([0-9]+)(?:/task/[0-9]+)?)/fd/([0-9]{1,9})")
_inputs: ContextVar[frozenset[object]] = ContextVar("inputs", default=frozenset())


def _open_file(destination: Destination) -> tuple[bool, int] | None:
    """If the path leads to a descriptor: whether that is this process's own, and its number."""
    if destination == "-":
        return True, 1
    path = Path(destination).absolute()
    for _ in range(_MOST_LINKS):
        if found := _DESCRIPTOR.fullmatch(f"{os.path.realpath(path.parent)}/{path.name}"):
            return found[1] in (None, Path(os.path.realpath("/proc/self")).name), int(found[2])
        if not os.path.islink(path):  # noqa: PTH114
            break
        path = path.parent / path.readlink()
    return None


def descriptor(destination: Destination) -> int | None:
    """The open descriptor that a path such as ``/dev/stdout`` or ``/dev/fd/3`` stands for.

    >>> descriptor("/dev/stdout"), descriptor("-"), descriptor("/dev/null")
    (1, 1, None)
    """
    own, number = _open_file(destination) or (False, None)
    return number if own else None


def _status(place: Destination | int) -> os.stat_result | None:
    try:
        return os.stat(1 if place == "-" else place)  # noqa: PTH116
    except (OSError, ValueError):
        return None


def _regular_file(place: Destination | int) -> tuple[int, int] | None:
    """What all the names and descriptors of one regular file have in common."""
    found = _status(place)
    return (found.st_dev, found.st_ino) if found and stat.S_ISREG(found.st_mode) else None


def identity(destination: Destination) -> object:
    """Equal for two destinations that are one file, whether or not it exists yet."""
    number = descriptor(destination)
    return _regular_file(destination) or (
        os.path.realpath(destination) if number is None else number
    )


def is_stream(destination: Destination) -> bool:
    """Whether it is a descriptor, a device or a pipe, which is written in place."""
    return bool(
        _open_file(destination) or (_status(destination) and not _regular_file(destination))
    )


@contextmanager
def protecting(sources: Iterable[str]) -> Iterator[None]:
    """Meanwhile no output may be one of these files, by any name. ``-`` is standard input."""
    files = {_regular_file(0 if source == "-" else source) for source in sources}
    token = _inputs.set(frozenset(files - {None}))
    try:
        yield
    finally:
        _inputs.reset(token)


def check_not_input(destination: Destination, writer: str = "the output") -> None:
    if _regular_file(destination) in _inputs.get():
        harm = "write into" if is_stream(destination) else "replace"
        raise InputError(f"it is an input, and {writer} would {harm} it", _name(destination))


def check_writable(destination: Destination, writer: str = "the output") -> None:
    """Refuse now what could not, or must not, be written after the work."""
    check_not_input(destination, writer)
    try:
        cause = _obstacle(destination)
    except OSError as error:
        cause = error.strerror
    if cause:
        raise InputError(f"cannot write it: {cause}", _name(destination))


def _name(destination: Destination) -> str:
    return "standard output" if destination == "-" else os.fspath(destination)


def _obstacle(destination: Destination) -> str | None:
    if (number := descriptor(destination)) is not None:
        if not _status(number):
            return f"descriptor {number} is not open"
        reads = fcntl.fcntl(number, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY
        return f"descriptor {number} is open only for reading" if reads else None
    if os.fspath(destination).endswith(os.sep):
        return "it is a directory's name"
    with suppress(FileNotFoundError, NotADirectoryError):
        mode = Path(destination).stat().st_mode
        if stat.S_ISDIR(mode):
            return "it is a directory"
        # The superuser has access to anything, but the mode still says what its owner wants.
        if not (mode & 0o222 and os.access(Path(destination), os.W_OK)):
            return "it is read-only"
    if is_stream(destination):
        return None
    folder = Path(os.path.realpath(destination)).parent
    if not folder.is_dir():
        return "there is no such directory"
    if not os.access(folder, os.W_OK | os.X_OK):
        return f"its directory, {folder}, is read-only"
    return None


@contextmanager
def open_output(destination: Destination | None) -> Iterator[TextIO]:
    """Write UTF-8 to a path, compressed as its suffix says, or to standard output for ``-``."""
    with open_together(["-" if destination is None else destination]) as (out,):
        yield out


@contextmanager
def open_together(destinations: Iterable[Destination]) -> Iterator[list[TextIO]]:
    """As ``open_output``. No regular file appears until all the outputs have been written."""
    drafts: list[tuple[Path, Path]] = []
    try:
        with ExitStack() as stack:
            yield [_filtered(_opened(each, drafts, stack)) for each in destinations]
        with _uninterrupted():
            for draft, final in drafts:
                _publish(draft, final)
    finally:
        for draft, _ in drafts:
            draft.unlink(missing_ok=True)


def _opened(destination: Destination, drafts: list[tuple[Path, Path]], stack: ExitStack) -> TextIO:
    if (number := descriptor(destination)) == 1:  # a caller may have replaced sys.stdout
        check_not_input(destination)
        stack.push(lambda error, *_: None if error else sys.stdout.flush())
        return sys.stdout
    check_writable(destination)
    path = Path(destination)
    out: IO[str]
    try:
        if number is not None:  # opening its path anew would lose its position
            out = os.fdopen(number, "w", encoding="utf-8", newline="\n", closefd=False)
        elif is_stream(path):
            out = _open(path, "a" if _regular_file(path) else "w")
        else:
            final = path.resolve()
            suffix = path.suffix if path.suffix in COMPRESSION_SUFFIXES else ""
            draft = final.with_name(f".{os.urandom(6).hex()}{suffix}")
            drafts.append((draft, final))
            draft.touch(0o600 if final.exists() else 0o666, exist_ok=False)
            out = _open(draft, "w")
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", str(path)) from None
    return cast(TextIO, stack.enter_context(out))


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off the signals that Python would turn into exceptions."""
    caught: list[int] = []
    with ExitStack() as stack:
        stack.callback(lambda: signal.raise_signal(caught[0]) if caught else None)
        with suppress(ValueError):  # only the main thread sets handlers, or is interrupted
            for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                if callable(handler := signal.getsignal(each)):
                    signal.signal(each, lambda number, _: caught.append(number))
                    stack.callback(signal.signal, each, handler)
        yield


def _publish(draft: Path, final: Path) -> None:
    """Rename the draft. Copy it if that would part hard links, or change the owner."""
    old = _status(final)
    if old is None:
        draft.replace(final)
        return
    if old.st_nlink == 1:
        try:
            new = draft.stat()
            if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
                os.chown(draft, old.st_uid, old.st_gid)
            shutil.copymode(final, draft)
            draft.replace(final)
            return
        except OSError as error:  # it is another user's, or a mount point
            if error.errno not in (errno.EPERM, errno.EACCES, errno.EINVAL, errno.EBUSY):
                raise
    _copy_over(draft, final, old.st_size)


def _copy_over(draft: Path, final: Path, old_size: int) -> None:
    """What lengthens the file is written first, so that a full disk leaves the old content."""
    with draft.open("rb") as source:
        try:
            with open(os.open(final, os.O_WRONLY | os.O_APPEND), "wb") as out:  # noqa: PTH123
                source.seek(old_size)
                shutil.copyfileobj(source, out)
        except OSError:
            os.truncate(final, old_size)
            raise
        with open(os.open(final, os.O_WRONLY), "wb") as out:  # noqa: PTH123
            source.seek(0)
            shutil.copyfileobj(source, out)
            out.truncate()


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


def _open(path: Path, mode: Literal["w", "a"]) -> IO[str]:
    if path.suffix in COMPRESSION_SUFFIXES:
        from xopen import xopen

        return xopen(path, mode, threads=0, encoding="utf-8", newline="\n")
    return path.open(mode, encoding="utf-8", newline="\n")
