"""How well two alignments of the same sequences agree on which residues share a column."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.rna.alignment import residue_numbers

Codes = NDArray[np.uint8]


class MatchAccuracy(NamedTuple):
    f1: float | None
    sum_of_pairs: float | None
    afi: float | None


def _row_pairs(rows: int, anchor: int | None) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Each row with the rows after it, or else the anchor row with all others."""
    if anchor is None:
        return ((row, np.arange(row + 1, rows)) for row in range(rows - 1))
    return iter([(anchor, np.delete(np.arange(rows), anchor))] if rows > 1 else [])


def match_accuracy(reference: Codes, predicted: Codes, anchor: int | None) -> MatchAccuracy:
    """Compare code matrices with the same rows. O(rows² columns) time, or less with an anchor."""
    truth, guess = residue_numbers(reference), residue_numbers(predicted)
    lengths = (reference > 0).sum(axis=1)
    f1, afi = [], []
    all_correct = all_expected = 0
    for row, others in _row_pairs(len(truth), anchor):
        expected = truth[others][:, truth[row] >= 0]
        found = guess[others][:, guess[row] >= 0]
        correct = ((expected == found) & (expected >= 0)).sum(axis=1)
        expected_count, found_count = (expected >= 0).sum(axis=1), (found >= 0).sum(axis=1)
        claims = expected_count + found_count
        f1.append(np.where(claims > 0, 2 * correct / np.maximum(claims, 1), 1))
        all_correct += int(correct.sum())
        all_expected += int(expected_count.sum())

        # A residue of the other row that neither alignment matches is a shared column too.
        matched = np.zeros((len(others), lengths.max() + 1), dtype=bool)
        for partners in (expected, found):
            np.put_along_axis(matched, partners, True, axis=1)
        shared = (expected == found).sum(axis=1) + lengths[others] - matched[:, :-1].sum(axis=1)
        afi.append(shared / np.maximum(lengths[row] + lengths[others] - expected_count, 1))
    return MatchAccuracy(
        _mean(f1), all_correct / all_expected if all_expected else None, _mean(afi)
    )


def mean_identity(codes: Codes, anchor: int | None) -> float | None:
    """Identical matches over the shorter length, as ``esl-alipid`` counts, over pairs of rows."""
    lengths = (codes > 0).sum(axis=1)
    return _mean(
        [
            ((codes[others] == codes[row]) & (codes[row] > 0)).sum(axis=1)
            / np.maximum(np.minimum(lengths[others], lengths[row]), 1)
            for row, others in _row_pairs(len(codes), anchor)
        ]
    )


def _mean(parts: list[NDArray[np.float64]]) -> float | None:
    return float(np.concatenate(parts).mean()) if parts else None
