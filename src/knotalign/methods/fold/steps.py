"""A grammar in the kernels' terms. ``cpp/methods/fold/program.hpp`` says what each part means."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

EMPTY = 0
"""The table of the empty string."""
ONE = 0
"""The index of a weight that is always 1."""
UNBOUNDED = 1 << 29  # a length that no sequence has, and that can be added twice in 32 bits
LETTERS = 5
"""A, C, G, U, and one for any other letter or none."""


class Margin(NamedTuple):
    left: int
    right: int
    weight: int = ONE


class Lookup(NamedTuple):
    first: int
    places: tuple[tuple[bool, int, int], ...]


class Step(NamedTuple):
    child: int
    second: int = -1
    margins: tuple[Margin, ...] = (Margin(0, 0),)
    paired: bool = False
    weight: int = ONE
    lookups: tuple[Lookup, ...] = ()

    @property
    def parts(self) -> tuple[int, ...]:
        return (self.child,) if self.second < 0 else (self.child, self.second)

    def letters(self, extreme: Callable[[Iterable[int]], int]) -> int:
        """The fewest or the most letters that the step itself takes."""
        return 0 if self.second >= 0 else extreme(m.left + m.right for m in self.margins)


@dataclass
class Table:
    name: str
    steps: list[Step] = field(default_factory=list)
    shortest: int = UNBOUNDED
    longest: int = UNBOUNDED
    items: int = UNBOUNDED


class Edge(NamedTuple):
    source: int
    target: int
    table: int
    weight: int = ONE


def extents(tables: list[Table], pair_length: int | None) -> list[int]:
    """The longest cell of each table, with each pair counted as ``pair_length`` if one is given."""
    found = [UNBOUNDED] * len(tables)
    while True:
        before = found.copy()
        for number, table in enumerate(tables):
            lengths = (
                pair_length
                if step.paired and pair_length is not None
                else step.letters(max) + sum(found[part] for part in step.parts)
                for step in table.steps
            )
            found[number] = min(max(lengths, default=0), UNBOUNDED)
        if found == before:
            return found


def set_shortest(tables: list[Table]) -> None:
    tables[EMPTY].shortest = 0
    changed = True
    while changed:
        changed = False
        for table in tables:
            for step in table.steps:
                length = step.letters(min) + sum(tables[part].shortest for part in step.parts)
                if length < table.shortest:
                    table.shortest, changed = length, True
