"""A seed's guide tree, and the weighted counts of its rows' parses, as in Infernal's cmbuild."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from knotalign.profile.counts import Codes, Mask, outside_rows, sequence_weights
from knotalign.profile.covariance.model import (
    BEGR,
    END,
    IL,
    IR,
    MATP,
    MATR,
    ML,
    MR,
    Integers,
    States,
    guide_tree,
    node_positions,
    states_of,
)
from knotalign.profile.profile import Floats
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import CODES, SHARES
from knotalign.rna.structure import Structure, one_partner_each, pair_ends, restricted

_OCCUPANCY = 0.5  # the share of rows that fill a consensus column: cmbuild's --symfrac
_FRAGMENT = 0.5  # a row that spans less of the alignment is a fragment, as in Easel
_BASES = [1, 2, 4, 8]
_PAIR_SHARES = np.kron(SHARES, SHARES)


@dataclass(frozen=True, eq=False)
class ParseCounts:
    """Counts in the layout of a ``CovarianceModel``'s tables. The rows' weights sum to ``rows``."""

    rows: int
    columns: Integers
    nodes: NDArray[np.uint8]
    states: States
    transitions: Floats
    emissions: Floats
    pairs: Floats

    @classmethod
    def of(cls, seed: Alignment, *, weigh_all_columns: bool = False) -> Self:
        """Rfam's models weigh rows by all columns, and Infernal 1.1.4 by the filled ones."""
        codes = code_matrix(seed)
        weights = _weights(codes if weigh_all_columns else _filled_columns(codes))
        filled = weights @ (codes > 0)
        consensus = filled >= min(_OCCUPANCY * len(codes), filled.max()) * (1 - 1e-7)
        left, right = pair_ends(restricted(_nested_pairs(seed), consensus))
        partners = np.full(consensus.sum(), -1)
        partners[left], partners[right] = right, left
        nodes = guide_tree(partners.tolist())
        states, positions = states_of(nodes), node_positions(nodes)
        matches, inserted = _matches_and_insertions(codes, consensus, as_hmm=not len(left))
        # What each row emits at each node, left and right. Position -1 is the padding: nothing.
        emitted = np.pad(matches, ((0, 0), (0, 1)))[:, positions]
        used = _used_states(nodes, states, emitted > 0)
        return cls(
            len(codes),
            np.flatnonzero(consensus),
            nodes,
            states,
            _transition_counts(states, used, inserted, _gaps(nodes, states, positions), weights),
            *_emission_counts(nodes, states, used, emitted, weights),
        )


def detached(nodes: NDArray[np.uint8], states: States) -> Mask:
    """The insert states that are never entered, as another inserts in the same place."""
    return np.append(nodes[states.node[1:]] == END, False)


def _nested_pairs(seed: Alignment) -> Structure:
    structure = seed.structure or Structure(seed.length)
    if families := structure.families:
        structure = structure.keeping(p for p in structure.pairs if families.get(p, "cWW") == "cWW")
    structure = one_partner_each(structure)
    return structure.keeping(set(structure.pairs) - structure.knot_pairs)


def _filled_columns(codes: Codes) -> Codes:
    """Those that most rows fill. A fragment has no say beyond its ends."""
    outside = np.logical_or(*outside_rows(codes > 0))
    fragments = (~outside).sum(axis=1, keepdims=True) < _FRAGMENT * codes.shape[1]
    core = (codes > 0).sum(axis=0) > _OCCUPANCY * (~(outside & fragments)).sum(axis=0)
    return codes[:, core] if core.any() else codes


def _weights(codes: Codes) -> Floats:
    """Position-based weights (Henikoff and Henikoff 1994) with a mean of 1."""
    weights = sequence_weights(np.where(np.isin(codes, _BASES), codes, 0), every_column=True)
    return weights * len(weights)


