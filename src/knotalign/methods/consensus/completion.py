"""Stems that the networks missed and covariation shows, as in CaCoFold (Rivas 2020)."""

import numpy as np

from knotalign.methods.consensus.covariation import covariation_test
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import CANONICAL
from knotalign.rna.structure import Structure

# These were set by hand.
_LEAST_CANONICAL = 0.6  # the share of the rows with both bases that must have AU, GC or GU
_REACH = 2  # well-filled columns from a pair to its neighbour in a stem, on each side


def completed(
    alignment: Alignment, structure: Structure, *, knots: bool, max_memory: int | str
) -> Structure:
    """The structure, with significant pairs of unpaired columns that have a neighbour in a stem.

    A lone pair is left out, since it is often a tertiary contact.
    """
    tested = covariation_test(
        alignment, structure, predicted=False, threads=1, max_memory=max_memory
    )
    codes, added = code_matrix(alignment), list[tuple[int, int]]()
    taken = {end for pair in structure.pairs for end in pair}
    for i, j, *_ in sorted(tested.others, key=lambda pair: pair.evalue):
        both = np.count_nonzero((codes[:, i] > 0) & (codes[:, j] > 0))
        able = CANONICAL[codes[:, i], codes[:, j]].sum() >= _LEAST_CANONICAL * both
        if not able or i in taken or j in taken:
            continue
        if knots or not Structure(structure.length, [*structure.pairs, *added, (i, j)]).knot_pairs:
            added.append((i, j))
            taken |= {i, j}
    pairs = [*structure.pairs, *added]
    places = np.cumsum((codes > 0).mean(axis=0) >= 0.5, dtype=int)

    def has_neighbour(i: int, j: int) -> bool:
        return any(
            (a - i) * (b - j) < 0
            and max(abs(places[a] - places[i]), abs(places[b] - places[j])) <= _REACH
            for a, b in pairs
        )

    return Structure(structure.length, [*structure.pairs, *(x for x in added if has_neighbour(*x))])
