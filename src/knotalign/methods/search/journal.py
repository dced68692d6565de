"""The finished chunks of a search, in JSON Lines, from which it can go on after an interruption.

A header names the queries and settings by their digests. Each further line is one chunk, in the
order of the database: the digest of what was scanned, what was found, and a digest of the finds.
"""

import json
import os
from collections.abc import Iterator
from hashlib import blake2b
from pathlib import Path
from typing import Any

import numpy as np

from knotalign.methods.search.chunks import Chunk
from knotalign.methods.search.top_hits import ChunkHits
from knotalign.methods.search.windows import Candidate
from knotalign.support.errors import InputError, located
from knotalign.support.stored import check_header, header, stored_value
from knotalign.support.version import __version__

_VERSION = 1
_ADVICE = "remove it to start again"


def digest(value: object) -> str:
    """A short name for plain values and arrays."""
    return blake2b(_line(value), digest_size=16).hexdigest()


class Journal:
    """Is first replayed, and then appended to. One that does not fit is left as it is."""

    def __init__(self, path: str | os.PathLike[str], queries: object, settings: object) -> None:
        self._name = os.fspath(path)
        self._header = {
            **header("journal", _VERSION),
            "release": __version__,
            "queries": digest(queries),
            "settings": digest(settings),
        }
        try:
            self._file = Path(path).open("a+b")  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot keep a journal: {error.strerror}", self._name) from None

    def close(self) -> None:
        self._file.close()

    def replay(self, chunks: Iterator[Chunk]) -> Iterator[tuple[Chunk, list[ChunkHits]]]:
        """Take the finished chunks off ``chunks``, and give each with what was found in it."""
        self._file.seek(0)
        expected = _line(self._header)
        first = self._file.readline(1 << 16)
        if first != expected and expected.startswith(first):
            self._file.truncate(0)
            self._write(self._header)
            return
        with located(self._name, 1):
            self._check(_decoded(first))
        size = len(first)
        for number, line in enumerate(self._file, 2):
            if not line.endswith(b"\n"):
                break
            chunk = next(chunks, None)
            with located(self._name, number):
                found = _found(_decoded(line))
                if chunk is None or json.loads(line).get("chunk") != digest(chunk):
                    raise InputError(f"this journal is of another database; {_ADVICE}")
            size += len(line)
            yield chunk, found
        self._file.seek(size)
        self._file.truncate()

    def append(self, chunk: Chunk, found: list[ChunkHits]) -> None:
        self._write({"chunk": digest(chunk), "found": found, "check": digest(found)})

    def _write(self, record: object) -> None:
        self._file.write(_line(record))
        self._file.flush()

    def _check(self, record: Any) -> None:
        check_header(record, "journal", _VERSION)
        others = {"release": "another release of knotalign", "settings": "other settings"}
        for key, other in {**others, "queries": "other queries"}.items():
            if stored_value(record, key, str) != self._header[key]:
                raise InputError(f"this journal was written with {other}; {_ADVICE}")


def _found(record: Any) -> list[ChunkHits]:
    if not isinstance(record, dict) or record.get("check") != digest(record.get("found")):
        raise InputError(f"this line of the journal is damaged; {_ADVICE}")
    try:
        return [
            ChunkHits([(query, Candidate(*values)) for query, values in candidates], *counts)
            for candidates, *counts in record["found"]
        ]
    except (KeyError, TypeError, ValueError):
        raise InputError(f"this line of the journal is not a chunk; {_ADVICE}") from None


def _line(value: object) -> bytes:
    text = json.dumps(value, separators=(",", ":"), default=_plain)
    return f"{text}\n".encode()


def _plain(value: np.ndarray | np.generic) -> Any:
    return value.tolist()


def _decoded(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None
