"""What a view says about results, whether it is a page or a terminal."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from knotalign.rna.alignment import Alignment
from knotalign.support.text import printable

Fact = str | int | float | Decimal | None
"""A ``Decimal`` keeps its places, so that a column lines up."""


class Numbering(NamedTuple):
    """The position, from 1, of a row's first residue. On the minus strand, ``step`` is -1."""

    first: int = 1
    step: int = 1


@dataclass(frozen=True)
class Panel:
    """An alignment to read, and how to draw it as SVG. ``numberings`` are by row name."""

    alignment: Alignment
    draw: Callable[[], str | None] | None = None
    numberings: Mapping[str, Numbering] = field(default_factory=dict)


@dataclass(frozen=True)
class Entry:
    """One result: a row of the table, and a panel that is made only if it is shown.

    ``caveats`` say how it falls short of an exact answer: a few words, a colon, and the reason.
    ``tables`` are by title, and go above the panel. Each has rows, all with the same keys.
    """

    title: str
    facts: Mapping[str, Fact]
    panel: Callable[[], Panel]
    caveats: tuple[str, ...] = ()
    tables: Mapping[str, Sequence[Mapping[str, Fact]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Section:
    """The results of one method for one query. ``entries`` can be read once.

    Attributes:
        noun: What the entries are, in the plural.
        overview: All entries together. It is called after they have been read.
        caveat: What holds for the list as a whole.
        is_map: The overview comes first and leads to the entries, so more of them are shown.
    """

    title: str
    noun: str
    entries: Iterable[Entry]
    summary: str = ""
    overview: Callable[[], "Overview | None"] | None = None
    caveat: str = ""
    is_map: bool = False


class Overview(NamedTuple):
    """A picture, an alignment, or both. ``rows`` counts those that the alignment would have."""

    title: str
    picture: str | None = None
    alignment: Alignment | None = None
    rows: int = 0


def fact_text(fact: Fact) -> str:
    if fact is None or fact == "":
        return "-"
    return f"{fact:g}" if isinstance(fact, float | Decimal) else printable(str(fact))
