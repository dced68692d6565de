"""The optimum and the partition function, by variable elimination over the matches left."""

import heapq
import math
from itertools import count

import numpy as np

from knotalign import _core
from knotalign.methods.align.result import Posteriors
from knotalign.methods.compare.problem import Problem
from knotalign.methods.compare.relaxation import Candidates, Couples, Incumbent, Relaxed
from knotalign.profile.profile import Floats
from knotalign.support.errors import InputError
from knotalign.support.options import Shared, over_the_limit

# Work is counted in candidates visited by the relaxation, or in the engine's products.
# All were chosen or estimated by hand.
_SEARCH_WORK = 1.2e9  # the most visits in a branch and bound that has no deadline
_PRODUCTS_PER_VISIT = 6  # converts between the two
_PRODUCTS_PER_SECOND = 5e8  # converts the time left into work
_BRANCH_PRODUCTS = 3e7  # above this, splitting a problem is faster than eliminating it
_MOST_PRODUCTS = 5e8  # the most for one elimination
_SUM_SLOWDOWN = 3  # posteriors pass over the tables again
_NODE_ROUNDS, _NODE_PACE = 4, 0.5  # of descent, on each subproblem
_ENSEMBLE_ROUNDS = 20  # of descent, before the states of a sum are weighed
_NEGLIGIBLE = 1e-9  # a sum that omits less than this share of its weight counts as exact


def eliminate(relaxed: Relaxed, budget: _core.Budget, deadline: float = math.inf) -> Relaxed:
    """Close the gap between the alignment and its bound.

    The subproblem with the highest bound is relaxed and pruned further. If its tables are then
    small it is solved by elimination, and otherwise split in two. The result is not ``proven`` if
    memory runs out, or the deadline passes or, without one, a fixed amount of work is spent.
    """
    if relaxed.proven:
        return relaxed
    incumbent = Incumbent(relaxed.problem, budget, deadline)
    incumbent.matches, incumbent.gain = relaxed.matches, relaxed.gain
    work_limit = _SEARCH_WORK if deadline == math.inf else math.inf
    serial = count()
    root = relaxed.left or Candidates.of(relaxed.problem)
    queue, held, unsolved = [(-relaxed.bound, next(serial), root)], _bytes(root), -math.inf
    while queue and -queue[0][0] >= incumbent.cutoff:
        if (
            incumbent.work > work_limit
            or incumbent.seconds_left() <= 0
            or held > budget.limit_bytes / 2
        ):
            break
        inherited, number, c = heapq.heappop(queue)
        held -= _bytes(c)
        c, bound, usage = incumbent.descend(c, _NODE_ROUNDS, pace=_NODE_PACE)
        bound = min(bound, -inherited)
        if bound < incumbent.cutoff:
            continue
        # Ever more rarely, look first among the relaxed optima's matches, if there are many others.
        if number & (number - 1) == 0 and len(c.gains) > 3 * incumbent.n:
            _solve(incumbent, c.only(usage > 0.01 * usage.max(initial=0)), _BRANCH_PRODUCTS, held)
        halves = _split(c, usage, incumbent.n, incumbent.m)
        if _solve(incumbent, c, _BRANCH_PRODUCTS if halves else _MOST_PRODUCTS, held):
            continue
        if not halves:
            unsolved = max(unsolved, bound)
        for half in halves:
            heapq.heappush(queue, (-bound, next(serial), half))
            held += _bytes(half)
    return incumbent.outcome(max(unsolved, -queue[0][0] if queue else -math.inf), relaxed.problem)


def ensemble(
    relaxed: Relaxed,
    problem: Problem,
    temperature: float,
    budget: _core.Budget,
    deadline: float = math.inf,
) -> tuple[float, Posteriors, bool]:
    """The log of the sum of exp(-distance / temperature), the posteriors, and whether it is pruned.

    No alignment weighs less in the relaxation than it does in truth, so the relaxed weight of the
    states left out bounds the weight lost. The sum is pruned unless that is under 1e-9 of it.
    States go, the lightest first, until the work fits the memory and the time to the ``deadline``.
    The states of ``relaxed.matches`` always stay.
    """
    incumbent = Incumbent(problem, budget, deadline)
    incumbent.matches, incumbent.gain = relaxed.matches, relaxed.gain
    c, _, _ = incumbent.descend(Candidates.of(problem), _ENSEMBLE_ROUNDS, keep=math.inf)
    matched, gaps = _marginals(incumbent, c, np.logaddexp, temperature)
    own = relaxed.matches[c.cells[:, 0]] == c.cells[:, 1]
    unmatched = np.flatnonzero(relaxed.matches < 0)
    matched[own] = gaps[unmatched, np.maximum.accumulate(relaxed.matches + 1)[unmatched]] = np.inf
    weights = np.sort(np.concatenate((matched, gaps.ravel())))
    weights = weights[np.isfinite(weights)]
    lost = np.concatenate(([-np.inf], np.logaddexp.accumulate(weights)))
    allowance = math.log(_NEGLIGIBLE)
    dropped = max(int(np.searchsorted(lost, relaxed.gain / temperature + allowance)) - 1, 0)
    while True:
        floor = weights[dropped] if dropped < len(weights) else np.inf
        kept = c.only(matched >= floor)
        affordable = incumbent.seconds_left() * _PRODUCTS_PER_SECOND / _SUM_SLOWDOWN
        products = min(affordable, _MOST_PRODUCTS) if floor < np.inf else _MOST_PRODUCTS
        found = _core.edit_eliminate(
            *incumbent.arrays(kept),
            _cells(gaps >= floor),
            incumbent.n,
            temperature,
            products,
            budget,
        )
        if found:
            break
        if dropped == len(weights):
            cause = "the partition function does not fit in memory"
            raise InputError(over_the_limit(cause, Shared.max_memory))
        dropped += math.ceil((len(weights) - dropped) / (5 if affordable > 0 else 1))
    log_sum, probabilities, _ = found
    positions, residues = kept.cells.T.copy()
    posteriors = Posteriors((incumbent.n, incumbent.m), positions, residues, probabilities)
    pruned = bool(lost[np.searchsorted(weights, floor)] >= log_sum + allowance)
    return log_sum - problem.unmatched_cost / temperature, posteriors, pruned


