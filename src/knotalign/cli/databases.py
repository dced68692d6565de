"""The DATABASE and GENOME arguments: checked, sized, and read under unique names."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from knotalign.formats.reader import read_as_named
from knotalign.formats.source import open_blocks
from knotalign.methods.scan.result import ScanResult
from knotalign.methods.search.result import Hit, SearchResult
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError, warn
from knotalign.support.text import counted
from knotalign.support.unique_names import UniqueNames

_Result = TypeVar("_Result", SearchResult, ScanResult)

_SAMPLED_BYTES = 32 << 20  # of text that is read to size the progress bar; chosen by hand
_BATCH_RESIDUES = 1 << 18  # of short sequences whose names are looked up at once; chosen by hand
_COPY = "\0"  # between a repeated name and its count. No input holds it, so no other name does.
_STATED_LENGTH = re.compile(rb"^(?:LOCUS|ID ) .*?(\d+) (?:bp|BP)\b", re.MULTILINE)


def check_inputs(sources: Iterable[str]) -> None:
    """A mistyped path or an empty file must not come to light only after hours of searching."""
    for source in sources:
        path = Path(source)
        if source == "-":
            continue
        if not path.exists():
            raise InputError("cannot read it: there is no such file", source)
        if path.is_file() or path.is_dir():  # what is read from a pipe would be gone
            with open_blocks(source) as blocks:
                if not any(re.search(r"(?m)^[^>\S]*[^>\s]", block) for block in blocks):
                    raise InputError("the file holds no sequences")


def estimated_residues(sources: list[str]) -> int | None:
    """From the residues in the first bytes, and the sizes of all files. None for a pipe."""
    from xopen import xopen

    if not all(source != "-" and Path(source).is_file() for source in sources):
        return None
    residues = bytes_read = 0
    room = _SAMPLED_BYTES
    for source in sources:
        if room <= 0:
            break
        # Whatever is wrong with a file, the reader will name it with its line.
        with (
            suppress(Exception),
            Path(source).open("rb") as raw,
            xopen(raw, "rb", threads=0) as unpacked,
        ):
            text = unpacked.read(room)
            bytes_read += raw.tell()
            residues += _residues_in(text)
            room -= len(text)
    size = sum(Path(source).stat().st_size for source in sources)
    return round(residues * size / bytes_read) if residues else None


def _residues_in(text: bytes) -> int:
    head = text[:1000].lstrip()
    if head.startswith((b"LOCUS", b"ID ")):
        return sum(map(int, _STATED_LENGTH.findall(text)))
    if head.startswith(b"@"):
        return sum(map(len, text.splitlines()[1::4]))
    headers = sum(map(len, re.findall(rb">[^\r\n]*", text)))
    return len(text) - headers - text.count(b"\n") - text.count(b"\r")


class Database:
    """The sequences of all files. The nth with one name is called ``NAME_n`` in the results.

    A later record may have just that name, so the choice waits until all have been read.
    """

    def __init__(self, sources: list[str]) -> None:
        self._sources = sources
        self._names = UniqueNames()
        self._repeats = 0
        self._example = ""
        self._final: dict[str, str] = {}

    def __iter__(self) -> Iterator[Sequence]:
        for batch in self._batches():
            new = self._names.claim_new([sequence.name for sequence in batch])
            yield from batch[:new]
            for sequence in batch[new:]:
                if (count := self._names.count(sequence.name)) > 1:
                    self._repeats += 1
                    self._example = self._example or sequence.name
                    sequence = replace(sequence, name=f"{sequence.name}{_COPY}{count}")
                yield sequence

    def _batches(self) -> Iterator[list[Sequence]]:
        for source in self._sources:
            batch, residues = [], 0
            for sequence in read_as_named(source):
                batch.append(sequence)
                if (residues := residues + len(sequence)) >= _BATCH_RESIDUES:
                    yield batch
                    batch, residues = [], 0
            yield batch

    def with_final_names(self, results: list[_Result]) -> list[_Result]:
        if not self._repeats:
            return results
        warn(
            f"{counted(self._repeats, 'sequence')} had the name of an earlier one, such as "
            f"{self._example}; the nth is called NAME_n, or NAME_n_2 if another has that name"
        )
        return [self._renamed(result) for result in results]

    def _renamed(self, result: _Result) -> _Result:
        hits = tuple(map(self._named, result.hits))
        if isinstance(result, SearchResult):
            return replace(result, hits=hits)
        everything = tuple(map(self._named, result._with_overlaps))
        return replace(result, hits=hits, _with_overlaps=everything)

    def _named(self, hit: Hit) -> Hit:
        if _COPY not in hit.target:
            return hit
        if hit.target not in self._final:
            self._final[hit.target] = self._names.claim(hit.target.replace(_COPY, "_"))
        return replace(hit, target=self._final[hit.target])

    def close(self) -> None:
        self._names.close()
