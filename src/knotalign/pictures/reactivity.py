"""Bases coloured by their normalised reactivity, in the three classes usual for SHAPE."""

import numpy as np
from numpy.typing import NDArray

from knotalign.pictures import palette
from knotalign.pictures.canvas import Key

_BOUNDS = (0.4, 0.85)
_LABELS = ("reactivity under 0.4", "0.4 to 0.85", "0.85 or more", "no value")


def reactivity_fills(reactivities: NDArray[np.float64] | None) -> tuple[dict[int, str], list[Key]]:
    """Each base's colour, and the legend. Without reactivities both are empty."""
    if reactivities is None:
        return {}, []
    classes = np.where(np.isnan(reactivities), 3, np.digitize(reactivities, _BOUNDS)).tolist()
    keys = [Key(label, (fill,)) for label, fill in zip(_LABELS, palette.REACTIVITY, strict=True)]
    return {k: palette.REACTIVITY[each] for k, each in enumerate(classes)}, keys[
        : 3 + (3 in classes)
    ]
