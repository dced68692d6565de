"""Reactivities as evidence that bases are paired."""

from typing import NamedTuple

import numpy as np

from knotalign.methods.fold.evidence import Evidence
from knotalign.profile.profile import Floats

# Normalised reactivities are told apart between about these two. Both were set by hand, where the
# odds of pairing level off in the RNAs of Hajdin et al. (2013).
_NOISE, _SATURATED = 0.1, 1.5


class Curve(NamedTuple):
    """The defaults are the best of the grid in ``benchmarks/probing.py``, on 1M7 SHAPE.

    Attributes:
        slope: Of the log odds of being unpaired, against the log of the reactivity.
        neutral: The normalised reactivity that speaks for neither state.
        neighbours: The weight of each adjacent base, beside 1 for the base itself.
    """

    slope: float = 0.9
    neutral: float = 0.15
    neighbours: float = 0.15


def probing_evidence(reactivities: Floats, curve: Curve | None = None) -> Evidence:
    """Log odds that fall with the log of the normalised reactivity, as in Deigan et al. (2009).

    Each is averaged with its neighbours'. A base without a value gets 0.

    >>> probing_evidence(np.array([0, np.nan, 1])).paired.round(1).tolist()
    [0.8, 0.0, -1.3]
    """
    slope, neutral, neighbours = curve or Curve()
    known = ~np.isnan(reactivities)
    logs = np.log((np.clip(reactivities, 0, _SATURATED) + _NOISE) / (neutral + _NOISE))

    def around(values: Floats) -> Floats:
        padded = np.pad(values, 1)
        return values + neighbours * (padded[:-2] + padded[2:])

    mean = around(np.where(known, logs, 0)) / np.maximum(around(known.astype(float)), 1)
    return Evidence(np.where(known, -slope * mean, 0))
