"""Fixed-parameter tractable alignment of arbitrary pseudoknots (Möhl 2009, chapter 4)."""

import math

import numpy as np

from knotalign import _core
from knotalign.methods.compare.fpt.partition import left_partition, mirrored
from knotalign.methods.compare.options import CompareOption
from knotalign.methods.compare.problem import Matches, Problem
from knotalign.support.errors import InputError, MemoryLimitError, phrase


def solve(problem: Problem, budget: _core.Budget) -> Matches:
    """An optimal alignment, by whichever of the left and right partitions has the smaller tables.

    Exact. For stems of size s and crossing number k, it takes O(n^2 m^2 s^(4k)) time at most. The
    recurrence is in cpp/methods/compare/fpt/fpt.hpp.
    """
    if any(np.unique(arcs).size < arcs.size for arcs in (problem.arcs_a, problem.arcs_b)):
        fpt, auto = map(CompareOption.method.set_to, ("fpt", "auto"))
        raise InputError(phrase("{} needs at most one partner for each base; use {}", fpt, auto))

    sides = [(side, left_partition(side)) for side in (problem, mirrored(problem))]
    best, needed = None, math.inf
    # Sizing stops once it passes the best so far, so the likelier side goes first.
    for side, pairs in sorted(sides, key=lambda entry: entry[1].crossing):
        size = _core.fpt_bytes(side.corridor, pairs.rows, needed, budget)
        if size < needed:
            best, needed = (side, pairs), size
    if best is None:
        raise MemoryLimitError("fpt", "the tables exceed the memory limit")

    side, pairs = best
    m = problem.match_gains.shape[1]
    ends = np.zeros(m) if side.end_gains is None else side.end_gains
    matches = _core.fpt_align(
        side.corridor, pairs.rows, pairs.gains, side.match_gains, ends, needed, budget
    )
    if side is problem:
        return matches
    return np.where(matches < 0, -1, m - 1 - matches)[::-1].astype(np.int32)
