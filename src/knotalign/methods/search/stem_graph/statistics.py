"""What a seed shows of each stem: how often it is absent, and where it lies."""

from typing import NamedTuple

import numpy as np

from knotalign.profile.counts import sequence_weights
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats
from knotalign.rna.alignment import code_matrix
from knotalign.rna.alphabet import SHARES
from knotalign.rna.stems import Stem

_PRIOR_ABSENCE = 0.05
_PRIOR_ROWS = 2
_MOST_ROWS = 20  # a seed's rows are related, so more of them than this add no certainty
_DEVIATIONS = 3
_PAIRING = SHARES @ np.array([[0, 0, 0, 1], [0, 0, 1, 0], [0, 1, 0, 1], [1, 0, 1, 0]]) @ SHARES.T


class StemStatistics(NamedTuple):
    """The span is the residues between the arms; head and tail are those before and after both."""

    log_present: float
    log_absent: float
    span_mean: float
    span_deviation: float
    least_span: float
    most_span: float
    least_head: float
    least_tail: float


def stem_statistics(model: Model, stems: list[Stem]) -> list[StemStatistics]:
    """Learn from the weighted rows (Huang 2011, sections 4.3.3 and 6.2.1).

    A row lacks a stem if it forms under half as many of its pairs as the average row does.
    A fragment has no say on a stem that it does not span.
    """
    codes = code_matrix(model.seed)
    all_weights = sequence_weights(codes)
    columns = np.flatnonzero(model._columns)
    before = np.pad(np.cumsum(codes > 0, axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    found = []
    for stem in stems:
        left, right = columns[np.array(stem.pairs).T]
        heads, tails = before[:, left[0]], before[:, -1] - before[:, right[0] + 1]
        voting = (before[:, left[-1] + 1] > 0) & (before[:, right[-1]] < before[:, -1])
        if not all_weights[voting].any():
            voting[:] = True
        weights = all_weights[voting] / all_weights[voting].sum()
        rows = min(int(voting.sum()), _MOST_ROWS)
        formed = _PAIRING[codes[:, left], codes[:, right]].sum(axis=1)[voting]
        lacking = weights @ (formed < weights @ formed / 2)
        absent = (rows * lacking + _PRIOR_ROWS * _PRIOR_ABSENCE) / (rows + _PRIOR_ROWS)
        spans = before[:, right[-1]] - before[:, left[-1] + 1]
        span, head, tail = (
            _spread(lengths[voting].astype(float), weights, rows)
            for lengths in (spans, heads, tails)
        )
        found.append(StemStatistics(np.log1p(-absent), np.log(absent), *span, head[2], tail[2]))
    return found


def _spread(lengths: Floats, weights: Floats, rows: int) -> tuple[float, float, float, float]:
    """The mean, the deviation, and the least and greatest length to allow."""
    mean = float(weights @ lengths)
    prior = (3 + 0.2 * mean) ** 2
    variance = weights @ (lengths - mean) ** 2
    deviation = float(np.sqrt((rows * variance + _PRIOR_ROWS * prior) / (rows + _PRIOR_ROWS)))
    reach = _DEVIATIONS * deviation
    least, most = min(mean - reach, lengths.min()), max(mean + reach, lengths.max())
    return mean, deviation, max(least, 0), most
