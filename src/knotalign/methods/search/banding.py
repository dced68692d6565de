"""A band for a long query: the surroundings of the best alignment of its letters. A heuristic."""

import math

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.engine.bands import Band, ProfileHmm, hmm_band
from knotalign.methods.search.odds import marginal_scores
from knotalign.profile.counts import Codes
from knotalign.profile.profile import Profile, Step

# All were chosen by hand.
LONGEST_UNBANDED = 450  # positions; up to here a band saves too little to be worth its risk
_SHIFT = 16  # positions by which an insertion or a deletion may move
_SLACK = 8  # further residues on each side
_MOST_BEYOND = 150  # positions beyond each end of the band that may still be matched
_DRIFT = 0.2  # further residues for each of those


def letters_hmm(profile: Profile) -> ProfileHmm:
    """The profile with its pairs summed out. Its weights need not add up to one."""
    bases, deletions = marginal_scores(profile)
    scores = profile.steps[
        :,
        [
            *(Step.MATCH_MATCH, Step.OPEN, Step.MATCH_DELETE, Step.INSERT_MATCH, Step.EXTEND),
            *(Step.DELETE_MATCH, Step.DELETE_DELETE),
        ],
    ]
    scores[:-1, [2, 6]] += deletions[:, None]
    return ProfileHmm(
        np.minimum(np.exp(bases) / 4, 1).astype(np.float32),
        np.exp(np.minimum(scores, 0)).astype(np.float32),
    )


def ranges_in(hmm: ProfileHmm, codes: Codes, budget: _core.Budget) -> NDArray[np.int32]:
    band = hmm_band(hmm, codes, 0, budget, local_end_bits=math.log2(len(hmm.match)))
    return widened(band, len(codes))


def widened(band: Band, residues: int) -> NDArray[np.int32]:
    """Ranges for ``_core.Batch``, of shape (2, m), that leave pairs room to move the alignment.

    A position that the band leaves out may match what lies between its neighbours. Beyond the
    band's ends, the ranges follow the diagonal and fan out, for a while.
    """
    positions, held = len(band.low), band.low < band.high
    if not held.any():
        return np.repeat(np.array([[0], [residues]], np.int32), positions, axis=1)
    lows = _lowest(band.low, held)
    highs = residues - _lowest(residues - band.high[::-1], held[::-1])[::-1]
    first, last = np.flatnonzero(held)[[0, -1]]
    highs[: max(first - _MOST_BEYOND, 0)] = highs[last + 1 + _MOST_BEYOND :] = 0
    return np.array(np.clip([lows, highs], 0, residues), dtype=np.int32)


def _lowest(low: NDArray[np.int32], held: NDArray[np.bool_]) -> NDArray[np.int64]:
    places = np.flatnonzero(held)
    positions = np.arange(len(low)) - _SHIFT
    before = places[np.maximum(np.searchsorted(places, positions, "right") - 1, 0)]
    beyond = positions - np.clip(positions, places[0], places[-1])
    drift = (_DRIFT * abs(beyond)).astype(np.int64)
    lowest: NDArray[np.int64] = low[before] + beyond - drift - _SLACK
    return lowest
