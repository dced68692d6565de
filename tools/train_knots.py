"""Train the network that judges crossing pairs for ``fold --knots``.

python -m tools.train_knots src/knotalign/methods/fold/knots.json

It learns from Rfam seeds and from the training half of the PDB set. Every family or chain that
shares 20 consecutive residues with PseudoBase or with the test half is left out.
"""

import json
import random
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.cases import all_families
from benchmarks.structures import PDB_TEST, PDB_TRAIN, PSEUDOBASE, structures
from knotalign import _core
from knotalign.methods.fold.folder import Folding
from knotalign.methods.fold.grammar import shipped
from knotalign.methods.fold.knot_features import FEATURES
from knotalign.methods.fold.knots import HIDDEN
from knotalign.methods.fold.options import Options
from knotalign.rna.alphabet import ungapped
from knotalign.rna.stems import knots, stems
from knotalign.support.stored import header

WORD = 20
LONGEST = 300
ROWS_IF_KNOTTED = 12
NESTED_FAMILIES = 250
DECAY = 3.0


def words(residues):
    residues = ungapped(residues).upper().replace("T", "U")
    return {residues[k : k + WORD] for k in range(len(residues) - WORD + 1)}


def cut_out(sequence, rng):
    """A short knot with little around it, as people often submit one, or else a stem-loop."""
    parts = stems(sequence.structure)
    groups = [[end for stem in group for end in stem.pairs[0]] for group in knots(parts)]
    spans = [(min(ends), max(ends)) for ends in groups or (stem.pairs[0] for stem in parts)]
    spans = [(i, j) for i, j in spans if 20 < j - i < min(120, 0.8 * len(sequence))]
    for i, j in rng.sample(spans, min(len(spans), 2)):
        start, end = max(i - rng.randrange(6), 0), min(j + 1 + rng.randrange(6), len(sequence))
        yield sequence.excerpt([(start, end)])


def training_sets():
    """Lists of related sequences."""
    rng = random.Random(0)
    tested = set().union(
        *(words(each.residues) for path in (PSEUDOBASE, PDB_TEST) for each in structures(path))
    )
    families = list(all_families().values())
    knotted = [family for family in families if family.structure.crossing_pairs]
    nested = [family for family in families if not family.structure.crossing_pairs]
    for family in knotted + rng.sample(nested, NESTED_FAMILIES):
        if all(tested.isdisjoint(words(row)) for row in family.rows):
            rows = [row for row in family.sequences(canonical=True) if 0 < len(row) <= LONGEST]
            count = ROWS_IF_KNOTTED if family.structure.crossing_pairs else 1
            chosen = rng.sample(rows, min(count, len(rows)))
            yield chosen + [part for row in chosen for part in cut_out(row, rng)]
    yield from ([each] for each in structures(PDB_TRAIN) if tested.isdisjoint(words(each.residues)))


def examples(sequence):
    """Features, and whether each candidate is a true pair."""
    folding = Folding(sequence, shipped("default"), Options(), _core.Budget(1 << 30))
    found, true = folding.crossing_candidates(*folding.nested()), set(sequence.structure.pairs)
    pairs = zip(found.i.tolist(), found.j.tolist(), strict=True)
    return found.features, np.array([pair in true for pair in pairs], dtype=bool)


def fit(features, labels):
    """One hidden layer of tanh, by L-BFGS on the cross-entropy. False pairs are subsampled."""
    rng = np.random.default_rng(0)
    share = min(1, 10 * labels.mean())
    kept = labels | (rng.random(len(labels)) < share)
    mean, spread = features.mean(axis=0), features.std(axis=0)
    x = np.column_stack([(features[kept] - mean) / spread, np.ones(kept.sum())])
    y = labels[kept]

    def layers(values):
        return values[: -HIDDEN - 1].reshape(FEATURES + 1, HIDDEN), values[-HIDDEN - 1 :]

    def loss(values):
        first, second = layers(values)
        hidden = np.tanh(x @ first)
        odds = hidden @ second[:-1] + second[-1]
        error = expit(odds) - y
        slopes = x.T @ (np.outer(error, second[:-1]) * (1 - hidden**2))
        return (
            (np.logaddexp(0, odds) - y * odds).sum() + DECAY * values @ values,
            np.concatenate([slopes.ravel(), error @ hidden, [error.sum()]]) + 2 * DECAY * values,
        )

    start = rng.normal(0, 0.1, (FEATURES + 2) * HIDDEN + 1)
    first, second = layers(
        minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 150}).x
    )
    first[:-1] /= spread[:, None]
    first[-1] -= mean @ first[:-1]
    second[-1] += np.log(share)
    return first, second


if __name__ == "__main__":
    features, labels = zip(
        *(examples(row) for rows in training_sets() for row in rows), strict=True
    )
    first, second = fit(np.vstack(features), np.concatenate(labels))
    record = {
        **header("knots", 1),
        "hidden": first.round(4).tolist(),
        "output": second.round(4).tolist(),
    }
    Path(sys.argv[1]).write_text(json.dumps(record, separators=(",", ":")) + "\n")
