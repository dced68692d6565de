"""E-values: an exponential tail (Eddy 2008), placed by a short simulation."""

import math
from typing import NamedTuple

import numpy as np

from knotalign.methods.search.text import GC_SHARES
from knotalign.methods.search.windows import Stretch
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats

STATISTICS_VERSION = 5
"""Raise it when the scores or filters change. Older statistics are then estimated afresh."""

MOST_UNITS = 110  # the ungapped filter's sums wrap at 127
MOST_FORWARD_NATS = 25  # the Forward sums saturate above this
# For each bit of a local sum. The theory gives ln 2 in the limit; near E = 1 the tails are flatter.
# Chosen on the families of benchmarks/search_evalues.py.
LOCAL_SLOPE = round(0.8 * math.log(2), 4)
# These bound the time of calibration, and were chosen by hand.
_WINDOWS = 150
_MOST_RESIDUES = 750_000
# A patch's residues, and the weight of the Dirichlet behind its composition. Chosen by hand.
_PATCH, _PATCH_EVENNESS = 100, 120

GC_LEVELS = (0.3, 0.5, 0.7)
"""The compositions that are simulated. Others are interpolated, or take the nearest."""


class Statistics(NamedTuple):
    """For each level: the filters' thresholds, and the score that chance reaches once in 1 Mb.

    The log of the number of chance hits falls by ``slope`` for each bit. They score
    ``unfiltered_bits`` more than ``location_bits`` says if the filters are off.
    """

    ungapped_nats: list[float]
    forward_nats: list[float]
    location_bits: list[float]
    stem_nats: list[float]
    slope: float = LOCAL_SLOPE
    unfiltered_bits: float = 0.0

    def evalue(self, score_bits: float, search_space_mb: float) -> float:
        excess_bits = score_bits - self.location_bits[1] - self.unfiltered_bits
        return search_space_mb * math.exp(min(-self.slope * excess_bits, 500))

    def score_for(self, evalue: float, search_space_mb: float) -> float:
        if not search_space_mb:
            return -math.inf
        excess_bits = (math.log(search_space_mb) - math.log(evalue)) / self.slope
        return self.location_bits[1] + self.unfiltered_bits + excess_bits

    def record(self) -> dict[str, list[float]]:
        """What a model stores. Those are the statistics of the default settings."""
        return {"cascade": [STATISTICS_VERSION], **{name: getattr(self, name) for name in _STORED}}


_STORED = ("ungapped_nats", "forward_nats", "location_bits")

UNCORRECTED = Statistics([], [], [1e6] * len(GC_LEVELS), [])
"""For calibration: no score is corrected for GC, and no hit is significant."""


def in_bits(nats: list[float]) -> str:
    """A threshold at 50% GC."""
    return f"{nats[1] / math.log(2):.1f} bits"


def by_composition(values: list[float]) -> Floats:
    return np.interp(GC_SHARES, GC_LEVELS, values)


def stored_in(model: Model) -> Statistics | None:
    record = model._statistics or {}
    ungapped, forward, locations = columns = [record.get(name, []) for name in _STORED]
    whole = all(len(column) == len(GC_LEVELS) for column in columns)
    current = record.get("cascade") == [STATISTICS_VERSION]
    return Statistics(ungapped, forward, locations, []) if whole and current else None


class Plan(NamedTuple):
    """What the filters are to pass of a random sequence of ``residues``, on both its strands."""

    residues: int
    ungapped_share: float
    windows: int

    @classmethod
    def of(cls, expected_nats: float, positions: int) -> "Plan":
        """The less a query's letters say, the more windows must reach the stages that see pairs.

        A short query's diagonals are weak, and its Forward sums cheap, so more of them pass. The
        numbers were chosen by hand.
        """
        fewest = min(max(15_000 / positions, 15), 30)  # a long query's windows cost much
        windows_per_mb = min(max(500 * (20 / max(expected_nats, 1)) ** 2, fewest), 600)
        residues = min(int(_WINDOWS / windows_per_mb * 5e5), _MOST_RESIDUES)
        windows = round(windows_per_mb * residues / 5e5)
        return cls(residues, min(max(windows_per_mb / 300, 40 / positions, 0.08), 1), windows)


def random_stretch(residues: int, gc_share: float, seed: int) -> Stretch:
    strong = round(1000 * gc_share)
    letters = np.repeat(
        np.array([1, 2, 4, 8], np.uint8), [1000 - strong, strong, strong, 1000 - strong]
    )
    return Stretch(np.random.default_rng(seed).choice(letters, residues), False, False)


def patchy_stretch(residues: int, gc_share: float, seed: int) -> Stretch:
    """Random sequence whose composition varies from patch to patch, as a genome's does."""
    rng, mean = np.random.default_rng(seed), np.array([1 - gc_share, gc_share])[[0, 1, 1, 0]] / 2
    bounds = rng.dirichlet(_PATCH_EVENNESS * mean, -(-residues // _PATCH)).cumsum(axis=1)
    bases = (rng.random((len(bounds), _PATCH, 1)) > bounds[:, None, :3]).sum(axis=2)
    return Stretch((1 << bases.ravel()[:residues]).astype(np.uint8), False, False)


def tail_location(best_bits: list[float], residues: int, slope: float) -> float:
    """Where hits arrive as a Poisson process, the i-th best lies digamma(i) below the location."""
    best = best_bits or [0]
    digammas = np.cumsum([-np.euler_gamma, *(1 / rank for rank in range(1, len(best)))])
    return float(np.mean(best) + (digammas.mean() - math.log(residues / 5e5)) / slope)


def tail_slope(samples: list[list[float]]) -> float:
    """The slope that the best scores of several searches share, and at most ``LOCAL_SLOPE``."""
    excesses = [bits - min(best) for best in samples for bits in sorted(best)[1:]]
    if len(excesses) < 2 or not sum(excesses):
        return LOCAL_SLOPE
    return min((len(excesses) - 1) / sum(excesses), LOCAL_SLOPE)
