"""The consensus structures of Rfam seeds, by networks that never saw their relatives."""

from functools import cache

import numpy as np

from benchmarks.cases import all_families, table
from benchmarks.folds import relatives
from benchmarks.report import print_table
from knotalign import Alignment
from knotalign.methods.consensus.completion import completed
from knotalign.methods.consensus.representatives import representatives
from knotalign.methods.consensus.structure import MOST_FOLDED, bare_rows, layered
from knotalign.methods.consensus.training import Example, train_consensus

FOLDS = 5
PEERS = ("SQUARNA", "CentroidAlifold", "RNAalifold", "CaCoFold")
WIDEST = {
    False: 400,
    True: 700,
}  # the columns of a nested and of a knotted seed that is learnt from


@cache
def folds():
    """The fold of every family. Relatives share one."""
    return {key: place % FOLDS for place, group in enumerate(relatives()) for key in group}


@cache
def examples():
    """Each seed, then a few of its rows as ``msa`` may get: twice if knotted, else for one in 4."""
    rng, found = np.random.default_rng(0), {}
    for place, (key, family) in enumerate(all_families().items()):
        if family.length > WIDEST[bool(family.structure.crossing_pairs)]:
            continue
        found[key] = [Example.of(family)]
        for _ in range(2 if family.structure.crossing_pairs else place % 4 == 0):
            chosen = representatives(bare_rows(family)[0], MOST_FOLDED)
            few = rng.permutation(chosen)[: rng.choice([1, 2, 3, 4, 6, 8])]
            names, rows = ([each[x] for x in few] for each in (family.names, family.rows))
            found[key].append(Example.of(Alignment(names, rows, family.structure)))
    return found


@cache
def networks(without=None):
    """Trained on all families but those of one fold."""
    kept = (own for key, own in examples().items() if folds()[key] != without)
    return train_consensus([example for own in kept for example in own])


def f1(found, trusted):
    return 2 * len({*found} & {*trusted}) / (len(found) + len(trusted)) if found or trusted else 1


def predicted(key):
    candidates, trusted = examples()[key][0]
    found = layered(trusted.length, *candidates.probabilities(networks(folds()[key])))
    return completed(all_families()[key], found, knots=True, max_memory="4G"), trusted


def main():
    rows = []
    for name, knotted in (("knotted", "1"), ("nested", "0")):
        cases = [row for row in table("consensus.tsv") if row["knotted"] == knotted]
        both = [predicted(row["accession"]) for row in cases]
        own = np.mean([f1(found.pairs, trusted.pairs) for found, trusted in both])
        knots = sum(bool(found.crossing_pairs) for found, _ in both)
        peers = (np.mean([float(row[peer]) for row in cases]) for peer in PEERS)
        rows.append((name, len(cases), knots, own, *peers))
    print_table("Consensus structures", ("seeds", "count", "given a knot", "F1", *PEERS), rows)
