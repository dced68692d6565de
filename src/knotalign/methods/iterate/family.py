"""A query's rows and the hits that joined them, as one alignment with a structure."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

import numpy as np

from knotalign.methods.align.api import align
from knotalign.methods.align.merging import MergedAlignment
from knotalign.methods.consensus.structure import consensus_structure
from knotalign.methods.fold.api import fold
from knotalign.methods.iterate.spool import given_name
from knotalign.methods.search.result import Hit, ends_along_strand
from knotalign.profile.counts import Codes, sequence_weights
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import CANONICAL
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, restricted

Pair = tuple[int, int]

# What it takes to change a given structure. These were chosen by hand, and not tuned.
_LEAST_ROWS = 5
_KEPT_SHARE = 0.5  # a pair goes once less than this share of the rows forms it
_ADDED_SHARE = 0.8  # a pair may come if this share does
_LEAST_COVARYING = 2  # pairs of a new stem that show a compensatory change


def with_structure(bare: Sequence | Alignment, max_memory: int | str) -> Sequence | Alignment:
    """With a predicted structure, knots included."""
    if isinstance(bare, Alignment):
        return replace(bare, structure=consensus_structure(bare, max_memory=max_memory))
    (folded,) = fold(bare, knots=True, threads=1, max_memory=max_memory)
    return replace(bare, structure=folded.structure)


def family_of(
    query: Model,
    model: Model,
    hits: list[Hit],
    *,
    is_given: bool,
    knots: bool,
    threads: int | None,
    max_memory: int | str,
) -> Alignment:
    """The query's rows, then the hits as ``model`` aligns them. ``RF`` marks the query's positions.

    Every round's model has those positions. Unless the query's structure ``is_given``, it is
    predicted afresh.
    """
    targets = (Sequence(_label(hit), hit.sequence.replace("T", "U")) for hit in hits)
    with closing(MergedAlignment(query, include_seed=True)) as merged:
        for found in align(model, targets, bound=False, threads=threads, max_memory=max_memory):
            merged.add_row(found.target.name, "", found.target.residues, found.matches)
        rows = list(merged.rows())
        positions = merged.consensus_line(query.consensus.residues)
        family = Alignment(
            tuple(row.name for row in rows),
            tuple(row.residues for row in rows),
            merged.structure(),
            name=query.name,
            column_annotations={"RF": positions},
        )
    if not hits or (is_given and len(rows) < _LEAST_ROWS):
        return family
    is_position = np.array([mark != "." for mark in positions])
    structure = restricted(consensus_structure(family, max_memory=max_memory), is_position)
    if is_given:
        codes = code_matrix(family)[:, is_position]
        structure = revised(query.structure, structure, codes, len(query.seed.rows))
    if not knots:
        structure = structure.without_knots()
    return replace(family, structure=structure.project(np.flatnonzero(is_position), family.length))


def _label(hit: Hit) -> str:
    first, last = ends_along_strand(hit)
    return f"{given_name(hit.target)}/{first}-{last}"


def revised(given: Structure, predicted: Structure, codes: Codes, seed_rows: int) -> Structure:
    """The given pairs, less those that the new rows refute, and with predicted stems that covary.

    ``codes`` has the seed's rows first. A pair that the seed itself does not form as AU, GC or GU
    was given for another reason, and stays.
    """
    seed = codes[:seed_rows]
    weights, seed_weights = sequence_weights(codes), sequence_weights(seed)
    kept = given.keeping(
        pair
        for pair in given.pairs
        if _formed(codes, weights, pair) >= _KEPT_SHARE
        or _formed(seed, seed_weights, pair) < _KEPT_SHARE
        or pair in predicted.pairs
    )
    taken = {end for pair in kept.pairs for end in pair}
    free = (
        pair
        for pair in predicted.pairs
        if taken.isdisjoint(pair) and _formed(codes, weights, pair) >= _ADDED_SHARE
    )
    added = [
        pair
        for stem in _stacks(free)
        if sum(_covaries(codes, pair) for pair in stem) >= _LEAST_COVARYING
        for pair in stem
    ]
    if not added:
        return kept
    return Structure(kept.length, (*kept.pairs, *added), families=kept.families)


def _formed(codes: Codes, weights: Floats, pair: Pair) -> float:
    """Of the weighted rows with a residue at either end, the share with AU, GC or GU."""
    left, right = codes[:, pair[0]], codes[:, pair[1]]
    present = weights @ ((left > 0) | (right > 0))
    return float(weights @ CANONICAL[left, right] / present) if present else 1.0


def _covaries(codes: Codes, pair: Pair) -> bool:
    """Whether two rows form the pair with different bases at both ends."""
    kinds = {(a, b) for a, b in codes[:, list(pair)].tolist() if CANONICAL[a, b]}
    return any(a != c and b != d for a, b in kinds for c, d in kinds)


def _stacks(pairs: Iterable[Pair]) -> list[list[Pair]]:
    stacks: list[list[Pair]] = []
    for i, j in sorted(pairs):
        if not stacks or stacks[-1][-1] != (i - 1, j + 1):
            stacks.append([])
        stacks[-1].append((i, j))
    return stacks
