"""Bands: the residues that each position of a model may match."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.support.sizes import over_limit

JUMP_BITS = 12.0
"""About what a local end costs in a covariance model of 200 nodes: log2(200 / 0.05)."""

# All were chosen by hand.
_SHIFT = 16  # positions by which an insertion or a deletion may move
_SLACK = 8  # further residues on each side
_MOST_BEYOND = 150  # positions beyond each end of the band that may still be matched
_DRIFT = 0.2  # further residues for each of those
_MOST_CELLS = 2.5e7  # of a band, at 16 bytes each, unless that leaves it less than the least width
_LEAST_WIDTH = 400  # residues for each position

Ranges = NDArray[np.int32]
"""For ``_core.Batch``, of shape (2, m): each position's first residue, and its last + 1."""


class ProfileHmm(NamedTuple):
    """``match`` is (m, 4) and ``transitions`` (m + 1, 7), both probabilities.

    Row k of ``transitions`` leads from position k - 1 to k, as MM, MI, MD, IM, II, DM and DD.
    """

    match: NDArray[np.floating]
    transitions: NDArray[np.floating]


class Band(NamedTuple):
    """Position k may match the residues ``low[k] <= i < high[k]``, which may be none."""

    bits: float
    low: NDArray[np.int32]
    high: NDArray[np.int32]


def hmm_band(
    hmm: ProfileHmm,
    codes: NDArray[np.uint8],
    margin_bits: float,
    budget: _core.Budget | None = None,
    *,
    local_end_bits: float = 0.0,
    jump_bits: float = JUMP_BITS,
) -> Band:
    """The best local alignment's score, and the matches of all those within a margin of it.

    An alignment starts and ends with a match. Matches score their log-odds against equal bases,
    an ambiguous residue the mean of its bases' scores, and insertions 0. From a match, it may
    also jump to any match at a later position and residue, for ``jump_bits``. Each end that
    leaves out positions costs ``local_end_bits``, or their deletion if that is less.

    Exact (Viterbi from both sides), in O(m n) time. A large matrix takes under a byte a cell.

    >>> hmm = ProfileHmm(np.eye(4), np.tile([1, 0, 0, 1, 0, 1, 0], (5, 1)))
    >>> band = hmm_band(hmm, np.array([8, 8, 1, 2, 4, 1], np.uint8), 1)
    >>> band.bits, band.low.tolist(), band.high.tolist()
    (6.0, [2, 3, 4, 0], [3, 4, 5, 0])
    """
    found = _core.hmm_band(
        np.ascontiguousarray(hmm.match, np.float32),
        np.ascontiguousarray(hmm.transitions, np.float32),
        np.ascontiguousarray(codes),
        margin_bits,
        min(local_end_bits, 1e9),
        min(jump_bits, 1e9),
        budget or _core.Budget(np.inf),
    )
    if isinstance(found, float):
        raise over_limit(found)
    return Band(*found)


def widened(band: Band, residues: int, slack: int = _SLACK, *, open_ends: bool = False) -> Ranges:
    """Ranges that leave pairs room to move the alignment.

    A position that the band leaves out may match what lies between its neighbours. Beyond the
    band's ends, the ranges follow the diagonal and fan out, for a while. With ``open_ends`` they
    hold all the residues beyond.
    """
    positions, held = len(band.low), band.low < band.high
    if not held.any():
        return np.repeat(np.array([[0], [residues]], np.int32), positions, axis=1)
    lows = _lowest(band.low, held, open_ends) - slack
    highs = residues + slack - _lowest(residues - band.high[::-1], held[::-1], open_ends)[::-1]
    if not open_ends:
        first, last = np.flatnonzero(held)[[0, -1]]
        highs[: max(first - _MOST_BEYOND, 0)] = highs[last + 1 + _MOST_BEYOND :] = 0
    return np.array([lows, highs], dtype=np.int32).clip(0, residues)


def _lowest(low: NDArray[np.int32], held: NDArray[np.bool_], open_ends: bool) -> NDArray[np.int64]:
    places = np.flatnonzero(held)
    positions = np.arange(len(low)) - _SHIFT
    before = places[np.maximum(np.searchsorted(places, positions, "right") - 1, 0)]
    if open_ends:
        return np.where(positions < places[0], 0, low[before])
    beyond = positions - np.clip(positions, places[0], places[-1])
    drift = (_DRIFT * abs(beyond)).astype(np.int64)
    lowest: NDArray[np.int64] = low[before] + beyond - drift
    return lowest


def most_cells(positions: int, residues: int) -> float:
    return max(_MOST_CELLS, _LEAST_WIDTH * max(positions, residues))


def narrowed(ranges: Ranges, band: Band, residues: int, cells: float) -> Ranges:
    """The widest ranges cut to one width, so that all hold at most so many cells.

    They keep what is nearest to a line that joins the band's matches, and goes on diagonally from
    its ends. For an empty band the line runs from corner to corner.
    """
    low, high = ranges
    widths, positions = np.sort(high - low), np.arange(len(low))
    left_over = cells - (np.cumsum(widths) - widths)
    width = min(int((left_over // (len(low) - positions)).max()), residues)
    held = np.flatnonzero(band.low < band.high)
    if len(held):
        line = positions + np.interp(positions, held, band.low[held] - held)
    else:
        line = positions * (residues / len(low))
    start = np.clip(line.astype(int) - width // 2, low, np.maximum(high - width, low))
    return np.array([start, np.minimum(start + width, high)], dtype=np.int32)
