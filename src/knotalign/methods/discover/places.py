"""Knots of different homologs whose places are likely to align. Heuristic."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.discover.homologs import Homologs
from knotalign.methods.discover.pseudoknots import Pseudoknot
from knotalign.methods.fold_align.hmm import match_probabilities
from knotalign.methods.msa.weights import Floats, shipped_weights

# The share of each arm that must align for two knots to be grouped; set by hand.
LEAST_OVERLAP = 0.2
_COLUMN_BONUS = 3.0  # nats for a match that the first alignment has; set by hand


class Group(NamedTuple):
    """At most one knot of each member, by the member's number. The first is the centre."""

    support: float
    knots: dict[int, Pseudoknot]


def overlaps(matches: Floats, a: list[Pseudoknot], b: list[Pseudoknot]) -> NDArray[np.float64]:
    """For each two knots, the share of an arm expected to match the same arm of the other.

    It is the least of the four arms, each as a share of the shorter of the two.
    """
    sums = np.pad(matches.astype(float).cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    mine, theirs = (
        np.array([knot.arms for knot in knots], dtype=np.intp).reshape(-1, 4, 2) for knots in (a, b)
    )
    i, j, k, m = mine[:, None, :, 0], mine[:, None, :, 1], theirs[..., 0], theirs[..., 1]
    expected = sums[j, m] - sums[i, m] - sums[j, k] + sums[i, k]
    return np.asarray((expected / np.minimum(j - i, m - k)).min(axis=2))


def groups(
    homologs: Homologs, knots: list[list[Pseudoknot]], least_members: int, budget: _core.Budget
) -> list[Group]:
    """Groups that share no knot, best first. Support is a mean over all the members."""
    overlap, members, columns = {}, homologs.members, homologs.columns
    having = [x for x, own in enumerate(knots) if own]
    for x, y in combinations(having, 2):
        bonus = _COLUMN_BONUS * np.equal.outer(columns[x], columns[y])
        matches = match_probabilities(shipped_weights().hmm, members[x], members[y], bonus, budget)
        overlap[x, y] = overlaps(matches, knots[x], knots[y])
        overlap[y, x] = overlap[x, y].T
    supports = [np.sqrt([knot.support for knot in own]) for own in knots]

    def around(x: int, k: int) -> tuple[float, dict[int, int]]:
        chosen, total = {x: k}, supports[x][k]
        for y in having:
            if y != x:
                likely = overlap[x, y][k]
                worth = supports[y] * np.sqrt(likely.clip(0, 1)) * (likely >= LEAST_OVERLAP)
                if worth.any():
                    chosen[y] = int(worth.argmax())
                    total += worth.max()
        return float(total) / len(members), chosen

    stars = [around(x, k) for x in having for k in range(len(knots[x]))]
    found, taken = [], set[tuple[int, int]]()
    for support, chosen in sorted(stars, key=lambda star: -star[0]):
        if len(chosen) >= least_members and taken.isdisjoint(chosen.items()):
            taken.update(chosen.items())
            found.append(Group(support, {x: knots[x][k] for x, k in chosen.items()}))
    return found
