"""E-values: an exponential tail of fixed slope (Eddy 2008), placed by a short simulation."""

import math
from typing import NamedTuple

import numpy as np

from knotalign.methods.search.text import GC_SHARES
from knotalign.methods.search.windows import Stretch
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats

CASCADE_VERSION = 2
"""Raise it when the scores or filters change. Older statistics are then estimated afresh."""

MOST_UNITS = 110  # the ungapped filter's sums wrap at 127
MOST_FORWARD_NATS = 25  # the Forward sums saturate above this
# For each bit. The theory gives ln 2 in the limit; near E = 1, the tails that we see are flatter.
_SLOPE = 0.8 * math.log(2)
_WINDOWS = 150
_MOST_RESIDUES = 750_000

GC_LEVELS = (0.3, 0.5, 0.7)
"""The compositions that are simulated. Others are interpolated, or take the nearest."""


class Statistics(NamedTuple):
    """For each level: the filters' thresholds, and the score that chance reaches once in 1 Mb."""

    ungapped_nats: list[float]
    forward_nats: list[float]
    location_bits: list[float]
    stem_nats: list[float]

    def evalue(self, score_bits: float, search_space_mb: float) -> float:
        return search_space_mb * math.exp(min(_SLOPE * (self.location_bits[1] - score_bits), 500))

    def score_for(self, evalue: float, search_space_mb: float) -> float:
        if not search_space_mb:
            return -math.inf
        return self.location_bits[1] + (math.log(search_space_mb) - math.log(evalue)) / _SLOPE

    def record(self) -> dict[str, list[float]]:
        return {"cascade": [CASCADE_VERSION], **self._asdict()}


UNCORRECTED = Statistics([], [], [1e6] * len(GC_LEVELS), [])
"""For calibration: no score is corrected for GC, and no hit is significant."""


def in_bits(nats: list[float]) -> str:
    """A threshold at 50% GC."""
    return f"{nats[1] / math.log(2):.1f} bits"


def by_composition(values: list[float]) -> Floats:
    return np.interp(GC_SHARES, GC_LEVELS, values)


def stored_in(model: Model) -> Statistics | None:
    record = model._statistics or {}
    columns = [record.get(name, []) for name in Statistics._fields]
    whole = all(len(column) == len(GC_LEVELS) for column in columns)
    return Statistics(*columns) if whole and record.get("cascade") == [CASCADE_VERSION] else None


class Plan(NamedTuple):
    """What the filters are to pass of a random sequence of ``residues``, on both its strands."""

    residues: int
    ungapped_share: float
    windows: int
    top_hits: int

    @classmethod
    def of(cls, expected_nats: float, positions: int) -> "Plan":
        """The less a query's letters say, the more windows must reach the stages that see pairs."""
        windows_per_mb = min(max(500 * (20 / max(expected_nats, 1)) ** 2, 30), 600)
        residues = min(int(_WINDOWS / windows_per_mb * 5e5), _MOST_RESIDUES)
        windows = round(windows_per_mb * residues / 5e5)
        return cls(residues, min(max(windows_per_mb / 300, 40 / positions, 0.08), 1), windows, 8)


def random_stretch(residues: int, gc_share: float, seed: int) -> Stretch:
    strong = round(1000 * gc_share)
    letters = np.repeat(
        np.array([1, 2, 4, 8], np.uint8), [1000 - strong, strong, strong, 1000 - strong]
    )
    return Stretch(np.random.default_rng(seed).choice(letters, residues), False, False)


def tail_location(scores_bits: list[float], plan: Plan) -> float:
    """Where hits arrive as a Poisson process, the i-th best lies digamma(i) below the location."""
    best = sorted(scores_bits, reverse=True)[: plan.top_hits] or [0]
    digammas = np.cumsum([-np.euler_gamma, *(1 / rank for rank in range(1, len(best)))])
    return float(np.mean(best) + (digammas.mean() - math.log(plan.residues / 5e5)) / _SLOPE)
