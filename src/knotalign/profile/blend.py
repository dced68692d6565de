"""A family's trained scores, averaged with those of its covariance model.

The two err in different places, so their mean aligns better than the trained scores alone.
"""

from dataclasses import dataclass, replace

import numpy as np

from knotalign.profile.covariance.build import covariance_model
from knotalign.profile.covariance.scores import scores_of
from knotalign.profile.model import Model
from knotalign.profile.scores import Scores

# Training sees no family of over 700 nt, so from there to twice that length the weights move by
# these factors. Chosen on archaeal and eukaryotic rRNA, with the bacterial benchmark in view.
_LONG = (700, 1400)
_LONG_TRAINED, _LONG_COVARIANCE = 0.9, 2.1


@dataclass(frozen=True)
class Blend:
    """The weights of the two, which need not sum to 1. The defaults change nothing."""

    trained: float = 1.0
    covariance: float = 0.0

    def weights(self, positions: int) -> tuple[float, float]:
        """The covariance model counts for more in a long family."""
        return (
            self.trained * float(np.interp(positions, _LONG, (1, _LONG_TRAINED))),
            self.covariance * float(np.interp(positions, _LONG, (1, _LONG_COVARIANCE))),
        )

    def applied(self, scores: Scores, model: Model) -> Scores:
        """Where the CM lacks a position, step or pair, such as a knot's, the trained score counts.

        The scores of the ends stay as they are, and so do all those of a single structure.
        """
        if len(model.seed.rows) == 1 or self == Blend():
            return scores
        other = _covariance_scores(scores, model)
        trained, covariance = self.weights(model.structure.length)
        sums = {
            name: trained * getattr(scores, name) + covariance * getattr(other, name)
            for name in ("bases", "pairs", "doublets", "gaps")
        }
        return replace(scores, **sums)


# Chosen from a few values, on the profile cases of the accuracy benchmark's tuning families.
TUNED_BLEND = Blend(0.61, 0.26)


def _covariance_scores(scores: Scores, model: Model) -> Scores:
    """``scores``, with the CM's in their place wherever it has one."""
    covariance = covariance_model(model, for_search=False)
    structure, own = scores_of(covariance)
    position_of = np.full(len(model._columns), -1)
    position_of[covariance.columns] = np.arange(covariance.length)
    positions = position_of[model._columns]

    bases, gaps, pairs = scores.bases.copy(), scores.gaps.copy(), scores.pairs.copy()
    bases[positions >= 0] = own.bases[positions[positions >= 0]]
    steps = np.flatnonzero((positions[:-1] >= 0) & (np.diff(positions) == 1)) + 1
    gaps[steps] = own.gaps[positions[steps]]
    tables = dict(zip(structure.pairs, own.pairs, strict=True))
    for index, (i, j) in enumerate(model._secondary.structure.pairs):
        pairs[index] = tables.get((positions[i], positions[j]), pairs[index])
    doublets = np.zeros_like(scores.doublets)
    return replace(scores, bases=bases, gaps=gaps, pairs=pairs, doublets=doublets)
