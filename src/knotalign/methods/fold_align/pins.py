"""Pins: matches that an alignment must hold (Dowell 2004, chapter 5)."""

from collections.abc import Iterable
from itertools import pairwise
from operator import index

import numpy as np
from numpy.typing import NDArray

from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError

Pin = tuple[int, int]


def checked_pins(pins: Iterable[Pin], a: Sequence, b: Sequence) -> tuple[Pin, ...]:
    """The pins in order, if one alignment can hold them all."""
    try:
        ordered = sorted({(index(i), index(k)) for i, k in pins})
    except (TypeError, ValueError):
        raise InputError("each pin is two positions, one in each sequence") from None
    for pin in ordered:
        for position, sequence in zip(pin, (a, b), strict=True):
            if not 0 <= position < len(sequence):
                raise InputError(
                    f"the pin {_text(pin)} lies outside {sequence.name}, "
                    f"which has {len(sequence)} nt"
                )
    for first, second in pairwise(ordered):
        if first[0] == second[0] or first[1] >= second[1]:
            raise InputError(
                f"no alignment holds both pins {_text(first)} and {_text(second)}; "
                "they must rise in both sequences"
            )
    return tuple(ordered)


def _text(pin: Pin) -> str:
    return f"{pin[0] + 1}:{pin[1] + 1}"


def pinned_band(pins: Iterable[Pin], n: int, m: int) -> NDArray[np.int32]:
    """After each number of residues of the first sequence, the least and most of the second.

    A path inside this band can pass a pin only by matching it.

    >>> pinned_band([(1, 2)], 3, 4).tolist()
    [[0, 2], [0, 2], [3, 4], [3, 4]]
    """
    i, k = np.array([(-1, -1), *sorted(pins), (n, m)], dtype=np.int32).T
    after = np.searchsorted(i, np.arange(n + 1))
    return np.column_stack([k[after - 1] + 1, k[after]])
