"""The ideal shapes of a planar structure's parts: ladders for helices, and circles for loops.

Points are complex numbers, and neighbours on the backbone are 1 apart.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from knotalign.rna.crossing import Pair
from knotalign.rna.stems import Stem, knots, stems
from knotalign.rna.structure import Structure

Points = NDArray[np.complex128]
RUNG = 1.7  # the length of a pair, in steps of the backbone; chosen by eye
_HELIX_WEIGHT = 6.0  # how firmly a helix keeps its shape; chosen by eye
_LOOP_WEIGHT = 0.5  # the same for a loop


class Shape(NamedTuple):
    """Where these bases should lie, up to a shift and a turn, and how much that matters."""

    bases: NDArray[np.intp]
    points: Points
    weight: float


class Plan:
    """Each pair lies to the left or the right of the backbone, and no two on a side cross.

    The stems of a knot take opposite sides. Any other part takes the side of the pair around it,
    so that it points out of its loop. ``domains`` holds the end of each knot by its start.
    """

    def __init__(self, length: int, nested: Iterable[Pair], crossing: Iterable[Pair]) -> None:
        layer = dict.fromkeys(nested, 1) | dict.fromkeys(crossing, -1)
        self.length = length
        self.structure = Structure(length, layer)
        self.domains: dict[int, int] = {}
        self._partner = dict(self.structure.pairs)
        self._first = {pair: pair for pair in layer}
        for group in knots(Stem((pair,)) for pair in layer):
            pairs = [stem.pairs[0] for stem in group]
            self._first |= dict.fromkeys(pairs, pairs[0])
            self.domains[pairs[0][0]] = max(j for _, j in pairs)
        self._side: dict[Pair, int] = {}
        around: list[Pair] = []
        for pair in self.structure.pairs:
            around = [outer for outer in around if outer[1] > pair[0]]
            if (first := self._first[pair]) != pair:
                self._side[pair] = self._side[first] * layer[first] * layer[pair]
            else:
                closest = min(around, key=lambda outer: outer[1] - outer[0], default=None)
                self._side[pair] = self._side[closest] if closest else 1
            around.append(pair)
        self._helices = stems(self.structure, longest_bulge=0)
        self._arm_end = dict(arm for helix in self._helices for arm in helix.arms)

    def shapes(self, start: int, end: int, spans: dict[int, float]) -> Iterator[Shape]:
        """The helices from ``start`` to ``end`` and their loops. ``spans`` are the inner knots'."""
        for helix in self._helices:
            if start <= helix.pairs[0][0] and helix.pairs[0][1] <= end:
                side = self._side[helix.pairs[0]]
                rise = -1j * np.arange(len(helix.pairs))
                ladder = np.column_stack([rise, rise + side * RUNG])
                yield Shape(np.ravel(helix.pairs), ladder.ravel(), _HELIX_WEIGHT)
                corners, sides = self._walk(*helix.pairs[-1], side, spans)
                if sides:
                    yield _loop(corners, sides, RUNG, side)

    def exterior(self, spans: dict[int, float]) -> Shape:
        """The outermost loop, which is open between the two ends."""
        corners, sides = self._walk(-1, self.length, 1, spans)
        corners, sides = corners[1:-1], sides[1:-1]
        knotted = sum(spans.get(corner, 0) for corner in corners)
        gap = min(0.9 * sum(sides), 5 + 2 * knotted)
        return _loop(corners, sides, gap, 1) if len(sides) > 1 else _rod(corners, sum(sides))

    def _walk(
        self, i: int, j: int, side: int, spans: dict[int, float]
    ) -> tuple[list[int], list[float]]:
        """The corners of the loop that ``(i, j)`` closes, and the distances between them."""
        corners, sides = [i, i + 1], [1.0]
        while (k := corners[-1]) < j:
            partner = self._partner.get(k, j)
            if k in spans and self.domains[k] < j:
                step = self.domains[k], spans[k]
            elif partner < j and (self._side[k, partner] == side or self._is_free(k, partner)):
                step = partner, RUNG
            elif k + 1 < self._arm_end.get(k, 0) <= j:
                step = self._arm_end[k] - 1, self._arm_end[k] - 1 - k
            else:
                step = k + 1, 1
            corners.append(step[0])
            sides.append(step[1])
        return corners, sides if len(sides) > 1 else []

    def _is_free(self, i: int, j: int) -> bool:
        return self._first[i, j] == (i, j) and i not in self.domains


def _rod(bases: list[int], length: float) -> Shape:
    return Shape(np.array(bases), np.linspace(0, length, len(bases)).astype(complex), _LOOP_WEIGHT)


def _loop(corners: list[int], sides: list[float], closing: float, side: int) -> Shape:
    """A polygon in a circle. Where it is too short to go round a helix, its backbone stretches."""
    lengths = np.array([*sides, closing])
    longest = int(lengths.argmax())
    lacking = 1.1 * lengths[longest] - (lengths.sum() - lengths[longest])
    if lacking > 0:
        elastic = np.array([b - a == 1 for a, b in pairwise(corners)] + [False])
        elastic[longest] = False
        elastic |= (not elastic.any()) & (np.arange(len(lengths)) != longest)
        lengths[elastic] += lacking / elastic.sum()
    points = polygon(lengths)
    return Shape(np.array(corners), points if side > 0 else points.conj(), _LOOP_WEIGHT)


def polygon(lengths: NDArray[np.float64]) -> Points:
    """The corners of the polygon with these sides that lies on a circle.

    >>> corners = polygon(np.array([3.0, 4.0, 6.0]))
    >>> abs(np.roll(corners, -1) - corners).round(6).tolist()
    [3.0, 4.0, 6.0]
    """
    longest = int(lengths.argmax())

    def angles(radius: float, reflex: bool) -> NDArray[np.float64]:
        found = 2 * np.arcsin(lengths / (2 * radius))
        found[longest] += reflex * 2 * (np.pi - found[longest])
        return found

    least = lengths[longest] / 2
    reflex = bool(angles(least, False).sum() < 2 * np.pi)
    radius = brentq(lambda r: angles(r, reflex).sum() - 2 * np.pi, least, 10 * lengths.sum())
    turns = angles(radius, reflex)
    return np.asarray(radius * np.exp(1j * (np.cumsum(turns) - turns)))
