"""The second scoring: the expected accuracy of the matches, and a bonus for each shared pair."""

from dataclasses import replace

import numpy as np

from knotalign.methods.align.api import Scoring, align
from knotalign.methods.compare.problem import Problem
from knotalign.profile.profile import Floats
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure

# The first two were chosen on the tuning families, the grid by hand.
_MATCH_COST = 0.25  # the posterior that a match must exceed to gain
_SHARED_PAIR = 1.5  # the bonus for matching both ends of two base pairs
_GRID = 1024  # gains on a grid let a bound be rounded down


def as_similarity(
    problem: Problem, a: Sequence, b: Sequence, scoring: Scoring, max_memory: int | str
) -> Problem:
    """Keep the arcs and the band of a problem, and give it these gains in place of its costs."""
    posteriors = _posteriors(a, b, scoring, max_memory)
    posteriors = (posteriors + _posteriors(b, a, scoring, max_memory).T) / 2
    gains = np.where(np.isfinite(problem.match_gains), posteriors - _MATCH_COST, -np.inf)
    bonuses = np.full_like(problem.arc_gains, _SHARED_PAIR) * problem.arc_chances
    return replace(
        problem,
        match_gains=np.round(gains * _GRID) / _GRID,
        arc_gains=np.round(bonuses * _GRID) / _GRID,
        unmatched_cost=0,
        end_gains=None,
        grid=1 / _GRID,
    )


def _posteriors(
    query: Sequence, target: Sequence, scoring: Scoring, max_memory: int | str
) -> Floats:
    (found,) = align(
        replace(query, structure=query.structure or Structure(len(query))),
        target.residues,
        scoring=scoring,
        decode="mea",
        posteriors=True,
        threads=1,
        max_memory=max_memory,
    )
    assert found.posteriors is not None
    return found.posteriors.matrix()
