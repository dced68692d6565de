"""E-values of a covariance model's scores: an exponential tail, predicted without a simulation.

Raising the odds of all parses to a power gives a Chernoff bound on the best parse of random
residues. The tail's place and slope are regressions on that bound and on the model's shape.
"""

import json
import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from knotalign import _core
from knotalign.profile.covariance.model import CovarianceModel
from knotalign.profile.profile import Floats
from knotalign.support.stored import check_header

KIND, VERSION = "covariance-tails", 1
MODES = ("local", "glocal")
KNEE_HITS = 40  # in 1 Mb: the fewest that the simulations can count well; chosen by hand
_POWERS = (0.3, 0.4, 0.5, 0.6, 0.75, 0.9)  # at which the bound is tried; chosen by hand


class Tail(NamedTuple):
    slope: float  # of the logarithm of E, for each bit
    location_bits: float  # the score that chance reaches once in 1 Mb

    def evalue(self, bits: float, search_space_mb: float) -> float:
        return search_space_mb * math.exp(min(self.slope * (self.location_bits - bits), 500))

    def score_for(self, evalue: float, search_space_mb: float) -> float:
        if not search_space_mb:
            return -math.inf
        return self.location_bits + (math.log(search_space_mb) - math.log(evalue)) / self.slope


def features(cm: CovarianceModel, kernel: _core.CovarianceScorer) -> Floats:
    """The last three grow with the model, so only the location may depend on them."""
    bounds = [(kernel.log_moment(x) + math.log(1e6)) / (x * math.log(2)) for x in _POWERS]
    paired = 2 * len(cm.pair_probabilities) / cm.length
    shape = [1, math.log(cm.length / 100), paired, paired == 0, _POWERS[np.argmin(bounds)]]
    return np.array([*shape, min(bounds) / 10, bounds[2] / 10, bounds[-1] / 10])


def tail_of(values: Floats, weights: Floats) -> Tail:
    """``weights`` are those of the location, those of the slope's logarithm, and two more.

    The regressions hold where hits are common. Beyond ``KNEE_HITS`` the tail is steeper by the
    last weight, and the one before it is the number of hits that were seen there in 1 Mb.
    """
    location, (*sloped, hits, steeper) = weights[: len(values)], weights[len(values) :]
    slope = math.exp(values[: len(sloped)] @ sloped)
    knee = Tail(slope, float(location @ values)).score_for(KNEE_HITS, 1)
    return Tail(float(slope * steeper), float(knee + math.log(hits) / (slope * steeper)))


@cache
def shipped_weights(glocal: bool) -> Floats:
    record = json.loads(Path(__file__).with_name("tails.json").read_bytes())
    check_header(record, KIND, VERSION)
    return np.array(record[MODES[glocal]])
