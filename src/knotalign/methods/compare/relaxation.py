"""A good alignment, a bound on the best, and the matches that the two leave in contention."""

import math
import time
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.compare.problem import Matches, Problem
from knotalign.profile.profile import Floats
from knotalign.support.stops import OutOfTimeError, stopped_at

Couples = NDArray[np.int32]

# All were chosen by hand. They change how fast the bound falls, not whether it holds.
_STEPS_PER_ROUND = 24  # subgradient steps between two prunings of the candidates
_FIRST_ROUNDS = 4  # before elimination, which finds better alignments to aim at
_SLOWEST_PACE = 0.02  # descent stops when the factor of its step size falls below this
_ROUND_WORK = 20_000  # what a round costs in Python, in candidates visited
_ROUNDS_FOR_TIES = 60  # the most rounds when every optimum is to be kept
_STALL, _SLOWING = 0.03, 0.6  # a round that closes less of the gap scales the step size by this


class Relaxed(NamedTuple):
    """No alignment gains more than ``bound``. ``problem`` keeps ``matches`` and all better."""

    matches: Matches
    gain: float
    bound: float
    proven: bool
    problem: Problem
    left: "Candidates | None" = None  # the state of the relaxation, to go on from


@dataclass(frozen=True, eq=False)
class Candidates:
    """The matches still allowed, sorted. A link joins two that match the ends of two arcs.

    The relaxation pays ``shares`` of a link's gain to its left match and the rest to its right one.
    """

    cells: Couples
    gains: Floats
    links: Couples
    link_gains: Floats
    shares: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Candidates":
        allowed = problem.match_gains > -np.inf
        index = np.full(allowed.shape, -1, dtype=np.int32)
        index[allowed] = np.arange(allowed.sum())
        ends = index[problem.arcs_a[:, None], problem.arcs_b]
        linked = (ends >= 0).all(axis=2) & (problem.arc_gains > 0)
        cells = np.ascontiguousarray(np.argwhere(allowed), dtype=np.int32)
        link_gains = problem.arc_gains[linked]
        return cls(cells, problem.match_gains[allowed], ends[linked], link_gains, link_gains / 2)

    def only(self, kept: NDArray[np.bool_]) -> "Candidates":
        index = np.cumsum(kept, dtype=np.int32) - 1
        linked = kept[self.links[:, 0]] & kept[self.links[:, 1]]
        return Candidates(
            self.cells.compress(kept, axis=0),
            self.gains[kept],
            index[self.links[linked]],
            self.link_gains[linked],
            self.shares[linked],
        )


class Incumbent:
    """The best alignment found so far, and the work and time that finding it took.

    Gains that differ at all differ by the problem's grid, so a bound under ``cutoff`` is a proof.
    """

    def __init__(self, problem: Problem, budget: _core.Budget, deadline: float) -> None:
        self.problem, self.budget, self.deadline = problem, budget, deadline
        self.n, self.m = problem.match_gains.shape
        self.before = self.after = np.zeros(self.m + 1)
        if problem.end_gains is not None:
            self.before = np.concatenate(([0], np.cumsum(problem.end_gains)))
            self.after = self.before[-1] - self.before
        self.matches: Matches = np.full(self.n, -1, dtype=np.int32)
        self.gain = float(self.after[0])
        self.work = 0.0
        self.tolerance = 1e-11 * max(abs(problem.unmatched_cost), self.n + self.m, 1)
        self.margin = max(problem.grid - self.tolerance, self.tolerance)

    @property
    def cutoff(self) -> float:
        """Any better alignment gains at least this."""
        return self.gain + self.margin

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def arrays(self, c: Candidates) -> tuple[Couples, Floats, Couples, Floats, Floats, Floats]:
        """The problem as the kernels take it."""
        return c.cells, c.gains, c.links, c.link_gains, self.before, self.after

    def offer(self, gain: float, cells: Couples) -> None:
        if gain > self.gain + self.tolerance:
            self.gain, self.matches = gain, self._matches(cells)

    def diffuse(self, keep: float | None) -> tuple[Candidates | None, float]:
        """Begin the search. Returns the candidates left, if any, and the bound."""
        p = self.problem
        bound, self.gain, self.matches, left = _core.edit_diffuse(
            p.match_gains,
            p.arcs_a,
            p.arcs_b,
            p.arc_gains,
            self.before,
            self.after,
            self.margin,
            self.margin if keep is None else -keep - self.tolerance,
            self.seconds_left(),
            self.budget,
        )
        if left is None:
            return None, bound
        cells, gains, links, link_gains, shares = left
        return Candidates(
            cells.reshape(-1, 2), gains, links.reshape(-1, 2), link_gains, shares
        ), bound

    def descend(
        self,
        c: Candidates,
        rounds: int,
        *,
        pace: float = 1.5,
        keep: float | None = None,
        abandons: bool = False,
    ) -> tuple[Candidates, float, Floats]:
        """Lower the bound, and drop the candidates that cannot come within ``keep`` of the best.

        By default only those that could improve on it stay. Returns them, a bound on such
        improvements, and how often the latest relaxed optima used each. With ``abandons``, a round
        that meets the deadline is given up, so the bound may be infinite.
        """
        bound, usage = math.inf, np.zeros(len(c.gains))
        for _ in range(rounds):
            self.work += _STEPS_PER_ROUND * (len(c.gains) + 3 * len(c.links)) + _ROUND_WORK
            try:
                with stopped_at(self.deadline if abandons else math.inf):
                    lowest, gain, best, shares, ceilings, used = _core.edit_descend(
                        *self.arrays(c),
                        c.shares,
                        self.gain,
                        self.margin,
                        pace,
                        _STEPS_PER_ROUND,
                        self.budget,
                    )
            except OutOfTimeError:
                break
            self.offer(gain, c.cells[best])
            usage = usage / 2 + used
            if lowest >= self.cutoff:
                self._offer_consensus(c, usage)
            if bound - lowest < _STALL * (lowest - self.gain):
                pace *= _SLOWING
            bound = min(bound, lowest)
            kept = ceilings >= (self.cutoff if keep is None else self.gain - keep - self.tolerance)
            c, usage = replace(c, shares=shares).only(kept), usage[kept]
            if bound < self.cutoff or pace < _SLOWEST_PACE or self.seconds_left() <= 0:
                break
        return c, bound, usage

    def _offer_consensus(self, c: Candidates, usage: Floats) -> None:
        """Offer the alignment that agrees most with the relaxed optima, each of which has flaws."""
        cells, none, flat = c.cells[usage > 0], np.empty(0), np.zeros(self.m + 1)
        _, _, best, *_ = _core.edit_descend(
            cells, usage[usage > 0], c.links[:0], none, flat, flat, none, 0, 0, 0, 1, self.budget
        )
        self.offer(self.problem.gain(self._matches(cells[best])), cells[best])

    def _matches(self, cells: Couples) -> Matches:
        matches = np.full(self.n, -1, dtype=np.int32)
        matches[cells[:, 0]] = cells[:, 1]
        return matches

    def outcome(self, bound: float, problem: Problem) -> Relaxed:
        gain = self.problem.gain(self.matches)
        if bound < self.cutoff:
            return Relaxed(self.matches, gain, gain, True, problem)
        if grid := problem.grid:
            bound = gain + grid * math.floor((bound - gain + self.tolerance) / grid)
        return Relaxed(self.matches, gain, bound, False, problem)


