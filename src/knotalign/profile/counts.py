"""What a seed alignment shows at each query position, with redundant rows weighted down."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import SHARES
from knotalign.rna.structure import Structure, pair_ends

Codes = NDArray[np.uint8]
Mask = NDArray[np.bool_]

# The share of rows that must fill a column to make it a position. It is below a half, so that a
# part that many rows share is aligned, not inserted; set by hand.
_OCCUPANCY = 0.35
_LONG_INSERTION = 5  # the residues from which an insertion counts as long; set by hand


def sequence_weights(codes: Codes, *, every_column: bool = False) -> Floats:
    """Position-based weights (Henikoff and Henikoff 1994) that sum to 1.

    >>> sequence_weights(np.array([[1, 1], [1, 1], [2, 2]], dtype=np.uint8)).tolist()
    [0.25, 0.25, 0.5]
    """
    if not every_column:
        filled = (codes > 0).mean(axis=0)
        codes = codes[:, filled >= filled.max(initial=0) / 2]
    columns = np.arange(codes.shape[1])
    counts = np.bincount((codes + 16 * columns).ravel(), minlength=16 * len(columns)).reshape(
        -1, 16
    )
    counts[:, 0] = 0
    shares = np.divide(
        1,
        counts * (counts > 0).sum(axis=1, keepdims=True),
        np.zeros(counts.shape),
        where=counts > 0,
    )
    weights = shares[columns, codes].sum(axis=1) / np.maximum((codes > 0).sum(axis=1), 1)
    return np.asarray(weights / weights.sum() if weights.any() else weights + 1 / len(weights))


def outside_rows(filled: Mask) -> tuple[Mask, Mask]:
    """The cells before each row's first residue, and those after its last."""
    before = ~np.logical_or.accumulate(filled, axis=1)
    after = ~np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    return before, after & ~before


def _cut_off(outside: Mask, core: Mask) -> Mask:
    """The terminal gaps that are so long that the row is taken for a fragment."""
    missing = (outside & core).sum(axis=1, keepdims=True)
    return np.asarray(outside & (missing > max(5, core.sum() / 10)))


def consensus_columns(codes: Codes) -> Mask:
    """The columns that enough of the weighted rows fill. A fragment has no say beyond its ends."""
    weights = sequence_weights(codes)
    before, after = outside_rows(codes > 0)
    filled = weights @ (codes > 0)
    core = (filled >= _OCCUPANCY * (weights @ ~(before | after))) & (filled >= 0.2)
    voting = weights @ ~(_cut_off(before, core) | _cut_off(after, core))
    return np.asarray((filled >= _OCCUPANCY * voting - 1e-9) & (filled > 0))


@dataclass(frozen=True, eq=False)
class Counts:
    """Weighted shares of the seed's rows, for ``m`` positions and ``P`` pairs.

    Steps are indexed as in ``Profile.steps``, and count only what lies between two matches.
    """

    rows: int
    bases: Floats  # (m, 4)
    deleted: Floats  # (m,)
    ragged: Floats  # (m, 2): before the first match and after the last, fragments aside
    pairs: Floats  # (P, 16)
    doublets: Floats  # (m + 1, 16): the two bases of a step from match to match
    pair_gaps: Floats  # (P, 3): the 5' end deleted, the 3' end, both
    after_match: Floats  # (m + 1, 3): a match follows, a deletion, an insertion
    after_deletion: Floats  # (m + 1, 2): a match follows, a deletion
    insertions: Floats  # (m + 1, 4): log length, long ones, a deletion follows, flanks

    @classmethod
    def of(cls, codes: Codes, columns: Mask, structure: Structure) -> "Counts":
        weights = sequence_weights(codes)
        own = codes[:, columns]
        matched = own > 0
        before, after = outside_rows(matched)
        deleted = ~(matched | before | after)
        everywhere = np.ones(own.shape[1], dtype=bool)
        ragged = [side & ~_cut_off(side, everywhere) for side in (before, after)]

        def share(*masks: Mask | Floats) -> Floats:
            return np.stack([weights @ mask for mask in masks], axis=-1)

        left, right = pair_ends(structure)
        bases = SHARES[own]
        inserted = insertion_runs(codes, columns)
        was_match, is_match = np.pad(matched, ((0, 0), (1, 0))), np.pad(matched, ((0, 0), (0, 1)))
        was_gap, is_gap = np.pad(deleted, ((0, 0), (1, 0))), np.pad(deleted, ((0, 0), (0, 1)))
        inner = was_match & (is_match | is_gap)
        direct, inserts = inner & (inserted == 0), inner & (inserted > 0)
        leading = (weights[:, None] * direct[:, 1:-1])[:, :, None] * bases[:, :-1]
        doublets = leading.transpose(1, 2, 0) @ bases[:, 1:].transpose(1, 0, 2)
        return cls(
            len(codes),
            np.einsum("r,rka->ka", weights, bases),
            weights @ deleted,
            share(*ragged),
            np.einsum(
                "rpa,rpb->pab", weights[:, None, None] * bases[:, left], bases[:, right]
            ).reshape(-1, 16),
            np.pad(doublets.reshape(-1, 16), ((1, 1), (0, 0)))[: own.shape[1] + 1],
            share(
                deleted[:, left] & matched[:, right],
                matched[:, left] & deleted[:, right],
                deleted[:, left] & deleted[:, right],
            ),
            share(direct & is_match, direct & is_gap, inserts),
            share(was_gap & is_match, was_gap & is_gap),
            share(
                inserts * np.log(np.maximum(inserted, 1)),
                inserts & (inserted >= _LONG_INSERTION),
                inserts & is_gap,
                ~inner & (inserted > 0),
            ),
        )


def insertion_runs(codes: Codes, columns: Mask) -> NDArray[np.intp]:
    """For each row, the residues at each step, moved to directly after the preceding match."""
    filled = codes > 0
    slot = np.maximum.accumulate(np.where(filled & columns, np.cumsum(columns), 0), axis=1)
    rows, places = np.nonzero(filled & ~columns)
    steps = int(columns.sum()) + 1
    lengths = np.bincount(rows * steps + slot[rows, places], minlength=len(codes) * steps)
    return lengths.reshape(len(codes), steps)
