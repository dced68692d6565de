"""A file or standard input as numbered lines, whatever its compression and encoding."""

import codecs
import io
import mmap
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from typing import IO, cast

import numpy as np

from knotalign.formats.foreign import refuse_foreign_bytes
from knotalign.support.errors import InputError, located
from knotalign.support.limits import check_line

Source = str | os.PathLike[str]
Lines = Iterator[tuple[int, str]]
"""Each line's number, from 1, and its text without the white space around it."""
Blocks = Iterator[str]
"""The text in runs of whole lines, each line ended by LF."""

LIBRARY_MAGIC = b"knotalign-library "

_BLOCK_BYTES = 1 << 18  # read at a time; chosen by hand
_UNPACKED_BYTES = 1 << 16  # fewer, since a decompressor that fails loses all of that read
_COMPRESSED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
# Windows-1252 is Latin-1 with quotes and dashes in place of most of its control characters.
_WINDOWS = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 160)}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("latin-1").translate(_WINDOWS), error.end


codecs.register_error("knotalign-windows-1252", _as_windows_1252)


def source_name(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


@contextmanager
def open_lines(source: Source) -> Iterator[Lines]:
    """Read a path, or ``-``. An ``InputError`` raised meanwhile is given the source's name."""
    with open_blocks(source) as blocks:
        yield numbered_lines(blocks)


def numbered_lines(blocks: Iterable[str]) -> Lines:
    lines = chain.from_iterable(block.split("\n")[:-1] for block in blocks)
    return enumerate(map(str.strip, lines), 1)


@contextmanager
def open_blocks(source: Source) -> Iterator[Blocks]:
    """As ``open_lines``, for a parser that takes many lines at once."""
    with open_content(source) as content:
        if isinstance(content, memoryview):
            raise InputError("this is a library of families, which cannot be used here")
        yield content


@contextmanager
def open_content(source: Source) -> Iterator[Blocks | memoryview]:
    """As ``open_blocks``, but a library comes as its bytes, which stay valid afterwards."""
    with located(source_name(source)), ExitStack() as stack:
        try:
            raw = sys.stdin.buffer if source == "-" else stack.enter_context(open(source, "rb"))  # noqa: PTH123
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}") from None
        with _damage(lambda: None):
            stream = _unpacked(cast(io.BufferedReader, raw), stack)
            head = stream.read(1024)
            library = None
            if head.startswith(LIBRARY_MAGIC):
                library = _all_bytes(head, stream, mappable=stream is raw and source != "-")
        size = _BLOCK_BYTES if stream is raw else min(_BLOCK_BYTES, _UNPACKED_BYTES)
        yield library or _whole_lines(_with_lf(_decoded(head, stream, size)))


def _unpacked(raw: io.BufferedReader, stack: ExitStack) -> io.BufferedReader:
    if not raw.peek(8).startswith(_COMPRESSED):
        return raw
    from xopen import xopen

    unpacked = stack.enter_context(xopen(cast(IO[bytes], raw), "rb", threads=0))
    return io.BufferedReader(cast(io.RawIOBase, unpacked))


def _all_bytes(head: bytes, stream: io.BufferedReader, *, mappable: bool) -> memoryview:
    if mappable and stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
        with suppress(OSError):  # some file systems cannot map
            return memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
    data = bytearray(head)
    while piece := stream.read(_BLOCK_BYTES):
        data += piece
    return memoryview(data).toreadonly()


@contextmanager
def _damage(line: Callable[[], int | None]) -> Iterator[None]:
    """Turn the errors of reading and decoding into an ``InputError`` at the line reached."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, line=line()) from None
    except MemoryError:
        raise
    except Exception as error:  # each decompressor has error classes of its own
        cause = f"cannot read on; the file is damaged or possibly incomplete ({error})"
        raise InputError(cause, line=line() or 1) from None


def _whole_lines(pieces: Iterator[str]) -> Blocks:
    line, length = 1, 0
    unfinished: list[str] = []
    with _damage(lambda: line if line > 1 or length else None):
        for piece in pieces:
            if (nul := piece.find("\0")) >= 0:
                line += piece.count("\n", 0, nul)
                raise InputError("binary data breaks into the text; the file is damaged")
            end = piece.rfind("\n") + 1
            check_line(length + (piece.find("\n") if end else len(piece)))
            if end:
                block = "".join([*unfinished, piece[:end]])
                unfinished, length = [], 0
                yield block
                line += _line_count(piece)
            unfinished.append(piece[end:])
            length += len(piece) - end
    if length:
        yield "".join([*unfinished, "\n"])


def _line_count(text: str) -> int:
    """Several times quicker than ``str.count``."""
    return int(np.count_nonzero(np.frombuffer(text.encode(), dtype=np.uint8) == ord("\n")))


def _with_lf(pieces: Iterator[str]) -> Iterator[str]:
    """Turn CR CR LF, CR LF and CR into LF, even where a piece ends inside one."""
    held = ""
    for piece in pieces:
        piece, held = held + piece, ""
        if "\r" in piece:
            held = "\r" * (piece.endswith("\r") + piece.endswith("\r\r"))
            piece = piece.removesuffix(held).replace("\r\r\n", "\n")
            piece = piece.replace("\r\n", "\n").replace("\r", "\n")
        yield piece
    yield "\n" * len(held)


def _decoded(data: bytes, raw: io.BufferedReader, size: int) -> Iterator[str]:
    encoding = _encoding(data)
    errors = "knotalign-windows-1252" if encoding == "utf-8" else "strict"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    while data:
        # Files that were joined have byte-order marks inside, and DOS ends a file with Ctrl-Z.
        text = decoder.decode(data).replace("\ufeff", "")
        yield text.replace("\x1a", "") if "\x1a" in text else text  # looking is far quicker
        data = raw.read1(size)
    yield decoder.decode(b"", final=True)


def _encoding(head: bytes) -> str:
    refuse_foreign_bytes(head)
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" not in head:
        return "utf-8"
    for encoding, low, high in (("utf-16-le", 0, 1), ("utf-16-be", 1, 0)):
        if (
            len(head) > 3
            and b"\0" not in head[low::2]
            and head[high::2].count(0) > 0.45 * len(head)
        ):
            return encoding
    raise InputError("this is a binary file, not sequences or structures as text")
