"""Substitution matrices in the RIBOSUM layout."""

from itertools import product

import numpy as np

from knotalign.formats.source import Source, open_lines
from knotalign.profile.profile import Floats
from knotalign.profile.ribosum import symmetric
from knotalign.rna.alphabet import BASES
from knotalign.support.errors import InputError

_PAIRS = ["".join(pair) for pair in product(BASES, repeat=2)]


def read_matrices(source: Source) -> tuple[Floats, Floats]:
    """The 4 x 4 and the 16 x 16 matrix, each as labelled rows: a lower triangle, or all of it."""
    rows: dict[str, list[float]] = {}
    with open_lines(source) as lines:
        for number, line in lines:
            label, *words = line.upper().replace("T", "U").split() or [""]
            if label in (*BASES, *_PAIRS) and words and words[0] not in (*BASES, *_PAIRS):
                try:
                    rows[label] = [float(word) for word in words]
                except ValueError:
                    raise InputError(
                        f"row {label} has a word that is no number", line=number
                    ) from None
        return _matrix(rows, list(BASES)), _matrix(rows, _PAIRS)


def _matrix(rows: dict[str, list[float]], labels: list[str]) -> Floats:
    if all(len(rows.get(label, ())) == len(labels) for label in labels):
        return np.array([rows[label] for label in labels])
    for length, label in enumerate(labels, 1):
        if len(rows.get(label, ())) != length:
            raise InputError(f"not a RIBOSUM matrix: row {label} should hold {length} scores")
    return symmetric([score for label in labels for score in rows[label]], len(labels))