def _solve(incumbent: Incumbent, c: Candidates, products: float, held: int) -> bool:
    """Find the best improvement made of these candidates, if any. False if that is too costly."""
    if len(c.gains) ** 3 > products * incumbent.n**2:
        return False
    matched, gaps = _marginals(incumbent, c, np.maximum, 1)
    c = c.only(matched >= incumbent.cutoff)
    room = (incumbent.budget.limit_bytes - held) / 8
    limit = min(products, room, incumbent.seconds_left() * _PRODUCTS_PER_SECOND)
    found = _core.edit_eliminate(
        *incumbent.arrays(c),
        _cells(gaps >= incumbent.cutoff),
        incumbent.n,
        None,
        limit,
        incumbent.budget,
    )
    incumbent.work += 3 * gaps.size + (found[2] if found else limit) / _PRODUCTS_PER_VISIT
    if found:
        incumbent.offer(found[0], c.cells[found[1] > 0])
    return found is not None


def _marginals(
    incumbent: Incumbent, c: Candidates, add: np.ufunc, unit: float
) -> tuple[Floats, Floats]:
    """The relaxed gains, in ``unit``, summed by ``add`` over the alignments through each state.

    The states are the candidates, and the gaps (i, j): ``i`` is unmatched and the latest match
    before it is to ``j - 1``.
    """
    n, m = incumbent.n, incumbent.m
    bonus = np.zeros(len(c.gains))
    np.maximum.at(bonus, c.links, np.stack((c.shares, c.link_gains - c.shares), axis=1))
    gains = np.full((n, m), -np.inf)
    rows, columns = c.cells.T
    gains[rows, columns] = (c.gains + bonus) / unit
    before = incumbent.before[:-1] / unit
    forward = np.full((n + 1, m + 1), -np.inf)  # column 0, where nothing is matched, is set last
    arriving = np.empty((n, m))
    for i in range(n):
        arriving[i] = add(add.accumulate(forward[i, :-1]), before) + gains[i]
        forward[i + 1, 1:] = add(forward[i, 1:], arriving[i])
    forward[:, 0] = 0
    backward = np.tile(incumbent.after / unit, (n + 1, 1))
    for i in reversed(range(n)):
        leaving = gains[i] + backward[i + 1, 1:]
        backward[i, :-1] = add(backward[i + 1, :-1], add.accumulate(leaving[::-1])[::-1])
        backward[i, 0] = add(backward[i + 1, 0], add.reduce(leaving + before, initial=-np.inf))
    return arriving[rows, columns] + backward[rows + 1, columns + 1], forward[:-1] + backward[1:]


def _split(c: Candidates, usage: Floats, n: int, m: int) -> list[Candidates]:
    """Two smaller sets that hold every alignment between them, or none if there are no such.

    No alignment has matches both above and right of a point, and below and left of it. The point
    is the one about which the relaxed optima disagree most.
    """
    rows, columns = c.cells.T
    mass = np.zeros((n, m))
    mass[rows, columns] = usage + 1e-4
    above = mass[:, :0:-1].cumsum(axis=1)[:, ::-1].cumsum(axis=0)
    below = mass[::-1, :-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    doubt = above * below
    if not doubt.any():
        return []
    i, j = np.unravel_index(doubt.argmax(), doubt.shape)
    return [c.only((rows > i) | (columns <= j)), c.only((rows < i) | (columns > j))]


def _cells(mask: np.ndarray) -> Couples:
    return np.ascontiguousarray(np.argwhere(mask), dtype=np.int32)


def _bytes(c: Candidates) -> int:
    return 16 * len(c.gains) + 24 * len(c.links) + 1000
