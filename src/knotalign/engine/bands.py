"""Bands from a profile HMM: the residues that each position of a model may match."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.support.sizes import over_limit

JUMP_BITS = 12.0
"""About what a local end costs in a covariance model of 200 nodes: log2(200 / 0.05)."""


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
