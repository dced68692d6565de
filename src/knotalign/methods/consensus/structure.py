"""The consensus structure of aligned members, knots included. Heuristic."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode.pairs import PairProbabilities, f1_gains, heaviest_nested
from knotalign.learn.network import (
    Perceptron,
    Tables,
    logistic,
    perceptron_shapes,
    tables_from_json,
)
from knotalign.methods.consensus.completion import completed
from knotalign.methods.consensus.features import (
    CONTEXT_FEATURES,
    FEATURES,
    column_evidence,
    context_evidence,
)
from knotalign.methods.consensus.members import (
    Cells,
    Floats,
    Member,
    has_given_structure,
    own_pairs,
    sparse,
)
from knotalign.methods.consensus.representatives import representatives
from knotalign.rna.alignment import Alignment
from knotalign.rna.alphabet import CANONICAL, encode, ungapped
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support.executor import ordered_map
from knotalign.support.options import Shared
from knotalign.support.sizes import check_memory, table_bytes

Columns = NDArray[np.intp]

KIND = "consensus"
WIDTHS = 48, 32  # of the hidden layers; set by hand
SHAPES = perceptron_shapes("first", FEATURES, *WIDTHS)
SHAPES |= perceptron_shapes("second", FEATURES + CONTEXT_FEATURES, *WIDTHS)

# These were set by hand.
_LEAST_VOTE = 0.3  # the support above which a pair of columns gains, where given structures vote
_LEAST = 0.1  # the probability that a predicted pair needs, however unsure the whole is
_SECOND_LOOK = 0.01  # the first estimate below which a pair is dropped
_BYTES_PER_CELL = 140  # the memory allowed for each two columns
_BYTES_PER_LETTER = 48  # and for each letter of the rows that are counted
MOST_FOLDED = 12  # the most rows that are folded
_MOST_COUNTED = 2000  # the most rows whose covariation informs the prediction
_GIVEN_SHARE = 0.7  # the weight of the given structures, when some members have none

# Scales the probability at which a pair raises the expected F1. Chosen from
# four values on the benchmark's seeds.
_LENIENCE = 0.85


class Candidates(NamedTuple):
    """Plausible pairs among the columns ``places``, of which most rows have the ``filled`` ones."""

    places: Columns
    filled: NDArray[np.bool_]
    cells: Cells
    features: Floats

    @classmethod
    def of(
        cls, members: list[Sequence], columns: list[Columns], budget: _core.Budget
    ) -> "Candidates":
        chosen = representatives(members, MOST_FOLDED)
        places = np.unique(np.concatenate([columns[x] for x in chosen]))
        counted = np.linspace(0, len(members) - 1, min(len(members), _MOST_COUNTED)).round()
        needed = (_BYTES_PER_CELL * len(places) + _BYTES_PER_LETTER * len(counted)) * len(places)
        check_memory(needed, budget, f"the consensus of {len(places)} columns")
        codes = np.zeros((len(counted), len(places)), dtype=np.uint8)
        for row, x in zip(codes, counted.astype(int), strict=True):
            kept = np.isin(columns[x], places)
            row[np.searchsorted(places, columns[x][kept])] = encode(members[x].residues)[kept]
        rows = [members[x] for x in chosen]
        found = ordered_map(lambda row: own_pairs(row, budget), rows, 1, budget.cancel)
        own = [np.searchsorted(places, columns[x]) for x in chosen]
        cells, features = column_evidence(list(map(Member, rows, found)), own, codes, budget)
        return cls(places, (codes > 0).mean(axis=0) >= 0.5, cells, features)

    def in_context(self, tables: Tables) -> "Candidates":
        """Those that the first network leaves a chance, with the second network's features."""
        p = logistic(Perceptron(tables, "first", self.features).outputs)
        kept = p > _SECOND_LOOK
        cells = self.cells[0][kept], self.cells[1][kept]
        context = context_evidence(cells, p[kept], self.filled)
        return self._replace(cells=cells, features=np.vstack([self.features[:, kept], context]))

    def probabilities(self, tables: Tables) -> PairProbabilities:
        """Over the alignment's columns."""
        _, _, (i, j), features = self.in_context(tables)
        p = logistic(Perceptron(tables, "second", features).outputs)
        return self.places[i], self.places[j], p


def bare_rows(alignment: Alignment) -> tuple[list[Sequence], list[Columns]]:
    """The rows that have residues, without structures, and the columns of each."""
    rows = [
        (name, row)
        for name, row in zip(alignment.names, alignment.rows, strict=True)
        if ungapped(row)
    ]
    members = [Sequence(name, ungapped(row)) for name, row in rows]
    return members, [np.flatnonzero(encode(row)) for _, row in rows]


def consensus_structure(
    alignment: Alignment,
    *,
    knots: bool = True,
    max_memory: int | str = Shared.max_memory.default,
) -> Structure:
    """The predicted structure over all the columns. Structures that the rows have are ignored."""
    members, columns = bare_rows(alignment)
    if not members:
        return Structure(alignment.length)
    pairs = _predicted(members, columns, _core.Budget(table_bytes(max_memory)))
    structure = layered(alignment.length, *pairs, knots=knots)
    return completed(alignment, structure, knots=knots, max_memory=max_memory)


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
    return layered(
        width, *sparse((i, j, p), width, 0).entries(), threshold=_LEAST_VOTE if given else None
    )


def _predicted(
    members: list[Sequence], columns: list[Columns], budget: _core.Budget
) -> PairProbabilities:
    return Candidates.of(members, columns, budget).probabilities(_shipped())


def layered(
    width: int,
    i: NDArray[np.integer],
    j: NDArray[np.integer],
    p: NDArray[np.floating],
    *,
    knots: bool = True,
    threshold: float | None = None,
) -> Structure:
    """The heaviest nested layer of likely pairs, then that of the columns it leaves, and so on.

    These are the levels of IPknot (Sato et al. 2011), chosen in turn. A pair that crosses an
    earlier layer needs a stacked neighbour, unless it is twice as likely as it must be. Without a
    ``threshold``, a pair must be about likely enough to raise the expected F1 of the nested layer.

    >>> i, j = np.array([0, 1, 3, 4]), np.array([7, 6, 10, 9])
    >>> layered(11, i, j, np.array([0.9, 0.9, 0.5, 0.5])).to_wuss()
    '<<.AA.>>.aa'
    """
    if threshold is None:
        break_even = float((p - f1_gains(width, i, j, p))[p.argmax()]) if len(p) else 0
        threshold = max(_LENIENCE * break_even, _LEAST)
    gains, pairs = p - threshold, list[tuple[int, int]]()
    while len(chosen := heaviest_nested(width, i, j, gains)):
        layer = dict(
            zip(
                zip(i[chosen].tolist(), j[chosen].tolist(), strict=True), gains[chosen], strict=True
            )
        )
        pairs += [
            (a, b)
            for (a, b), gain in layer.items()
            if not pairs or gain > threshold or (a - 1, b + 1) in layer or (a + 1, b - 1) in layer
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
    return tables_from_json(KIND, SHAPES, record)