def _matches_and_insertions(codes: Codes, consensus: Mask, as_hmm: bool) -> tuple[Codes, Integers]:
    """For each row, its code at each position, and how many residues lie in each gap between two.

    An HMM has no step between an insertion and a deletion, so there an inserted residue is matched.
    """
    matches = codes[:, consensus]
    filled = codes > 0
    through = np.cumsum(filled, axis=1)
    ends = np.column_stack([(through - filled)[:, consensus], through[:, -1]])
    inserted: Integers = ends - np.pad(through[:, consensus], ((0, 0), (1, 0)))
    if as_hmm:
        beside = (inserted[:, :-1] > 0) | (inserted[:, 1:] > 0)
        for row, k in np.argwhere((matches == 0) & beside).tolist():
            gap: int = k if inserted[row, k] else k + 1
            if inserted[row, gap]:
                residue = ends[row, gap] - (1 if gap == k else inserted[row, gap])
                matches[row, k] = codes[row, filled[row]][residue]
                inserted[row, gap] -= 1
    inserted[:, [0, -1]] = 0  # flanks are no part of the family
    return matches, inserted


def _used_states(nodes: NDArray[np.uint8], states: States, emits: Mask) -> Integers:
    """For each row and node, the one state of its parse that does not insert."""
    first = np.searchsorted(states.node, np.arange(len(nodes)))
    left, right = emits[..., 0], emits[..., 1]
    single = (nodes > MATP) & (nodes <= MATR)
    return np.asarray(first + np.where(nodes == MATP, 2 * ~left + ~right, single & ~(left | right)))


def _gaps(nodes: NDArray[np.uint8], states: States, positions: Integers) -> Integers:
    """The gap that each state inserts in, where gap k lies before position k. 0 for the others."""
    left, right = positions[:, 0] + 1, np.maximum(positions[:, 1], 0)
    emitting = np.flatnonzero(left)
    starts = np.flatnonzero(nodes == BEGR)
    left[starts] = left[emitting[np.searchsorted(emitting, starts)]] - 1
    gaps = left[states.node] * (states.kind == IL) + right[states.node] * (states.kind == IR)
    return np.asarray(gaps * ~detached(nodes, states))


def _transition_counts(
    states: States, used: Integers, inserted: Integers, gaps: Integers, weights: Floats
) -> Floats:
    counts = np.zeros(6 * len(gaps))

    def count(source: Integers, target: Integers, amounts: Floats) -> None:
        cells = 6 * source + target - states.first_child[source]
        counts[:] += np.bincount(cells, amounts, len(counts))

    current = used.copy()
    for kind in (IL, IR):
        inserters = np.flatnonzero(states.kind == kind)
        rows, which = np.nonzero(inserted[:, gaps[inserters]])
        state = inserters[which]
        count(current[rows, states.node[state]], state, weights[rows])
        count(state, state, weights[rows] * (inserted[rows, gaps[state]] - 1))
        current[rows, states.node[state]] = state
    leading = np.flatnonzero(states.children[used[0]])
    following = used[:, leading + 1]
    count(current[:, leading].ravel(), following.ravel(), np.repeat(weights, len(leading)))
    return counts.reshape(-1, 6)


def _emission_counts(
    nodes: NDArray[np.uint8], states: States, used: Integers, emitted: Codes, weights: Floats
) -> tuple[Floats, Floats]:
    """Of the single match states, and of the pairs. An ambiguity code is shared among its bases."""

    def tally(owners: Integers, symbols: Integers, shares: Floats, size: int) -> Floats:
        cells = (owners * len(shares) + symbols).ravel()
        counts = np.bincount(cells, np.repeat(weights, symbols.shape[1]), size * len(shares))
        return counts.reshape(size, len(shares)) @ shares

    left, right = emitted[..., 0].astype(np.int64), emitted[..., 1]
    singles = tally(used, left | right, SHARES, len(states.kind))
    singles[~np.isin(states.kind, (ML, MR))] = 0
    paired = nodes == MATP
    doublets = (CODES * left + right)[:, paired]
    return singles, tally(np.arange(paired.sum()), doublets, _PAIR_SHARES, int(paired.sum()))
