"""Train the network that judges pairs for ``discover``.

python -m tools.train_discover src/knotalign/methods/discover/evidence.json

It learns from sets of Rfam homologs, aligned by ``msa`` without their structures.
"""

import json
import random
import sys
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.cases import all_families, bare
from benchmarks.discover import HOMOLOGS, knotted_sets, nested_sets
from benchmarks.folds import fold_of
from knotalign import _core
from knotalign.methods.discover.evidence import KIND, NETWORK, SHAPES, pair_features
from knotalign.methods.discover.homologs import Homologs
from knotalign.methods.msa.default import align_members
from knotalign.methods.msa.pairing import logistic
from knotalign.methods.msa.weights import Perceptron, tables_to_json

LONGEST = 200
NESTED_FAMILIES = 30
FALSE_SHARE = 0.25
CROSSING_WEIGHT = 2
STEPS = 2500
BATCH = 512
RATE = 0.005
DECAY = 5e-4


def training_sets():
    sets = dict(knotted_sets(LONGEST))
    rng = random.Random(0)
    for accession, family in all_families().items():
        if family.structure.crossing_pairs and accession not in sets:
            rows = [row for row in family.sequences(canonical=True) if 0 < len(row) <= LONGEST]
            if len(rows) > max(2, len(family.rows) / 2):
                sets[accession] = rng.sample(rows, min(HOMOLOGS, len(rows)))
    return sets | dict(rng.sample(sorted(nested_sets(1).items()), NESTED_FAMILIES))


def examples(members, columns):
    """Features, labels and weights. False pairs are subsampled."""
    rng = np.random.default_rng(0)
    found = pair_features(Homologs([*map(bare, members)], columns), _core.Budget(1 << 30))
    for member, ((i, j), features) in zip(members, found, strict=True):
        pairs, true = list(zip(i.tolist(), j.tolist(), strict=True)), set(member.structure.pairs)
        labels = np.array([pair in true for pair in pairs], dtype=bool)
        crossing = np.array([pair in member.structure.crossing_pairs for pair in pairs], dtype=bool)
        weights = np.where(labels, np.where(crossing, CROSSING_WEIGHT, 1), 1 / FALSE_SHARE)
        kept = labels | (rng.random(len(labels)) < FALSE_SHARE)
        yield features[:, kept], labels[kept], weights[kept]


@cache
def all_examples():
    return {
        accession: list(examples(members, align_members([*map(bare, members)])))
        for accession, members in training_sets().items()
    }


def fit(parts):
    """Adam (Kingma and Ba 2015) on the cross-entropy."""
    features, labels, weights = (np.hstack(each) for each in zip(*parts, strict=True))
    rows, rng = np.ascontiguousarray(features.T), np.random.default_rng(0)
    tables = {
        name: rng.normal(0, shape[0] ** -0.5, shape).astype(np.float32)
        for name, shape in SHAPES.items()
    }
    moments = {name: np.zeros((2, *shape)) for name, shape in SHAPES.items()}
    for step in range(STEPS):
        batch = rng.integers(len(labels), size=BATCH)
        network = Perceptron(tables, NETWORK, rows[batch].T)
        slopes = weights[batch] * (logistic(network.outputs) - labels[batch]) / BATCH
        for name, gradient in network.gradient(slopes.astype(np.float32)).items():
            slope, (mean, square) = gradient + DECAY * tables[name], moments[name]
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            tables[name] -= RATE * (1 - step / STEPS) * mean / (np.sqrt(square) + 1e-8)
    return tables


def train(without_fold=-1):
    kept = (parts for key, parts in all_examples().items() if fold_of().get(key) != without_fold)
    return fit([part for parts in kept for part in parts])


if __name__ == "__main__":
    record = tables_to_json(KIND, train())
    Path(sys.argv[1]).write_text(json.dumps(record, separators=(",", ":")) + "\n")
