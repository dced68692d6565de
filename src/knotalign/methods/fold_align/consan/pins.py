"""Pins predicted from the pair HMM's posteriors (Dowell 2004, section 5.3)."""

import numpy as np
from numpy.typing import NDArray

from knotalign.decode.matches import heaviest_matches
from knotalign.methods.fold_align.pins import Pin

LEAST_POSTERIOR = 0.95
"""A pin's posterior must exceed this, as in the thesis."""
_TIE_DIGITS = 3  # posteriors that agree to so many decimals count as equal; chosen by hand


def predicted_pins(
    posteriors: NDArray[np.float32], most: int | None, spacing: int
) -> tuple[Pin, ...]:
    """Matches of the most accurate alignment whose posterior is over 0.95, the likeliest first.

    Of equals, the one that leaves the smallest segments is taken. That is section 5.3; besides, a
    match less than ``spacing`` residues from a pin in both sequences is passed over.

    >>> predicted_pins(np.diag(np.float32([0.99, 0.99, 0.99, 0.9, 0.96])), 2, 2)
    ((2, 2), (0, 0))
    """
    matches = heaviest_matches(posteriors)
    matches = matches[posteriors[*matches.T] > LEAST_POSTERIOR]
    pins: list[Pin] = []
    while len(matches) and (most is None or len(pins) < most):
        edges = np.array([(-1, -1), *sorted(pins), posteriors.shape])
        segment = np.searchsorted(edges[:, 0], matches[:, 0])
        before, after = matches - edges[segment - 1], edges[segment] - matches
        cells_saved = (before + after).prod(axis=1) - before.prod(axis=1) - after.prod(axis=1)
        i, k = matches[np.lexsort((cells_saved, posteriors[*matches.T].round(_TIE_DIGITS)))[-1]]
        pins.append((int(i), int(k)))
        matches = matches[abs(matches - (i, k)).max(axis=1) >= spacing]
    return tuple(pins)
