"""How likely each pair of each homolog is, crossing or not. Heuristic.

A small network weighs a homolog's own folding, that of the others in the same columns, and the
columns' covariation. A nested ensemble hides one stem of a knot, so each homolog is folded twice.
"""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode.pairs import PairProbabilities, most_accurate
from knotalign.learn.network import (
    Perceptron,
    Tables,
    logistic,
    perceptron_shapes,
    tables_from_json,
)
from knotalign.methods.consensus.members import Cells, log_scale, rivals, stackable
from knotalign.methods.discover.homologs import Homologs
from knotalign.methods.fold.api import pair_probabilities
from knotalign.methods.fold.folding import Folding
from knotalign.methods.fold.grammar import shipped
from knotalign.methods.fold.knots import crossing_log_odds
from knotalign.methods.fold.settings import Options
from knotalign.methods.msa.weights import Floats
from knotalign.rna.alphabet import CANONICAL, encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import pair_ends

KIND = "discover-network"
NETWORK = "pairs"
FEATURES = 42
WIDTHS = 16, 16  # of the hidden layers; set by hand
SHAPES = perceptron_shapes(NETWORK, FEATURES, *WIDTHS)

_PLAUSIBLE = 0.005  # the least pair probability that makes a pair a candidate; set by hand


def member_pair_probabilities(
    homologs: Homologs, tables: Tables, budget: _core.Budget
) -> list[PairProbabilities]:
    """For each member, its plausible canonical pairs and their probabilities."""
    return [
        (*cells, logistic(Perceptron(tables, NETWORK, features).outputs))
        for cells, features in pair_features(homologs, budget)
    ]


def pair_features(homologs: Homologs, budget: _core.Budget) -> Iterator[tuple[Cells, Floats]]:
    """For each member, its plausible pairs and their features, of shape (features, pairs)."""
    folds = [_folded_twice(member, budget) for member in homologs.members]
    means = np.zeros((5, homologs.width, homologs.width), dtype=np.float32)
    for member, columns, both in zip(homologs.members, homologs.columns, folds, strict=True):
        for layer, (i, j, p) in enumerate(both):
            means[layer, columns[i], columns[j]] += p
            means[layer + 2, columns[i], columns[j]] += np.sqrt(p)
        means[4][np.ix_(columns, columns)] += stackable(encode(member.residues))
    means /= len(folds)
    canonical = sum(map(homologs.count, ("GC", "CG", "AU", "UA", "GU", "UG"))) / len(folds)
    covariation = homologs.covariation / np.float32(len(folds) ** 0.5)
    held = _held_by_consensus(means[0])

    for member, columns, both in zip(homologs.members, homologs.columns, folds, strict=True):
        codes, own = encode(member.residues), np.zeros((2, len(member), len(member)), np.float32)
        for layer, (i, j, p) in enumerate(both):
            own[layer, i, j] = p
        grid = np.ix_(columns, columns)
        able = np.triu(CANONICAL[codes][:, codes], 4)
        shown = (means[0] + means[1])[grid] + own.sum(axis=0)
        i, j = np.nonzero(able & ((shown > _PLAUSIBLE) | (means[4][grid] > 0.6)))
        cells, u, v = (i, j), columns[i], columns[j]
        here, alone = means[:, u, v], own[:, i, j]
        # The helix around each pair, for as long as this member can form it.
        run = _helix_sums(able, cells, np.ones_like(own[0]))
        shared = _helix_sums(able, cells, means[4][grid] ** 3)
        support = _helix_sums(able, cells, np.maximum(covariation[grid], -0.5))
        likely = _helix_sums(able, cells, (means[2] + means[3])[grid])
        kind = codes[i] + codes[j]
        features = [
            *(*here, *alone, *log_scale(here[:4]), *log_scale(alone), here[4] ** 4),
            *(np.asarray(canonical)[u, v] ** 3, np.maximum(covariation[u, v], -2) / 2),
            *(run / 4, shared / 3, support / 6, likely / 3, support / run / 2, likely / run),
            *(_helix_sums(able, cells, each) / 3 for each in (*own, held[grid])),
            *(rivals(cells, each) for each in (*alone, here[0], here[1], held[u, v])),
            _lead(cells, support, len(codes)) / 6,
            _lead(cells, likely, len(codes)) / 3,
            _lead(cells, shared, len(codes)) / 3,
            *(held[u, v], kind == 6, kind == 12),  # GC and GU
            *(np.log(j - i) - 3, np.full(len(i), np.log(len(codes) / 80))),
            homologs.presence[u] * homologs.presence[v],
            homologs.conservation[u] + homologs.conservation[v] - 1.5,
            abs(homologs.conservation[u] - homologs.conservation[v]) * 2,
            np.full(len(i), 2 * homologs.conservation[columns].mean() - 1.5),
        ]
        yield cells, np.array(features, dtype=np.float32)


def _folded_twice(member: Sequence, budget: _core.Budget) -> list[PairProbabilities]:
    """The pairs of the nested ensemble, and those that could cross its best structure."""
    folding = Folding(member, shipped("default"), Options(), budget)
    found = folding.crossing_candidates(*folding.nested())
    crossing = logistic(crossing_log_odds(found).astype(np.float32))
    return [pair_probabilities(member, budget), (found.i, found.j, crossing)]


def _held_by_consensus(mean: Floats) -> Floats:
    """One for each two columns that pair in the nested consensus."""
    i, j = np.nonzero(mean > _PLAUSIBLE)
    held = np.zeros_like(mean)
    held[pair_ends(most_accurate(len(mean), i, j, mean[i, j], 2))] = 1
    return held


def _helix_sums(able: NDArray[np.bool_], cells: Cells, values: Floats) -> Floats:
    """For each pair, the sum of the values over the unbroken helix that holds it."""
    i, j = np.nonzero(able)
    keys = (i + j) * len(able) + i  # consecutive along a helix
    order = np.argsort(keys)
    helices = np.zeros(able.shape, dtype=np.intp)
    helices[i[order], j[order]] = np.cumsum(np.diff(keys[order], prepend=-2) != 1)
    return np.bincount(helices[i, j], values[i, j])[helices[cells]].astype(np.float32)


def _lead(cells: Cells, values: Floats, length: int) -> Floats:
    """How far each pair's value falls short of the best at its two ends."""
    best = np.full(length, -np.inf, dtype=np.float32)
    for ends in cells:
        np.maximum.at(best, ends, values)
    return values - (best[cells[0]] + best[cells[1]]) / np.float32(2)


@cache
def shipped_network() -> Tables:
    """The numbers that ``python -m tools.train discover`` makes."""
    record = json.loads(Path(__file__).with_suffix(".json").read_bytes())
    return tables_from_json(KIND, SHAPES, record)
