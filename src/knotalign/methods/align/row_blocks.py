"""Rows of a merged alignment, packed and laid out many at a time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.formats.records.stockholm import confidence_digits
from knotalign.methods.align.result import insertion_lengths

BLOCK_CELLS = 1 << 15  # handled at once: enough to spread the cost of NumPy's calls; set by hand
_LOWER_CASE = np.uint8(ord("a") - ord("A"))


class Row(NamedTuple):
    name: str
    description: str
    residues: str
    matches: NDArray[np.int32]
    confidence: NDArray[np.float32] | None
    structure: str | None
    bits: float | None


class Block(NamedTuple):
    """The fields of consecutive rows, in types that ``marshal`` stores."""

    names: list[str]
    descriptions: list[str]
    bits: list[float | None]
    lengths: list[int]
    matches: bytes
    residues: bytes
    digits: bytes | None
    structures: bytes | None

    @classmethod
    def of(cls, rows: list[Row]) -> "Block":
        """All of the rows have a confidence, or none has. So it is with a structure."""
        confidences = [row.confidence for row in rows if row.confidence is not None]
        structures = [row.structure for row in rows if row.structure is not None]
        return cls(
            [row.name for row in rows],
            [row.description for row in rows],
            [row.bits for row in rows],
            [len(row.residues) for row in rows],
            b"".join([row.matches.tobytes() for row in rows]),
            "".join([row.residues for row in rows]).encode(),
            confidence_digits(np.concatenate(confidences)) if confidences else None,
            "".join(structures).encode() if structures else None,
        )

    def _match_table(self) -> NDArray[np.int32]:
        return np.frombuffer(self.matches, dtype=np.int32).reshape(len(self.names), -1)

    def insertions(self) -> NDArray[np.int32]:
        return insertion_lengths(self._match_table(), self.lengths)

    def lines(
        self, ends: NDArray[np.intp], widths: NDArray[np.int32]
    ) -> Iterator[tuple[str, str | None, str | None]]:
        """Each row's residues, digits and structure, if insertions are so wide and end there."""
        starts = np.cumsum([0, *self.lengths])
        columns, inserted = self._columns(starts, ends, widths)
        letters = np.frombuffer(self.residues, dtype=np.uint8) + _LOWER_CASE * inserted
        dots = np.full(ends[-1], ord("."), dtype=np.uint8)
        blank = dots.copy()
        blank[ends[:-1]] = ord("-")
        count, length = len(self.names), len(dots)
        for low, high in pairwise([*range(0, count, BLOCK_CELLS // (length + 1) + 1), count]):
            own = slice(starts[low], starts[high])
            cells = columns[own] + np.repeat(length * np.arange(high - low), self.lengths[low:high])
            digits, structures = (
                [None] * (high - low)
                if marks is None
                else _spread(np.frombuffer(marks[own], dtype=np.uint8), cells, dots, high - low)
                for marks in (self.digits, self.structures)
            )
            rows = _spread(letters[own], cells, blank, high - low)
            yield from zip(rows, digits, structures, strict=True)

    def _columns(
        self, starts: NDArray[np.intp], ends: NDArray[np.intp], widths: NDArray[np.int32]
    ) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """Each residue's column, and whether it is inserted."""
        matches, insertions = self._match_table(), self.insertions()
        matched = matches >= 0
        columns = np.full(starts[-1], -1, dtype=np.intp)
        places = (matches + starts[:-1, None])[matched]
        columns[places] = np.broadcast_to(ends[:-1], matches.shape)[matched]
        rows, slots = insertions.nonzero()
        counts = insertions[rows, slots]
        # Flanks lean on the query. Other insertions split in the middle.
        left = np.where(slots == matches.shape[1], counts, np.where(slots, counts // 2, 0))
        firsts = np.column_stack([ends[slots] - widths[slots], ends[slots] - counts + left]).ravel()
        runs = np.column_stack([left, counts - left]).ravel()
        inserted = columns < 0
        columns[inserted] = np.repeat(firsts - np.cumsum(runs) + runs, runs) + np.arange(runs.sum())
        return columns, inserted


def _spread(
    marks: NDArray[np.uint8], cells: NDArray[np.intp], blank: NDArray[np.uint8], rows: int
) -> list[str]:
    """So many copies of a blank line, with a mark in each of the cells."""
    table = np.tile(blank, rows)
    table[cells] = marks
    text, length = table.tobytes().decode(), len(blank)
    return [text[row * length : (row + 1) * length] for row in range(rows)]
