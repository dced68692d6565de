"""The parts of a 3D motif in a profile: Leontis-Westhof pairs and strand breaks (Wang 2017)."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from knotalign.profile.model import Model
from knotalign.profile.profile import SYMBOLS, Floats, Profile, Step
from knotalign.rna.alphabet import CODES, SHARES

# The share of its ends' own scores that a pair's score takes the place of; set by hand.
_REPLACED = 0.5
_LONGEST_MOTIF = 60  # the most positions of a query that is placed whole, as a motif; set by hand


@cache
def substitution_odds(family: str) -> Floats:
    """Log-odds by the query's 5' and 3' base, then the target's, from Stombaugh et al. (2009).

    >>> sheared = substitution_odds("tHS")[0, 2]  # from A-G
    >>> bool(sheared[0, 0] > 0 > sheared[2, 1])  # A-A fits, and G-C does not
    True
    """
    tables = json.loads(Path(__file__).with_name("isostericity.json").read_bytes())["log_odds"]
    if family in tables:
        return np.array(tables[family]).reshape(4, 4, 4, 4)
    return substitution_odds(family[0] + family[:0:-1]).transpose(1, 0, 3, 2)


def _has_3d_parts(query: Model) -> bool:
    return query._secondary is not query or bool(query.breaks)


def is_motif(query: Model) -> bool:
    """Whether a query is a small piece of a 3D structure, to be sought inside longer RNAs."""
    return _has_3d_parts(query) and query.structure.length <= _LONGEST_MOTIF


def with_motif(profile: Profile, query: Model) -> Profile:
    """Complete the profile of a query's secondary structure with its other pairs and breaks."""
    if not _has_3d_parts(query):
        return profile
    structure = query.structure
    families = structure.families
    tables = dict(zip(profile.structure.pairs, profile.pair_scores, strict=True))
    degree = np.bincount(np.array(structure.pairs, dtype=int).ravel(), minlength=structure.length)
    share = _REPLACED * profile.emissions[:, 1:CODES] / np.maximum(degree, 1)[:, None]
    pair_scores = np.zeros((len(structure.pairs), SYMBOLS, SYMBOLS))
    for (i, j), seen, scores in zip(structure.pairs, query._counts.pairs, pair_scores, strict=True):
        if (i, j) in tables:
            scores[:] = tables[i, j]
        elif seen.any():
            odds = seen @ np.exp(substitution_odds(families[i, j])).reshape(16, 16) / seen.sum()
            joint = SHARES[1:] @ np.log(odds).reshape(4, 4) @ SHARES[1:].T
            scores[1:CODES, 1:CODES] = joint - share[i, :, None] - share[j]

    steps, doublets = profile.steps.copy(), profile._doublets.copy()
    doublets[list(query.breaks)] = 0
    for step in query.breaks:  # anything may lie between two strands
        steps[step, [Step.MATCH_MATCH, Step.OPEN, Step.EXTEND, Step.INSERT_MATCH]] = 0
        steps[step, Step.LONG_OPEN] = -np.inf
        steps[step, Step.INSERT_DELETE] = steps[step, Step.MATCH_DELETE]
    return Profile(structure, profile.emissions, steps, pair_scores, doublets, profile.flank_reach)