def relax(
    problem: Problem, budget: _core.Budget, deadline: float = math.inf, *, ties: bool = True
) -> Relaxed:
    """Bound the gain by Lagrangian relaxation of the arc matches (Bauer et al. 2007).

    Diffusion settles most problems in a few sweeps. Where it stalls, subgradient steps go on. Each
    is a plain alignment, in O(nm) time and memory at first and less as matches are dropped. Two
    sweeps of diffusion run whatever the ``deadline``, a value of ``time.monotonic``.

    With ``ties``, the reduced problem keeps every optimum. Without, more is dropped and sooner, and
    a problem that is proven comes back as it was.
    """
    incumbent, keep = Incumbent(problem, budget, deadline), 0 if ties else None
    left, bound = incumbent.diffuse(keep)
    if left is None:
        bound = -math.inf
    elif bound >= incumbent.cutoff and incumbent.seconds_left() > 0:
        left, lower, _ = incumbent.descend(
            left, _ROUNDS_FOR_TIES if ties else _FIRST_ROUNDS, keep=keep, abandons=True
        )
        bound = min(bound, lower)
    if bound < incumbent.cutoff and not ties:
        return incumbent.outcome(bound, problem)
    kept = np.zeros(problem.match_gains.shape, dtype=bool)
    matched = np.flatnonzero(incumbent.matches >= 0)
    kept[matched, incumbent.matches[matched]] = True
    if left is not None:
        kept[left.cells[:, 0], left.cells[:, 1]] = True
    gains = np.where(kept, problem.match_gains, -np.inf)
    corridor = _corridor(np.argwhere(kept), incumbent.n, incumbent.m, problem.end_gains is not None)
    reduced = replace(problem, match_gains=gains, corridor=corridor)
    return incumbent.outcome(bound, reduced)._replace(left=left)


def _corridor(cells: NDArray[np.intp], n: int, m: int, region: bool) -> Couples:
    """A corridor with a path for every alignment made of these matches."""
    corners = np.concatenate((cells, cells + 1, [(0, 0), (n, m)]))
    low, high = np.full(n + 1, m), np.zeros(n + 1, dtype=int)
    np.minimum.at(low, corners[:, 0], corners[:, 1])
    np.maximum.at(high, corners[:, 0], corners[:, 1])
    if region and len(cells):  # the path may also cross the free ends in the first and last rows
        high[0], low[n] = cells[:, 1].max() + 1, cells[:, 1].min() + 1
    low, high = np.minimum.accumulate(low[::-1])[::-1], np.maximum.accumulate(high)
    high[:-1] = np.maximum(high[:-1], low[1:])
    return np.stack((low, high), axis=1).astype(np.int32)
