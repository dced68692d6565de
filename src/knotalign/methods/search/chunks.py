"""A database as independent chunks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from knotalign.rna.sequence import Sequence
from knotalign.support.executor import chunked

STEP = 250_000  # residues in a chunk: its margins cost little, and its tables stay in the cache
_PIECE_WEIGHT = 50  # in residues, so that a chunk of tiny sequences stays small too


class Piece(NamedTuple):
    """Residues ``start`` to ``end`` of a sequence. ``text`` adds margins, and begins at ``offset``.

    A sequence is cut at multiples of ``STEP``, whatever else is searched, and with whatever query.
    The margins of a circular one run on over its origin, below 0 and beyond ``length``.
    """

    number: int
    name: str
    description: str
    length: int
    is_rna: bool
    circular: bool
    start: int
    end: int
    offset: int
    text: str

    def span(self, reach: int) -> tuple[int, int]:
        """The part of the text that holds every hit that touches this piece."""
        last = self.offset + len(self.text)
        return max(self.start - reach, self.offset), min(self.end + reach, last)

    def residues(self, start: int, end: int) -> str:
        return self.text[start - self.offset : end - self.offset]


class Chunk(NamedTuple):
    """Pieces, and the numbers of the filters that are to read them.

    ``residues`` counts the database up to the end of the last piece.
    """

    pieces: list[Piece]
    filters: list[int]
    residues: int


class Cutter:
    """Cuts long sequences and packs short ones, and counts what has gone by."""

    def __init__(self, margin: int, circular: bool) -> None:
        self._margin, self._circular = margin, circular
        self.sequences = 0
        self.residues = 0

    def __call__(self, database: Iterable[Sequence]) -> Iterator[list[Piece]]:
        return chunked(
            self._pieces(database), lambda piece: piece.end - piece.start + _PIECE_WEIGHT, STEP
        )

    def _pieces(self, database: Iterable[Sequence]) -> Iterator[Piece]:
        for sequence in database:
            self.sequences += 1
            text, length = sequence.residues, len(sequence.residues)
            is_rna = "U" in text and "T" not in text
            labels = (self.sequences, sequence.name, sequence.description)
            for start in range(0, length, STEP):
                end = min(start + STEP, length)
                low, high = start - self._margin, end + self._margin
                offset, own = max(low, 0), text[max(low, 0) : high]
                if self._circular:
                    before = text[max(length + low, 0) :] if low < 0 else ""
                    offset, own = offset - len(before), before + own + text[: max(high - length, 0)]
                self.residues += end - start
                yield Piece(*labels, length, is_rna, self._circular, start, end, offset, own)
