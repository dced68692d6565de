"""Alignments to one query, merged into the rows of one multiple alignment.

No row can be laid out until the longest insertion at each place is known, so the alignments wait in
a temporary file, and memory does not grow with their number.
"""

import marshal
from collections.abc import Iterator
from contextlib import closing
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.formats.records.names import row_name
from knotalign.methods.align.result import AlignedTarget, insertion_lengths
from knotalign.profile.model import Model
from knotalign.rna.alignment import code_matrix, residue_numbers
from knotalign.rna.alphabet import ungapped
from knotalign.rna.structure import Structure
from knotalign.support.unique_names import UniqueNames

_PP_DIGITS = np.frombuffer(b"0123456789*", dtype=np.uint8)
_LOWER_CASE = 32


def confidence_digits(confidence: NDArray[np.floating]) -> bytes:
    """Probabilities as in a ``PP`` line."""
    return _PP_DIGITS[(confidence * 10 + 0.5).astype(np.intp)].tobytes()


class PiledRow(NamedTuple):
    name: str
    description: str
    residues: str
    confidence: str | None


class Pile:
    """Model positions are in upper case with ``-``; insertions in lower case with ``.``."""

    def __init__(self, query: Model, *, include_seed: bool = False) -> None:
        self.query = query
        self.name_width = 0
        self.pruned = False
        self.renamed = 0
        self._widths = np.zeros(query.structure.length + 1, dtype=np.int32)
        self._spool = SpooledTemporaryFile(1 << 20)  # noqa: SIM115
        self._names = UniqueNames()
        self._count = 0
        seed = query.seed
        if include_seed or len(seed.rows) == 1:
            matches = residue_numbers(code_matrix(seed))[:, query._columns]
            for name, row, own in zip(seed.names, seed.rows, matches, strict=True):
                self.add_row(name, "", ungapped(row).upper(), own)

    def add(self, found: AlignedTarget, name: str) -> None:
        target = found.target
        self.pruned |= found.pruned
        self.add_row(name, target.description, target.residues, found.matches, found.confidence)

    def close(self) -> None:
        with closing(self._names):
            self._spool.close()

    def add_row(
        self,
        name: str,
        description: str,
        residues: str,
        matches: NDArray[np.int32],
        confidence: NDArray[np.float32] | None = None,
    ) -> None:
        wanted = row_name(name)
        name = self._names.claim(wanted)
        self.renamed += name != wanted
        self.name_width = max(self.name_width, len(name))
        inserted = insertion_lengths(matches, len(residues))
        np.maximum(self._widths, inserted, out=self._widths)
        digits = None
        if confidence is not None:
            digits = confidence_digits(confidence)
        record = (
            name,
            description,
            residues.encode(),
            matches.tobytes(),
            inserted.tobytes(),
            digits,
        )
        packed = marshal.dumps(record)
        self._spool.write(len(packed).to_bytes(8) + packed)
        self._count += 1

    def _records(self) -> Iterator[tuple[str, str, bytes, bytes, bytes, bytes | None]]:
        self._spool.seek(0)
        for _ in range(self._count):
            yield marshal.loads(self._spool.read(int.from_bytes(self._spool.read(8))))

    def descriptions(self) -> Iterator[tuple[str, str]]:
        return ((name, description) for name, description, *_ in self._records() if description)

    @property
    def length(self) -> int:
        return len(self._widths) - 1 + int(self._widths.sum())

    def _slot_ends(self) -> NDArray[np.intp]:
        """The column of each query position, which ends the insertions before it; then the end."""
        return np.cumsum(self._widths) + np.arange(len(self._widths))

    def structure(self) -> Structure:
        return self.query.structure.project(self._slot_ends()[:-1], self.length)

    def consensus_line(self, symbols: str) -> str:
        """One symbol for each query position, with ``.`` in the columns between."""
        line = np.full(self.length, ord("."), dtype=np.uint8)
        line[self._slot_ends()[:-1]] = np.frombuffer(symbols.encode(), dtype=np.uint8)
        return line.tobytes().decode()

    def rows(self) -> Iterator[PiledRow]:
        ends = self._slot_ends()
        blank = np.frombuffer(self.consensus_line("-" * (len(ends) - 1)).encode(), dtype=np.uint8)
        dots = np.full_like(blank, ord("."))
        for name, description, residues, *placed, digits in self._records():
            matches, inserted = (np.frombuffer(data, dtype=np.int32) for data in placed)
            columns = np.empty(len(residues) + 1, dtype=np.intp)
            columns[matches] = ends[:-1]  # deleted positions all write to the spare last entry
            letters = np.frombuffer(residues, dtype=np.uint8).copy()
            for slot in np.flatnonzero(inserted).tolist():
                count, width, end = int(inserted[slot]), int(self._widths[slot]), int(ends[slot])
                first = int(matches[slot - 1]) + 1 if slot else 0
                # Flanks lean on the query. Other insertions split in the middle.
                left = count if slot == len(matches) else count // 2 if slot else 0
                columns[first : first + left] = range(end - width, end - width + left)
                columns[first + left : first + count] = range(end - count + left, end)
                letters[first : first + count] += _LOWER_CASE
            row, marks = blank.copy(), None
            row[columns[:-1]] = letters
            if digits is not None:
                line = dots.copy()
                line[columns[:-1]] = np.frombuffer(digits, dtype=np.uint8)
                marks = line.tobytes().decode()
            yield PiledRow(name, description, row.tobytes().decode(), marks)
