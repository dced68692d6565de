"""A family's filter thresholds, from what sequences drawn from its model need.

A threshold lies below nearly all sequences that are drawn to score about the cut-off, as far as
that is cheap. It lies below the family's known members even at a high cost. So effort goes to the
diverse families, such as tRNA, whose members say little in their letters.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.profile.covariance.model import CovarianceModel
from knotalign.profile.profile import Floats
from knotalign.rna.alignment import Alignment, code_matrix

WORD_LENGTH = 11  # an index of 4^11 words has 16 MB of offsets


class Strictness(NamedTuple):
    """How far below a sample's mean a threshold lies, in standard deviations, and what counts as
    cheap: the diagonals and the bands that chance passes for each residue of a genome."""

    deviations: float
    diagonals: float
    bands: float


# These, and the next five, were tuned on the cases of benchmarks/scan.py and scan_remote.py.
DEFAULT = Strictness(2.3, 1e-3, 5e-6)
LOOSE = Strictness(3.3, 1e-2, 5e-5)
_DIAGONAL_DEPTH_BITS, _BAND_DEPTH_BITS = 3, 5.5  # how far below the cheap level one may go
_MEMBER_POWER = 2.0  # entropy weighting flattens a model, so members are drawn from a sharper one
_UNSEEN_SHARE = 0.75  # of what the seed's rows score, as the model was fitted to those
_CHEAP_POSITIONS = 150  # beyond this, the cost of a window grows about as the cube of the length

_SAMPLED_RESIDUES = 25_000  # in each sample; bounds the time of a build
_EXTRA_GAPS = 0.015  # for each position: remote homologs have more gaps than their seed shows
_GAP_LENGTH_BITS = 1.5  # what a gap costs beyond its opening
_EXTENSION_BITS = -1.0
_ABOVE_CUTOFF_BITS = 4  # the sample's mean, since only sequences above the cut-off count
_BARRIER = -1000.0
_MOST_ROWS, _LOW_ROWS = 300, 0.05
_BASES = np.array([4, 0, 1, 4, 2, 4, 4, 4, 3, 4, 4, 4, 4, 4, 4, 4])  # by code; 4 scores nothing
# In random sequence, K m 2^-S places for each residue score S bits against m positions. K is as
# measured for the bacterial families of Rfam.
_K_DIAGONAL, _K_BAND = 0.2, 10
_HIGHEST_DIAGONAL_BITS = 26  # chance passes next to nothing here, so a higher one would only risk
_BAND_SHARE = 0.5  # of a sample's bits beyond the cheap level: a long insertion may halve a band's
_WINDOW_MARGIN_BITS = 10  # the most that a remote homolog's window fell short of the sample's


class Scores(NamedTuple):
    """Of a sequence's best word, diagonal and band, in bits against the family's composition; and
    of its whole window, against equal bases."""

    word: float
    diagonal: float
    band: float
    window: float


def filter_scores(match: NDArray[np.floating]) -> Floats:
    """Log-odds against the family's mean composition.

    So an AT-rich family gains nothing from an AT-rich genome.
    """
    match = np.maximum(match, 1e-4, dtype=float)
    return np.asarray(np.log2(match / match.mean(axis=0)))


def member_scores(model: CovarianceModel, seed: Alignment | None) -> Scores:
    """What a remote member scores, by the seed's rows or, with no seed, by draws from the model."""
    sampler = _Sampler(model)
    if seed is None:
        return sampler.low_scores(sampler.mean_bits(_MEMBER_POWER), DEFAULT.deviations)
    codes = code_matrix(seed)[:: len(seed.rows) // _MOST_ROWS + 1]
    own = codes[:, model.columns]
    whole = (own > 0).sum(axis=1) >= 0.6 * (own > 0).sum(axis=1).max()
    used = np.cumsum(codes > 0, axis=1)[:, model.columns]
    shifted = np.diff(used, axis=1, prepend=used[:, :1] - 1) != 1
    scores = sampler.scores(_BASES[own[whole]], shifted[whole])
    return Scores(*(_UNSEEN_SHARE * np.quantile(scores, _LOW_ROWS, axis=1)).tolist())


def thresholds(
    model: CovarianceModel, remote: Scores, cutoff_bits: float, strictness: Strictness
) -> Scores:
    length = model.length
    near = _Sampler(model).low_scores(cutoff_bits + _ABOVE_CUTOFF_BITS, strictness.deviations)
    dearer = 3 * math.log2(max(length / _CHEAP_POSITIONS, 1))
    diagonal = math.log2(_K_DIAGONAL * length / strictness.diagonals)
    band = math.log2(_K_BAND * length / strictness.bands) + dearer
    diagonal = min(diagonal, max(remote.diagonal, diagonal - _DIAGONAL_DEPTH_BITS))
    band = min(band, max(remote.band, band - _BAND_DEPTH_BITS))
    return Scores(
        near.word,
        max(diagonal, min(near.diagonal, _HIGHEST_DIAGONAL_BITS)),
        band + _BAND_SHARE * max(near.band - band, 0),
        near.window - _WINDOW_MARGIN_BITS,
    )


class _Sampler:
    """Draws bases and pairs from their probabilities raised to a power, and places of gaps."""

    def __init__(self, model: CovarianceModel) -> None:
        match, transitions = (np.asarray(each, dtype=float) for each in model.hmm())
        self._random = np.random.default_rng(0)
        self._shape = min(max(_SAMPLED_RESIDUES // model.length, 30), 200), model.length
        self._pairs = model.pairs
        self._unpaired = np.setdiff1d(np.arange(model.length), model.pairs)
        letters = filter_scores(match), np.log2(4 * np.maximum(match, 1e-4))
        self._letters = [np.pad(each, ((0, 0), (0, 1))) for each in letters]
        self._emission_bits = [
            np.log2(np.maximum(each, 1e-6) * each.shape[1], dtype=float)
            for each in (match[self._unpaired], model.pair_probabilities)
        ]
        opening = np.clip(transitions[:-1, 1:3].sum(axis=1), 1e-4, 0.5)
        opening[0] = 1e-4
        self._gapped = self._random.random(self._shape) < opening + _EXTRA_GAPS
        self._steps = np.log2(opening) - _GAP_LENGTH_BITS, np.log2(1 - opening)
        self._gap_bits = np.where(self._gapped, *self._steps).sum(axis=1)

    def scores(self, bases: NDArray[np.intp], gapped: NDArray[np.bool_]) -> Floats:
        """A row for each field of ``Scores``. ``gapped`` marks where a diagonal ends."""
        own, uniform = (each[np.arange(len(each)), bases] for each in self._letters)
        ungapped = _prefix_sums(own + _BARRIER * gapped)
        words = ungapped[:, WORD_LENGTH:] - ungapped[:, :-WORD_LENGTH]
        steps = np.where(gapped, *self._steps)
        steps[:, 1:][gapped[:, 1:] & gapped[:, :-1]] = _EXTENSION_BITS
        sums = (ungapped, _prefix_sums(own + steps), _prefix_sums(uniform + steps))
        return np.array([words.max(axis=1, initial=0), *map(_best_stretch, sums)])

    def mean_bits(self, power: float) -> float:
        tables = zip(self._shares(power), self._emission_bits, strict=True)
        return float(sum(np.vdot(shares, bits) for shares, bits in tables) + self._gap_bits.mean())

    def low_scores(self, bits: float, deviations: float) -> Scores:
        """So many deviations below the mean, for sequences that the model gives these bits."""
        low, high = 0.0, 4.0
        for _ in range(9):
            power = (low + high) / 2
            low, high = (power, high) if self.mean_bits(power) < bits else (low, power)
        bases, total_bits = self._draw(power)
        scores = self.scores(bases, self._gapped)
        surplus = total_bits - total_bits.mean()
        scores -= np.outer(scores @ surplus / max(surplus @ surplus, 1e-9), surplus)
        return Scores(*(scores.mean(axis=1) - deviations * scores.std(axis=1)).tolist())

    def _shares(self, power: float) -> list[Floats]:
        weights = (np.exp2(power * bits) for bits in self._emission_bits)
        return [each / each.sum(axis=1, keepdims=True) for each in weights]

    def _draw(self, power: float) -> tuple[NDArray[np.intp], Floats]:
        count = self._shape[0]
        singles, pairs = drawn = [
            (self._random.random((count, len(each), 1)) > each.cumsum(axis=1)[:, :-1]).sum(axis=2)
            for each in self._shares(power)
        ]
        bases = np.empty(self._shape, dtype=np.intp)
        bases[:, self._unpaired] = singles
        bases[:, self._pairs[:, 0]], bases[:, self._pairs[:, 1]] = divmod(pairs, 4)
        tables = zip(self._emission_bits, drawn, strict=True)
        emitted = sum(bits[np.arange(len(bits)), each].sum(axis=1) for bits, each in tables)
        return bases, self._gap_bits + emitted


def _prefix_sums(scores: Floats) -> Floats:
    return np.concatenate([np.zeros((len(scores), 1)), scores.cumsum(axis=1)], axis=1)


def _best_stretch(sums: Floats) -> Floats:
    return np.asarray((sums - np.minimum.accumulate(sums, axis=1)).max(axis=1))
