"""A profile without its pairs, and what it gives to random sequence."""

import math

import numpy as np

from knotalign.profile.profile import DELETED, Floats, Profile, Step
from knotalign.rna.structure import pair_ends

_BASES = [1, 2, 4, 8]


def marginal_scores(profile: Profile) -> tuple[Floats, Floats]:
    """The scores of each position's bases and of its deletion, with its partner summed out."""
    own = profile.emissions[:, _BASES]
    bases, deletions = own.copy(), np.zeros(len(own))
    left, right = pair_ends(profile.structure)
    tables = profile.pair_scores[:, [DELETED, *_BASES]][:, :, [DELETED, *_BASES]]
    for ends, partners, scores in ((left, right, tables), (right, left, tables.swapaxes(1, 2))):
        given = np.log(np.exp(scores[:, :, 1:] + own[partners, None]).mean(axis=2))
        half = np.log(np.exp(own[ends] + given[:, 1:]).mean(axis=1)) / 2
        np.add.at(bases, ends, given[:, 1:] - half[:, None])
        np.add.at(deletions, ends, (given[:, 0] - half + scores[:, 0, 0] / 2) / 2)
    return bases, deletions


def drift(bases: Floats, deletions: Floats, steps: Floats) -> Floats:
    """The nats that each position adds to the expected Forward sum over random sequence.

    They would all be zero if the scores were the log-odds of a profile HMM.
    """
    odds = np.exp(steps[:-1])
    extensions = np.minimum(odds[:, [Step.EXTEND, Step.LONG_EXTEND]], 0.999)
    inserted = (odds[:, [Step.OPEN, Step.LONG_OPEN]] / (1 - extensions)).sum(axis=1)
    odds[:, Step.MATCH_MATCH] += inserted * odds[:, Step.INSERT_MATCH]
    odds[:, [Step.MATCH_MATCH, Step.DELETE_MATCH]] *= np.exp(bases).mean(axis=1)[:, None]
    odds[:, [Step.MATCH_DELETE, Step.DELETE_DELETE]] *= np.exp(deletions)[:, None]
    matched, gains = 1.0, [0.0]  # matched is the share of the sum that ends in a match
    for mm, md, dm, dd in odds[1:, : Step.OPEN].tolist():
        match, deletion = matched * mm + (1 - matched) * dm, matched * md + (1 - matched) * dd
        matched = match / (match + deletion)
        gains.append(math.log(match + deletion))
    return np.array(gains[: len(bases)])
