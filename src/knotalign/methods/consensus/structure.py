"""The consensus structure of aligned members, knots included. Heuristic."""

import json
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode.pairs import PairProbabilities, heaviest_nested
from knotalign.learn.network import (
    Perceptron,
    Tables,
    logistic,
    perceptron_shapes,
    tables_from_json,
)
from knotalign.methods.consensus.features import FEATURES, column_evidence
from knotalign.methods.consensus.members import Member, has_given_structure, own_pairs, sparse
from knotalign.methods.consensus.representatives import representatives
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import CANONICAL, encode, ungapped
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support.executor import ordered_map
from knotalign.support.options import Shared
from knotalign.support.sizes import check_memory, table_bytes

Columns = NDArray[np.intp]

NETWORK = "msa-consensus"
SHAPES = perceptron_shapes(NETWORK, FEATURES, 32, 32)  # the widths were set by hand

# These were set by hand.
LEAST_PROBABILITY = 0.3  # the probability above which a pair of columns gains

_BYTES_PER_CELL = 60  # the memory allowed for each two columns
_MOST_FOLDED = 24  # the most rows that inform a predicted consensus
_GIVEN_SHARE = 0.7  # the weight of the given structures, when some members have none


def consensus_structure(
    alignment: Alignment,
    *,
    knots: bool = True,
    max_memory: int | str = Shared.max_memory.default,
) -> Structure:
    """The predicted structure over all the columns. Structures that the rows have are ignored."""
    codes = code_matrix(alignment)
    rows = np.flatnonzero(codes.any(axis=1))
    if not len(rows):
        return Structure(alignment.length)
    members = [Sequence(alignment.names[x], ungapped(alignment.rows[x])) for x in rows]
    columns = [np.flatnonzero(codes[x]) for x in rows]
    pairs = _predicted(members, columns, _core.Budget(table_bytes(max_memory)))
    return layered(alignment.length, *pairs, knots=knots)


def consensus_of_members(
    members: list[Sequence],
    columns: list[Columns],
    *,
    max_memory: int | str = Shared.max_memory.default,
) -> Structure:
    """Pairs of columns, each column in one at most.

    Given structures vote. For the other members, a trained network weighs their dot plots or
    predicted pair probabilities and their covariation.
    """
    width = max((int(each[-1]) + 1 for each in columns if len(each)), default=0)
    given = [x for x, member in enumerate(members) if has_given_structure(member)]
    share = 1 if len(given) == len(members) else _GIVEN_SHARE if given else 0
    parts: list[PairProbabilities] = []
    for x in given:
        i, j, p = own_pairs(members[x])
        parts.append((columns[x][i], columns[x][j], share * p / len(given)))
    if share < 1 and width:
        i, j, p = _predicted(members, columns, _core.Budget(table_bytes(max_memory)))
        parts.append((i, j, (1 - share / 2) * p))
    if not parts:
        return Structure(width)
    i, j, p = map(np.concatenate, zip(*parts, strict=True))
    return layered(width, *sparse((i, j, p), width, 0).entries())


def _predicted(
    members: list[Sequence], columns: list[Columns], budget: _core.Budget
) -> PairProbabilities:
    chosen = representatives(members, _MOST_FOLDED)
    places = np.unique(np.concatenate([columns[x] for x in chosen]))
    check_memory(
        _BYTES_PER_CELL * len(places) ** 2, budget, f"the consensus of {len(places)} columns"
    )
    rows = [members[x] for x in chosen]
    found = ordered_map(lambda row: own_pairs(row, budget), rows, 1, budget.cancel)
    folded = list(map(Member, rows, found))
    (i, j), features = column_evidence(
        folded, [np.searchsorted(places, columns[x]) for x in chosen], len(places)
    )
    return places[i], places[j], logistic(Perceptron(_shipped(), NETWORK, features).outputs)


def layered(
    width: int,
    i: NDArray[np.integer],
    j: NDArray[np.integer],
    p: NDArray[np.floating],
    *,
    knots: bool = True,
) -> Structure:
    """The heaviest nested layer of likely pairs, then that of the columns it leaves, and so on.

    These are the levels of IPknot (Sato et al. 2011), chosen in turn. A pair that crosses an
    earlier layer needs a stacked neighbour, unless it is twice as likely as it must be.

    >>> i, j = np.array([0, 1, 3, 4]), np.array([7, 6, 10, 9])
    >>> layered(11, i, j, np.array([0.9, 0.9, 0.5, 0.5])).to_wuss()
    '<<.AA.>>.aa'
    """
    gains, pairs = p - LEAST_PROBABILITY, list[tuple[int, int]]()
    while len(chosen := heaviest_nested(width, i, j, gains)):
        layer = dict(
            zip(
                zip(i[chosen].tolist(), j[chosen].tolist(), strict=True), gains[chosen], strict=True
            )
        )
        pairs += [
            (a, b)
            for (a, b), gain in layer.items()
            if not pairs
            or gain > LEAST_PROBABILITY
            or (a - 1, b + 1) in layer
            or (a + 1, b - 1) in layer
        ]
        if not knots:
            break
        taken = np.concatenate([i[chosen], j[chosen]])
        gains = np.where(np.isin(i, taken) | np.isin(j, taken), 0, gains)
    return Structure(width, pairs)


def own_structures(
    members: list[Sequence], columns: list[Columns], consensus: Structure
) -> list[Structure]:
    """Each member's given structure, or else the consensus pairs that it has as AU, GC or GU."""
    structures = []
    for member, own in zip(members, columns, strict=True):
        structure = member.structure
        if structure is None:
            places, codes = np.full(consensus.length, -1), encode(member.residues)
            places[own] = np.arange(len(member))
            structure = consensus.project(places, len(member))
            structure = structure.keeping(
                (i, j) for i, j in structure.pairs if CANONICAL[codes[i], codes[j]]
            )
        structures.append(structure)
    return structures


@cache
def _shipped() -> Tables:
    """The network that ``python -m tools.train consensus`` makes."""
    record = json.loads(Path(__file__).with_suffix(".json").read_bytes())
    return tables_from_json(NETWORK, SHAPES, record)
