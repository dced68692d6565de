"""Where the bases of a 2D drawing go. A heuristic, on SciPy's optimiser, graphs and k-d trees.

Ideal shapes are glued together, which is the radial drawing if there is no knot. Then L-BFGS
minimises their distortion (shape matching; Müller et al. 2005) plus a stress that holds bases
apart: first by their distance in the graph (Kamada and Kawai 1989), then only where they touch.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from knotalign.pictures.shapes import RUNG, Plan, Points, Shape, polygon
from knotalign.rna.crossing import Pair, first_fit_layers
from knotalign.rna.stems import stems
from knotalign.rna.structure import Structure, one_partner_each

# Distances are in steps of the backbone. All values are chosen by hand.
_LONGEST_KNOT = 150  # nt that a local knot may span
_MOST_STEMS_CROSSED = 3  # by a stem that is laid out as a helix of a local knot
_CLEARANCE = 1.6  # bases that are closer push each other apart
_SWOLLEN = 5.0  # the same, while a tangle is being opened
_PIVOTS = 200  # the most bases from which distances along the graph are measured
_SPREAD = 0.45  # the least distance in the plane, as a share of that along the graph
_FEW_TANGLES = 10  # below this, a layout is mended locally

Term = Callable[[Points], tuple[float, Points]]
"""An energy and its gradient."""


class Placement(NamedTuple):
    """``ladders`` are the pairs whose bases lie side by side. Any other needs a long line."""

    points: Points
    ladders: frozenset[Pair]


def place(structure: Structure) -> Placement:
    """Local knots are drawn as helices, unless that tangles the drawing."""
    single = one_partner_each(structure)
    nested = set(single.pairs) - single.knot_pairs
    local = _local_knots(single, nested)
    tried = []
    for crossing in (local, set())[: 1 + bool(local)]:
        plan = Plan(structure.length, nested, crossing)
        points = _solve(plan)
        tried.append((tangles(points), Placement(points, frozenset(plan.structure.pairs))))
        if not tried[-1][0]:
            break
    return min(tried, key=lambda each: each[0])[1]


def tangles(points: Points) -> int:
    """How often the backbone crosses itself, or two bases overlap."""
    starts, steps = points[:-1], np.diff(points)
    a, b = close_pairs(starts + steps / 2, float(abs(steps).max(initial=0)))

    def straddles(own: NDArray[np.intp], other: NDArray[np.intp]) -> NDArray[np.bool_]:
        first, last = (
            ((points[end] - starts[own]) * steps[own].conj()).imag for end in (other, other + 1)
        )
        return np.asarray(first * last < -1e-9)

    return int((straddles(a, b) & straddles(b, a)).sum()) + len(close_pairs(points, 0.6)[0])


def close_pairs(points: Points, distance: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    pairs = tree(points).query_pairs(distance, output_type="ndarray")
    return pairs[:, 0], pairs[:, 1]


def tree(points: Points) -> KDTree:
    return KDTree(np.column_stack([points.real, points.imag]))


def _local_knots(structure: Structure, nested: set[Pair]) -> set[Pair]:
    others = stems(Structure(structure.length, nested), longest_bulge=_LONGEST_KNOT)
    local: list[Pair] = []
    for layer in first_fit_layers(structure.knot_pairs):
        for stem in stems(Structure(structure.length, layer), longest_bulge=8):
            i, j = stem.pairs[0]
            crossed = [
                other.pairs[0]
                for other in others
                if any((i < a < j) != (i < b < j) for a, b in other.pairs)
            ]
            ends = [end for pair in (*crossed, (i, j)) for end in pair]
            if len(crossed) <= _MOST_STEMS_CROSSED and max(ends) - min(ends) <= _LONGEST_KNOT:
                local += stem.pairs
    return set(first_fit_layers(local)[0]) if local else set()


def _solve(plan: Plan) -> Points:
    """Each knot is laid out alone first, because the loop around it must know its size."""
    if plan.length < 3:
        return np.asarray(RUNG * np.arange(plan.length), dtype=complex)
    spans: dict[int, float] = {}
    wholes: list[Shape] = []
    for start, end in sorted(plan.domains.items(), key=lambda domain: domain[1] - domain[0]):
        inner = [whole for whole in wholes if start < whole.bases[0] < end]
        parts = [*inner, *plan.shapes(start, end, spans)]
        parts = [part._replace(bases=part.bases - start) for part in parts]
        points = _relax(_glue(parts, end - start + 1), [_matching(parts), _contact], 200)
        spans[start] = abs(points[-1] - points[0])
        wholes.append(Shape(np.arange(start, end + 1), points, 0.05))
    shapes = [plan.exterior(spans), *wholes[::-1], *plan.shapes(0, plan.length - 1, spans)]
    matching = _matching(shapes)
    stress = _stress(plan.structure)
    tried = []
    for guess, spread in (
        (_glue(shapes, plan.length), False),
        (_wedges(plan), True),
        (_glue(shapes, plan.length), True),
        (polygon(np.ones(plan.length)), True),
    ):
        points = _relax(guess, [matching, stress], 400) if spread else _relax(guess, [matching], 30)
        if spread or tangles(points) < _FEW_TANGLES:
            points = _relax(points, [matching, _contact], 300)
        tried.append((tangles(points), points))
        if 0 < tried[-1][0] < _FEW_TANGLES:
            swollen = _relax(points, [matching, partial(_contact, clearance=_SWOLLEN)], 100)
            points = _relax(swollen, [matching, _contact], 150)
            tried.append((tangles(points), points))
        if not tried[-1][0]:
            break
    return min(tried, key=lambda each: each[0])[1]


def _wedges(plan: Plan) -> Points:
    """A start without crossings: each branch points outward, in a wedge as wide as it is long."""
    turns, radii = np.arange(plan.length, dtype=float), np.full(plan.length, 10.0)
    nested = plan.structure.without_knots().pairs
    for i, j in nested:
        radii[i : j + 1] += 1.5
        turns[[i, j]] = (i + j) / 2 - 1, (i + j) / 2 + 1
    fixed = np.unique([0, plan.length - 1, *np.ravel(nested)]).astype(int)
    turns = np.interp(np.arange(plan.length), fixed, turns[fixed])
    return np.asarray(radii * np.exp(2j * np.pi * turns / (plan.length + 5)))


def _glue(shapes: list[Shape], length: int) -> Points:
    """Put down each shape in turn, where it best fits the bases that are already down."""
    points = np.full(length, np.nan, dtype=complex)
    points[shapes[0].bases] = shapes[0].points
    waiting = shapes[1:]
    while waiting:
        counts = (np.isfinite(points[shape.bases]).sum() for shape in waiting)
        bases, ideal, _ = waiting.pop(next((k for k, n in enumerate(counts) if n > 1), 0))
        down = np.isfinite(points[bases])
        if down.any():
            there, ideal = points[bases[down]], ideal - ideal[down].mean()
            ideal = there.mean() + ideal * np.exp(1j * np.angle(np.vdot(ideal[down], there)))
        points[bases[~down]] = ideal[~down]
    down = np.isfinite(points)
    return np.asarray(np.interp(np.arange(length), np.flatnonzero(down), points[down]))


def _relax(points: Points, terms: list[Term], steps: int) -> Points:
    def total(flat: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        energies, gradients = zip(*(term(flat.view(complex)) for term in terms), strict=True)
        return sum(energies), np.sum(gradients, axis=0).view(float)

    options = {"maxiter": steps, "ftol": 1e-7}
    found = minimize(total, points.view(float), jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
    return np.asarray(found.x).view(complex)


def _matching(shapes: list[Shape]) -> Term:
    """The squared distances of the bases from their shapes, each shifted and turned to fit."""
    sizes = np.array([len(shape.bases) for shape in shapes])
    starts = np.cumsum(sizes) - sizes
    bases = np.concatenate([shape.bases for shape in shapes])
    ideal = np.concatenate([shape.points - shape.points.mean() for shape in shapes])
    weights = np.repeat([shape.weight for shape in shapes], sizes)

    def term(points: Points) -> tuple[float, Points]:
        own = points[bases]
        own -= np.repeat(np.add.reduceat(own, starts) / sizes, sizes)
        turns = np.exp(1j * np.angle(np.add.reduceat(own * ideal.conj(), starts)))
        errors = own - ideal * np.repeat(turns, sizes)
        return float(weights @ abs(errors) ** 2), _summed(bases, 2 * weights * errors, len(points))

    return term


def _stress(structure: Structure) -> Term:
    """Holds a sample of the bases apart by a share of the shortest path between them."""
    n = structure.length
    edges = np.array([*structure.pairs, *((k, k + 1) for k in range(n - 1))])
    lengths = np.where(np.arange(len(edges)) < len(structure.pairs), RUNG, 1)
    pivots = np.arange(0, n, -(-n // _PIVOTS))
    graph = coo_array((lengths, (edges[:, 0], edges[:, 1])), shape=(n, n)).tocsr()
    a, b = np.triu_indices(len(pivots), 1)
    least = _SPREAD * dijkstra(graph, directed=False, indices=pivots)[a, pivots[b]]
    weights = n / len(pivots) / least**1.5 * 0.3
    return lambda points: _apart(points, pivots[a], pivots[b], least, weights)


def _contact(points: Points, clearance: float = _CLEARANCE) -> tuple[float, Points]:
    """A wide clearance pushes apart the tips of branches that have slipped over each other."""
    a, b = close_pairs(points, clearance)
    weights = np.full(len(a), 2.0 if clearance == _CLEARANCE else 0.1)
    return _apart(points, a, b, np.minimum(b - a, clearance), weights)


def _apart(
    points: Points,
    a: NDArray[np.intp],
    b: NDArray[np.intp],
    least: NDArray[np.float64],
    weights: NDArray[np.float64],
) -> tuple[float, Points]:
    between = points[a] - points[b]
    distances = abs(between) + 1e-9
    near = np.flatnonzero(distances < least)
    lacking = least[near] - distances[near]
    pushes = 2 * weights[near] * lacking / distances[near] * between[near]
    gradient = _summed(b[near], pushes, len(points)) - _summed(a[near], pushes, len(points))
    return float(weights[near] @ lacking**2), gradient


def _summed(bases: NDArray[np.intp], values: Points, length: int) -> Points:
    real, imaginary = (np.bincount(bases, part, length) for part in (values.real, values.imag))
    return np.asarray(real + 1j * imaginary)
