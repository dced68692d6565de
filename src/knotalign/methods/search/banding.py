"""A band for a long query: the surroundings of the best alignment of its letters. A heuristic."""

import math

import numpy as np

from knotalign import _core
from knotalign.engine.bands import ProfileHmm, Ranges, hmm_band, widened
from knotalign.profile.counts import Codes
from knotalign.profile.marginals import marginal_scores
from knotalign.profile.profile import Profile, Step

# Chosen by hand.
LONGEST_UNBANDED = 450  # positions; up to here a band saves too little to be worth its risk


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


def ranges_in(hmm: ProfileHmm, codes: Codes, budget: _core.Budget) -> Ranges:
    band = hmm_band(hmm, codes, 0, budget, local_end_bits=math.log2(len(hmm.match)))
    return widened(band, len(codes))
