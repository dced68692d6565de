"""The rows of an alignment file, gathered from its blocks."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

from knotalign.formats.records.builder import Corrections
from knotalign.rna.alphabet import GAPS, unmodified
from knotalign.support.errors import InputError, located
from knotalign.support.limits import check_rows
from knotalign.support.unique_names import UniqueNames

_DASHES = str.maketrans(GAPS, "-" * len(GAPS))


def dashed(row: str) -> str:
    """A row with the one gap symbol that every format knows."""
    return row.translate(_DASHES)


@dataclass(slots=True)
class Track:
    """A row or a line of annotation, in pieces. ``line`` is where it starts."""

    line: int
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces)


RowKey = tuple[str, int]
"""A name, and how many rows above it in its block have that name too."""


class RowDraft:
    """A name continues its row in a later block. Repeated within a block, it is another row."""

    def __init__(self, corrections: Corrections) -> None:
        self.rows: dict[str, str] = {}
        self.names: dict[RowKey, str] = {}
        self._corrections = corrections
        self._tracks: dict[RowKey, Track] = {}
        self._in_block: Counter[str] = Counter()
        self._annotated = False

    def end_block(self) -> None:
        self._in_block.clear()

    def note_column_annotation(self) -> None:
        """After such a line, the block's first name starts a new block with no blank line."""
        self._annotated = True

    def add(self, name: str, text: str, line: int) -> Track:
        if self._annotated and name == next(iter(self._in_block), None):
            self.end_block()
        self._annotated = False
        track = self._tracks.setdefault((name, self._in_block[name]), Track(line))
        check_rows(len(self._tracks))
        self._in_block[name] += 1
        track.pieces.append(text)
        return track

    def latest(self, name: str) -> RowKey:
        return name, max(self._in_block[name] - 1, 0)

    def finish(self) -> None:
        """Fill ``names`` and ``rows``."""
        if not self._tracks:
            raise InputError("this alignment has no sequences")
        with closing(UniqueNames()) as unique:
            for key in sorted(self._tracks, key=lambda key: key[1] > 0):
                self.names[key] = unique.claim(key[0])
        for key, track in self._tracks.items():
            name = self.names[key]
            if name != key[0]:
                self._corrections.note("added a suffix to the repeated name of", name)
            self.rows[name] = track.text
            with self.checked(track, name) as text:
                self.rows[name] = unmodified(text)
            if self.rows[name] != text:
                self._corrections.note("read modified residues as their parent, or as N, in", name)

    @contextmanager
    def checked(self, track: Track, what: str) -> Iterator[str]:
        """The text of a track as long as the rows. Errors raised meanwhile are given its place."""
        (first, row), text = next(iter(self.rows.items())), track.text
        with located(line=track.line, what=what):
            if len(text) != len(row):
                raise InputError(f"it has length {len(text)} but {first} has length {len(row)}")
            yield text
