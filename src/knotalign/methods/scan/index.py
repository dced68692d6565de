"""A library's index: the filter scores of all families in a few arrays, and their words.

A long family is cut into overlapping segments, and blank positions lie between segments.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.engine.bands import ProfileHmm
from knotalign.methods.scan.thresholds import (
    DEFAULT,
    WORD_LENGTH,
    Scores,
    filter_scores,
    member_scores,
    thresholds,
)
from knotalign.profile.covariance.build import covariance_model
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats

Index = Mapping[str, NDArray[Any]]

VERSION = 1
"""Raise it when the arrays or the thresholds change. ``scan`` then indexes an older file again."""

UNITS_PER_BIT = 4  # of ungapped scores, which are summed in bytes
UNCALIBRATED_CUTOFF_BITS = 30.0  # about E = 0.01 in a bacterial genome

# As in cpp/methods/scan.
_LONGEST_SEGMENT, _ALIGNMENT = 256, 32
_SEGMENT_STEP = 160  # at most, so that any 96 positions lie in one segment
_WORD_UNITS_PER_BIT = 8
_BIAS, _BLANK_BITS = 48, -1.0
_NO_WORD = np.iinfo(np.int16).max
_AMBIGUOUS_ODDS = 0.8  # a little below even, so that a run of N sums to no hit
# The most words that a position may have on average. They are then met by chance at 3e-5 of all
# residues, which costs a fifth of a full pass.
_MOST_WORDS = 3e-5 * 4**WORD_LENGTH
_FEWEST_WORDS = 3  # for each position: fewer would save nothing
_FEWEST_INDEXED = 4000  # positions: for fewer, a full pass takes no longer than the look-ups


class FamilyFilter(NamedTuple):
    """``word_units`` is the least score of an indexed word, or None if it needs a full pass."""

    hmm: ProfileHmm
    cutoff_bits: float
    members: Scores
    thresholds: Scores
    word_units: int | None


def family_filter(model: Model) -> FamilyFilter:
    covariance, cutoff = covariance_model(model), model.gathering_bits
    cutoff = UNCALIBRATED_CUTOFF_BITS if cutoff is None else cutoff
    has_rows = len(model.seed.rows) > 1 and covariance.columns[-1] < model.seed.length
    members = member_scores(covariance, model.seed if has_rows else None)
    hmm, least = covariance.hmm(), thresholds(covariance, members, cutoff, DEFAULT)
    histogram = _core.word_histogram(_word_scores(filter_scores(hmm.match)), WORD_LENGTH)
    at_least = np.cumsum(histogram[::-1])[::-1] / covariance.length
    affordable = int(np.sum(at_least > _MOST_WORDS))
    wanted = min(int(least.word * _WORD_UNITS_PER_BIT), int(np.sum(at_least > _FEWEST_WORDS)))
    weak = affordable > members.word * _WORD_UNITS_PER_BIT or not affordable
    units = None if weak else max(affordable, wanted)
    return FamilyFilter(hmm, cutoff, members, least, units)


def library_index(families: Sequence[FamilyFilter]) -> dict[str, NDArray[Any]]:
    worded = [each.word_units is not None for each in families]
    lengths = [len(each.hmm.match) for each in families]
    indexed = np.dot(worded, lengths) >= _FEWEST_INDEXED
    segments, end = [], _ALIGNMENT
    for number, length in enumerate(lengths):
        for first in _segment_offsets(length):
            segments.append((end, min(length, _LONGEST_SEGMENT), number, first))
            end += (math.ceil(segments[-1][1] / _ALIGNMENT) + 1) * _ALIGNMENT
    size = end + _ALIGNMENT
    scores = np.full((size, 4), _BLANK_BITS, dtype=np.float32)
    nodes = np.zeros((size, 11), dtype=np.float32)
    least_word = np.full(size, _NO_WORD, dtype=np.int16)
    for start, length, number, first in segments:
        family = families[number]
        if not first:
            own = filter_scores(family.hmm.match)
            own_nodes, with_words = forward_nodes(own, family.hmm.transitions), 0
        scores[start : start + length] = own[first : first + length]
        nodes[start : start + length] = own_nodes[first : first + length]
        if indexed and family.word_units is not None:
            # Each position's words belong to one segment, and lie well inside it.
            is_last = first + length == lengths[number]
            middle = (_LONGEST_SEGMENT + _SEGMENT_STEP) // 2
            stop = length - WORD_LENGTH + 1 if is_last else middle
            least_word[start + with_words - first : start + stop] = family.word_units
            with_words = first + stop
    starts, places = np.zeros((2, 0), dtype=np.uint32)
    if indexed:
        budget = _core.Budget(math.inf)
        starts, places = _core.word_index(_word_scores(scores), least_word, WORD_LENGTH, budget)
    biased = np.clip(np.round(UNITS_PER_BIT * scores) + _BIAS, 0, 63)
    return {
        "version": np.array([VERSION], dtype=np.int32),
        "segments": np.array(segments, dtype=np.int32),
        "dimer_scores": _dimer_scores(scores, [start + n for start, n, *_ in segments if n % 2]),
        "base_scores": np.ascontiguousarray(biased.T, dtype=np.uint8),
        "nodes": nodes,
        "word_starts": starts,
        "word_places": places,
        "has_words": (np.array(worded) & indexed).astype(np.uint8),
        "cutoff_bits": np.array([each.cutoff_bits for each in families]),
        "members": np.array([each.members for each in families]),
        "thresholds": np.array([each.thresholds for each in families]),
    }


def is_current(index: Index) -> bool:
    return "version" in index and index["version"].tolist() == [VERSION]


def forward_nodes(scores: Floats, transitions: NDArray[np.floating]) -> Floats:
    """The rows of ``Node`` in ``cpp/methods/scan/kernels.hpp``."""
    steps = np.maximum(np.vstack([transitions[1:], transitions[-1:]]), 1e-6, dtype=float)
    mm, mi, md, im, ii, dm, dd = steps.T
    ends = np.tile([_AMBIGUOUS_ODDS, 0], (len(scores), 1))
    deletions = md[:-1] * dm[1:], dd[:-1] * dm[1:] / dm[:-1]
    return np.column_stack([np.exp2(scores), ends, mm[:-1], (mi * im)[:-1], ii[:-1], *deletions])


def _segment_offsets(length: int) -> list[int]:
    last = max(length - _LONGEST_SEGMENT, 0)
    return [round(each) for each in np.linspace(0, last, math.ceil(last / _SEGMENT_STEP) + 1)]


def _word_scores(scores: NDArray[np.floating]) -> NDArray[np.int16]:
    return np.asarray(np.round(_WORD_UNITS_PER_BIT * scores), dtype=np.int16)


def _dimer_scores(scores: NDArray[np.float32], odd_ends: list[int]) -> NDArray[np.int8]:
    """The blank after a segment of odd length completes its last dimer, and scores nothing."""
    scores = scores.copy()
    scores[odd_ends] = 0
    sums = (scores[::2, :, None] + scores[1::2, None, :]).reshape(-1, 16)
    return np.asarray(np.round(UNITS_PER_BIT * sums).clip(-128, 127), dtype=np.int8)
