"""Train the weights of ``msa``'s default method and of its consensus structure, on Rfam seeds.

python -m tools.train_msa src/knotalign/methods/msa

No relative of a family in the benchmarks is used, with one exception. Nearly every short knotted
family is among them, so the consensus learns its knots from fold 0 and is measured on fold 1.
Both weigh the default folding grammar's pair probabilities, so run this after that changes.
"""

import json
import sys
from pathlib import Path

import numpy as np

from benchmarks.bralibase import HELD_OUT
from benchmarks.cases import all_families, table
from benchmarks.folds import fold_of, relatives
from knotalign.methods.fold_align.hmm import train_hmm
from knotalign.methods.msa import consensus, training
from knotalign.methods.msa.weights import tables_to_json, weights_to_json

STEPS = 1600
CONSENSUS_STEPS = 2000
KNOTTED_REPEATS = 3


def examples_of(accessions, greatest_identity):
    families = all_families()
    found = {
        key: training.divergent_example(families[key], 10, greatest_identity) for key in accessions
    }
    return {key: example for key, example in found.items() if example}


def main(folder):
    families = all_families()
    tested = {row["accession"] for row in table("pairs.tsv")} | HELD_OUT
    barred = set().union(*(group for group in relatives() if group & tested))
    found = examples_of([key for key in families if key not in barred], 0.66)
    print(f"{len(found)} families", file=sys.stderr)
    examples = list(found.values())
    closer = examples_of([key for key in families if key not in barred | set(found)][::4], 0.85)
    hmm = train_hmm(map(families.get, found))
    weights = training.train_weights(hmm, [*examples, *closer.values()], STEPS)
    Path(folder, "weights.json").write_text(json.dumps(weights_to_json(weights)) + "\n")

    knotted = (key for key, family in families.items() if family.structure.crossing_pairs)
    knots = examples_of([key for key in knotted if fold_of().get(key) == 0], 0.85)
    generator, lessons = np.random.default_rng(0), []
    for example in examples[::2] + KNOTTED_REPEATS * list(knots.values()):
        rows = generator.permutation(len(example.columns))[: generator.choice([2, 3, 4, 6, 8, 10])]
        lessons.append(training.consensus_lesson(weights, example, rows.tolist()))
    record = tables_to_json(consensus.NETWORK, training.train_consensus(lessons, CONSENSUS_STEPS))
    Path(folder, "consensus.json").write_text(json.dumps(record) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
