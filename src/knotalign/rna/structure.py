"""A set of base pairs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knotalign.rna import brackets, crossing
from knotalign.rna.alphabet import CANONICAL
from knotalign.rna.crossing import Pair
from knotalign.support.errors import InputError

_FAMILY = re.compile("[ct][WHS]{2}")


@dataclass(frozen=True, init=False)
class Structure:
    """Base pairs over ``length`` positions, counted from 0.

    Pairs may cross, and a position may have several. ``knots`` names the pairs to treat as the
    pseudoknot, as the letters of WUSS do; the others must then be nested. ``families`` gives
    the Leontis-Westhof family of the pairs that have one, such as ``tHS``: cis or trans, then the
    edge of the 5' base and of the 3' base.

    >>> knot = Structure.from_brackets("((.[[.)).]]")
    >>> knot.pairs
    ((0, 7), (1, 6), (3, 10), (4, 9))
    >>> knot.to_wuss()
    '<<.AA.>>.aa'
    """

    length: int
    pairs: tuple[Pair, ...]
    _families: tuple[tuple[Pair, str], ...] = field(repr=False)
    _marked_knots: frozenset[Pair] | None = field(compare=False, repr=False)

    def __init__(
        self,
        length: int,
        pairs: Iterable[Pair] = (),
        *,
        knots: Iterable[Pair] | None = None,
        families: Mapping[Pair, str] | None = None,
    ) -> None:
        unique = {(int(min(pair)), int(max(pair))) for pair in pairs}
        for i, j in unique:
            if not 0 <= i < j < length:
                raise InputError(
                    f"positions {i + 1} and {j + 1} cannot pair in a structure of length {length}"
                )
        marked = None if knots is None else frozenset(unique.intersection(knots))
        if marked is not None and crossing.crossing_pairs(unique - marked):
            raise InputError("the pairs that are not marked as knots cross each other")
        labels = {}
        for (i, j), family in (families or {}).items():
            if not _FAMILY.fullmatch(family):
                raise InputError(f"{family!r} is not a Leontis-Westhof family, such as tHS")
            if (pair := (int(min(i, j)), int(max(i, j)))) in unique:
                labels[pair] = family if i < j else family[0] + family[:0:-1]
        object.__setattr__(self, "_families", tuple(sorted(labels.items())))
        object.__setattr__(self, "length", length)
        object.__setattr__(self, "pairs", tuple(sorted(unique)))
        object.__setattr__(self, "_marked_knots", marked)

    @classmethod
    def from_brackets(cls, text: str) -> "Structure":
        """Read dot-bracket or WUSS."""
        pairs = brackets.parse_brackets(text)
        letters = {pair for pair in pairs if text[pair[0]].isalpha()}
        is_wuss = letters and not crossing.crossing_pairs(set(pairs) - letters)
        return cls(len(text), pairs, knots=letters if is_wuss else None)

    def to_brackets(self) -> str:
        """Dot-bracket: ``()`` for a largest nested set, then ``[]``, ``{}``, ``<>``, ``Aa``…"""
        return brackets.write_brackets(self.length, self._layers, brackets.DOT_BRACKET)

    def to_wuss(self) -> str:
        """WUSS, with ``knot_pairs`` as letters."""
        layers = [set(self.pairs) - self.knot_pairs, *crossing.first_fit_layers(self.knot_pairs)]
        return brackets.write_brackets(self.length, layers, brackets.WUSS)

    @property
    def families(self) -> dict[Pair, str]:
        return dict(self._families)

    @cached_property
    def crossing_pairs(self) -> frozenset[Pair]:
        """The pairs that cross another: both stems of a pseudoknot."""
        return crossing.crossing_pairs(self.pairs)

    @cached_property
    def knot_pairs(self) -> frozenset[Pair]:
        """The pairs marked as knots or, with no marks, those outside a largest nested set."""
        if self._marked_knots is not None:
            return self._marked_knots
        return frozenset[Pair]().union(*self._layers[1:])

    def without_knots(self) -> "Structure":
        """A largest nested set of the pairs. With ``families``, helices outweigh lone contacts."""
        return self.keeping(self._layers[0] if self.pairs else ())

    def keeping(self, pairs: Iterable[Pair]) -> "Structure":
        """The structure with only these of its pairs."""
        return Structure(
            self.length,
            set(self.pairs).intersection(pairs),
            knots=self._marked_knots,
            families=self.families,
        )

    def project(self, places: ArrayLike, length: int) -> "Structure":
        """Move position ``i`` to ``places[i]``. A pair with an end moved to -1 is dropped.

        >>> Structure.from_brackets("((.))").project([0, -1, 1, 2, 3], 4).to_brackets()
        '(..)'
        """
        place = np.asarray(places).tolist()

        def moved(pairs: Iterable[Pair]) -> list[Pair]:
            return [(place[i], place[j]) for i, j in pairs if place[i] >= 0 and place[j] >= 0]

        knots = None if self._marked_knots is None else moved(self._marked_knots)
        families = {(place[i], place[j]): family for (i, j), family in self._families}
        return Structure(length, moved(self.pairs), knots=knots, families=families)

    @cached_property
    def _layers(self) -> list[frozenset[Pair]]:
        return crossing.layers(self.pairs, helical_pairs(self))


def helical_pairs(structure: Structure) -> frozenset[Pair]:
    """Of pairs from a 3D structure, the cis Watson-Crick ones that stack on another such pair.

    A structure without families has none, since it does not tell helices from other contacts.
    """
    if not (families := structure.families):
        return frozenset()
    regular = {pair for pair in structure.pairs if families.get(pair, "cWW") == "cWW"}
    return frozenset((i, j) for i, j in regular if regular & {(i - 1, j + 1), (i + 1, j - 1)})


def pair_ends(structure: Structure) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The 5' and the 3' positions of the pairs, as two arrays."""
    ends = np.array(structure.pairs, dtype=np.intp).reshape(-1, 2)
    return ends[:, 0], ends[:, 1]


def one_partner_each(structure: Structure, codes: NDArray[np.uint8] | None = None) -> Structure:
    """Drop pairs until no position has two. Watson-Crick edges, canonical bases and stacks win.

    >>> one_partner_each(Structure(6, [(0, 3), (0, 5), (1, 4)])).pairs
    ((0, 5), (1, 4))
    """
    pairs, families = set(structure.pairs), structure.families
    if len({end for pair in pairs for end in pair}) == 2 * len(pairs):
        return structure

    def rank(pair: Pair) -> tuple[bool, bool, int]:
        i, j = pair
        unusual = codes is not None and not CANONICAL[codes[i], codes[j]]
        stacked = len(pairs & {(i - 1, j + 1), (i + 1, j - 1)})
        return families.get(pair, "cWW") != "cWW", unusual, -stacked

    kept = []
    taken: set[int] = set()
    for pair in sorted(structure.pairs, key=rank):
        if taken.isdisjoint(pair):
            kept.append(pair)
            taken.update(pair)
    return structure.keeping(kept)


def restricted(structure: Structure, kept: NDArray[np.bool_]) -> Structure:
    """The structure of the kept positions alone."""
    return structure.project(np.where(kept, np.cumsum(kept) - 1, -1), int(kept.sum()))
