"""Bands from a profile HMM: the residues that each position of a model may match."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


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
