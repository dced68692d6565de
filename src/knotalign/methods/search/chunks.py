"""A database as independent chunks, and the work that is done on each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from knotalign import _core
from knotalign.methods.search.cascade import Cascade
from knotalign.methods.search.windows import Candidate, Stretch
from knotalign.rna.alphabet import encode
from knotalign.rna.sequence import Sequence
from knotalign.support.executor import chunked

STEP = 250_000
_PIECE_WEIGHT = 50  # in residues, so that a chunk of tiny sequences stays small too


class Piece(NamedTuple):
    """Residues ``start`` to ``end`` of a sequence. ``text`` adds margins, and begins at ``offset``.

    A sequence is cut at multiples of ``STEP``, whatever else is searched, and with whatever query.
    """

    number: int
    name: str
    description: str
    length: int
    is_rna: bool
    start: int
    end: int
    offset: int
    text: str

    def span(self, reach: int) -> tuple[int, int]:
        """The part of the sequence that holds every hit that touches this piece."""
        return max(self.start - reach, 0), min(self.end + reach, self.length)

    def residues(self, start: int, end: int) -> str:
        return self.text[start - self.offset : end - self.offset]


class Chunk(NamedTuple):
    """Pieces, and the lowest score worth reporting for each of some queries, by their number.

    ``residues`` counts the database up to the end of the last piece.
    """

    pieces: list[Piece]
    floors_bits: dict[int, float]
    residues: int


class Found(NamedTuple):
    """One query in one chunk. Candidates count from the start of the whole sequence."""

    candidates: list[Candidate]
    passed: list[tuple[int, int]]


class Cutter:
    """Cuts long sequences and packs short ones, and counts what has gone by."""

    def __init__(self, margin: int) -> None:
        self._margin = margin
        self.sequences = 0
        self.residues = 0

    def __call__(self, database: Iterable[Sequence]) -> Iterator[list[Piece]]:
        return chunked(
            self._pieces(database), lambda piece: piece.end - piece.start + _PIECE_WEIGHT, STEP
        )

    def _pieces(self, database: Iterable[Sequence]) -> Iterator[Piece]:
        for sequence in database:
            self.sequences += 1
            text = sequence.residues
            is_rna = "U" in text and "T" not in text
            whole = (self.sequences, sequence.name, sequence.description, len(text), is_rna)
            for start in range(0, len(text), STEP):
                end = min(start + STEP, len(text))
                offset = max(start - self._margin, 0)
                self.residues += end - start
                yield Piece(*whole, start, end, offset, text[offset : end + self._margin])


@dataclass(eq=False)
class Scanner:
    """Runs cascades over chunks. Threads may share it; a pickled copy has a budget of its own."""

    cascades: list[Cascade]
    table_bytes: int
    _budget: _core.Budget = field(init=False)

    def __post_init__(self) -> None:
        self._budget = _core.Budget(self.table_bytes)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scanner, (self.cascades, self.table_bytes)

    def cancel(self) -> None:
        self._budget.cancel()

    def __call__(self, chunk: Chunk) -> list[Found]:
        return [
            self._scan(self.cascades[query], chunk.pieces, floor_bits)
            for query, floor_bits in chunk.floors_bits.items()
        ]

    def _scan(self, cascade: Cascade, pieces: list[Piece], floor_bits: float) -> Found:
        spans = [piece.span(cascade.reach) for piece in pieces]
        stretches = [
            Stretch(encode(piece.residues(start, end)), start == 0, end == piece.length)
            for piece, (start, end) in zip(pieces, spans, strict=True)
        ]
        candidates, passed = cascade.scan(stretches, floor_bits, self._budget)
        kept = []
        for candidate in candidates:
            piece, (shift, _) = pieces[candidate.stretch], spans[candidate.stretch]
            start, end = candidate.start + shift, candidate.end + shift
            # One that lies wholly in a margin may be cut short, and the neighbour sees all of it.
            if start < piece.end and end > piece.start:
                kept.append(candidate._replace(start=start, end=end))
        return Found(kept, passed)
