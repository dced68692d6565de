"""A family's filter thresholds, from what sequences near its cut-off need.

Sequences are drawn from the family's model, made more divergent until they score about the cut-off.
Each threshold lies below nearly all of their scores, but no lower than its work allows.
"""

import math
from typing import NamedTuple

import numpy as np

from knotalign.profile.covariance.model import CovarianceModel
from knotalign.profile.profile import Floats

WORD_LENGTH = 11  # an index of 4^11 words has 16 MB of offsets


class Strictness(NamedTuple):
    """How far below the samples' mean a threshold lies, in standard deviations, and the most that
    chance may pass for each residue of a genome: ungapped diagonals, and then bands."""

    deviations: float
    diagonals: float
    bands: float


# Tuned on cmscan's hits in E. coli, and on the remote homologs of benchmarks/scan_remote.py.
DEFAULT = Strictness(2.3, 1e-3, 5e-6)
LOOSE = Strictness(3.3, 1e-2, 5e-5)

_SAMPLED_RESIDUES = 30_000  # for a family; bounds the time of a build
_EXTRA_GAPS = 0.015  # for each position: distant homologs have more gaps than their seed shows
_GAP_LENGTH_BITS = 1.5  # what a gap costs beyond its opening
_ABOVE_CUTOFF_BITS = 4  # the samples' mean, since only sequences above the cut-off count
_BARRIER = -1000.0
# In random sequence, K m 2^-S places for each residue score S bits against m positions. K is as
# measured for the bacterial families of Rfam.
_K_DIAGONAL, _K_BAND = 0.2, 10
_HIGHEST_DIAGONAL_BITS = 26  # chance passes next to nothing here, so a higher one would only risk
_BAND_SHARE = 0.5  # of a sample's bits beyond the floor: a long insertion may halve a band's


class Thresholds(NamedTuple):
    """In bits against the family's own composition, but for the last, which is against 25% each."""

    word: float
    diagonal: float
    band: float
    window: float


def filter_scores(match: np.typing.NDArray[np.floating]) -> Floats:
    """Log-odds against the mean composition, so that an AT-rich family gains nothing from an
    AT-rich genome."""
    match = np.maximum(match, 1e-4, dtype=float)
    return np.asarray(np.log2(match / match.mean(axis=0)))


def thresholds(model: CovarianceModel, cutoff_bits: float, strictness: Strictness) -> Thresholds:
    hmm, length = model.hmm(), model.length
    match, transitions = (np.asarray(each, dtype=float) for each in hmm)
    random = np.random.default_rng(0)
    count = min(max(_SAMPLED_RESIDUES // length, 40), 300)

    opening = np.clip(transitions[:-1, 1:3].sum(axis=1), 1e-4, 0.5)
    opening[0] = 1e-4
    rate, gap_bits = opening + _EXTRA_GAPS, np.log2(opening) - _GAP_LENGTH_BITS
    gapped = random.random((count, length)) < rate
    step_bits = np.where(gapped, gap_bits, np.log2(1 - opening))
    target = cutoff_bits + _ABOVE_CUTOFF_BITS - step_bits.sum(axis=1).mean()
    bases, emission_bits = _draw(model, match, target, count, random)
    surplus = emission_bits + step_bits.sum(axis=1) - cutoff_bits - _ABOVE_CUTOFF_BITS

    def low(scores: Floats) -> float:
        """Nearly the least that a sample scores, had it the mean's bits."""
        centred = surplus - surplus.mean()
        slope = centred @ scores / max(centred @ centred, 1e-9)
        return float(scores.mean() - strictness.deviations * (scores - slope * centred).std())

    positions = np.arange(length)
    letters = filter_scores(match)[positions, bases]
    ungapped = _prefix_sums(letters + _BARRIER * gapped)
    words = ungapped[:, WORD_LENGTH:] - ungapped[:, :-WORD_LENGTH]
    uniform = np.log2(4 * np.maximum(match, 1e-4))[positions, bases]
    least_diagonal = math.log2(_K_DIAGONAL * length / strictness.diagonals)
    least_band = math.log2(_K_BAND * length / strictness.bands)
    band = low(_best_stretch(_prefix_sums(letters + step_bits)))
    return Thresholds(
        low(words.max(axis=1, initial=0)),
        max(min(low(_best_stretch(ungapped)), _HIGHEST_DIAGONAL_BITS), least_diagonal),
        least_band + _BAND_SHARE * max(band - least_band, 0),
        low(_best_stretch(_prefix_sums(uniform + step_bits))),
    )


def _draw(
    model: CovarianceModel,
    match: Floats,
    target_bits: float,
    count: int,
    random: np.random.Generator,
) -> tuple[np.typing.NDArray[np.intp], Floats]:
    """Bases, and the bits of each sample, from probabilities raised to the power that gives the
    target on average."""
    left, right = model.pairs.T
    unpaired = np.setdiff1d(np.arange(model.length), model.pairs)
    tables = [
        np.log2(np.maximum(each, 1e-6) * each.shape[1], dtype=float)
        for each in (match[unpaired], model.pair_probabilities)
    ]
    low, high = 0.0, 4.0
    for _ in range(10):
        power = (low + high) / 2
        shares = [np.exp2(power * bits) for bits in tables]
        shares = [each / each.sum(axis=1, keepdims=True) for each in shares]
        expected = sum(np.vdot(each, bits) for each, bits in zip(shares, tables, strict=True))
        low, high = (power, high) if expected < target_bits else (low, power)
    single, double = (
        (random.random((count, len(each), 1)) > each.cumsum(axis=1)[:, :-1]).sum(axis=2)
        for each in shares
    )
    bases = np.empty((count, model.length), dtype=np.intp)
    bases[:, unpaired], bases[:, left], bases[:, right] = single, double // 4, double % 4
    drawn = zip(tables, (single, double), strict=True)
    return bases, np.sum([bits[np.arange(len(bits)), x].sum(axis=1) for bits, x in drawn], axis=0)


def _prefix_sums(scores: Floats) -> Floats:
    return np.concatenate([np.zeros((len(scores), 1)), scores.cumsum(axis=1)], axis=1)


def _best_stretch(sums: Floats) -> Floats:
    return np.asarray((sums - np.minimum.accumulate(sums, axis=1)).max(axis=1))
