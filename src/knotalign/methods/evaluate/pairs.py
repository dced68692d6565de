"""Base pairs: how many are predicted, and how many the rows of an alignment can form."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from knotalign.rna.alphabet import CANONICAL
from knotalign.rna.structure import Structure, pair_ends


def pair_accuracy(structures: Iterable[tuple[Structure, Structure]]) -> dict[str, float | None]:
    """Sensitivity and PPV, pooled over (reference, predicted), for all pairs and for knot pairs.

    A knot pair is right wherever the other structure has it, as a knot pair or not.
    """
    hits: Counter[str] = Counter()
    totals: Counter[str] = Counter()
    for reference, predicted in structures:
        for measure, own, other in (
            ("sensitivity", reference, predicted),
            ("ppv", predicted, reference),
        ):
            for kind, pairs in (("pair", frozenset(own.pairs)), ("knot", own.knot_pairs)):
                hits[f"{kind}_{measure}"] += len(pairs.intersection(other.pairs))
                totals[f"{kind}_{measure}"] += len(pairs)
    return {name: hits[name] / total if total else None for name, total in totals.items()}


@dataclass(frozen=True)
class Conservation:
    """The share of rows with AU, GC or GU at a consensus pair, averaged over pairs.

    These are S%, P% and T% of Wang (2017, section 4.6).
    """

    nested: float | None
    knots: float | None
    all: float | None


def conservation(codes: NDArray[np.uint8], structure: Structure | None) -> Conservation:
    if structure is None:
        return Conservation(None, None, None)
    left, right = pair_ends(structure)
    shares = CANONICAL[codes[:, left], codes[:, right]].mean(axis=0)
    is_knot = np.array([pair in structure.knot_pairs for pair in structure.pairs], dtype=bool)
    parts = (shares[~is_knot], shares[is_knot], shares)
    return Conservation(*(float(part.mean()) if part.size else None for part in parts))
