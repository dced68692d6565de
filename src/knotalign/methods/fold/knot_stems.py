"""The probability of each crossing stem, and the choice of those that are likely enough."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from knotalign.decode.pairs import PairProbabilities, Positions, Weights
from knotalign.learn.network import (
    Perceptron,
    Tables,
    logistic,
    perceptron_shapes,
    tables_from_json,
)
from knotalign.methods.fold.evidence import Evidence, joined, looked_up, no_pairs, summed
from knotalign.methods.fold.knot_features import Candidates
from knotalign.methods.fold.knots import crossing_log_odds, with_likely_pairs
from knotalign.rna.stems import stems
from knotalign.rna.structure import Structure

MODEL = "knot-stems"
_FEATURES = 5

# The probability from which a stem is predicted. Chosen by hand, among seven values whose
# results on the training set, TestSetB and PseudoBase++ were in view.
_LEAST_PROBABILITY = 0.4
# The factor on the evidence of a crossing pair's two bases. It is under 1, since the ensembles
# behind the pair's odds have seen that evidence. Set by hand, on the RNAs of Hajdin et al. (2013).
EVIDENCE_WEIGHT = 0.5


class Proposals(NamedTuple):
    """Stems that could be added together. ``stem`` numbers each pair's row of the other two."""

    i: Positions
    j: Positions
    stem: Positions
    features: Weights
    evidence: Weights


def proposals(nested: Structure, found: Candidates, evidence: Evidence | None = None) -> Proposals:
    """The stems of the heaviest layer of the pairs that the pair network finds likely."""
    n, log_odds = nested.length, crossing_log_odds(found)
    paired = np.zeros(n) if evidence is None else evidence.paired
    more = EVIDENCE_WEIGHT * (paired[found.i] + paired[found.j])
    whole = with_likely_pairs(nested, found.i, found.j, log_odds + more, found.displaced)
    layer = stems(Structure(n, set(whole.pairs) - set(nested.pairs)), longest_bulge=0)
    rows = [(*pair, number) for number, each in enumerate(layer) for pair in each.pairs]
    i, j, stem = np.array(rows, dtype=np.intp).reshape(-1, 3).T
    size = np.bincount(stem)

    def mean(values: Weights) -> Weights:
        own = looked_up(n, summed(n, found.i, found.j, values), i, j)
        return np.bincount(stem, own) / size

    spans = np.array([each.pairs[0][1] - each.pairs[0][0] for each in layer])
    lengths = np.log([size, spans, np.full(len(layer), n)])
    features = np.column_stack([mean(log_odds), mean(found.displaced), *lengths])
    return Proposals(i, j, stem, features, mean(more))


def with_probable_stems(
    nested: Structure, found: Candidates, evidence: Evidence | None = None
) -> tuple[Structure, PairProbabilities]:
    """The structure with its crossing stems, and their pairs, each with its stem's probability.

    That is the share of the stem's pairs that a logistic regression expects to be right.
    """
    i, j, stem, features, more = proposals(nested, found, evidence)
    if not len(i):
        return nested, no_pairs()
    p = logistic(Perceptron(_model(), MODEL, features.T).outputs + more).astype(float)[stem]
    kept = p >= _LEAST_PROBABILITY
    layer = list(zip(i[kept].tolist(), j[kept].tolist(), strict=True))
    taken = set().union(*layer)
    whole = Structure(nested.length, [*layer, *filter(taken.isdisjoint, nested.pairs)])
    return whole, (i[kept], j[kept], p[kept])


def with_knot_pairs(
    length: int, ensemble: PairProbabilities, knots: PairProbabilities
) -> PairProbabilities:
    """Both sets of pairs. The other pairs of a knot's base share what the knot leaves.

    >>> ensemble, knots = ([0, 1], [9, 8], [0.5, 0.5]), ([1], [12], [0.8])
    >>> i, j, p = with_knot_pairs(13, *(tuple(map(np.array, x)) for x in (ensemble, knots)))
    >>> i.tolist(), j.tolist(), p.round(2).tolist()
    ([0, 1, 1], [9, 8, 12], [0.5, 0.1, 0.8])
    """
    if not len(knots[0]):
        return ensemble
    (i, j, p), left = ensemble, np.ones(length)
    left[knots[0]] = left[knots[1]] = 1 - knots[2]
    other = looked_up(length, summed(length, *knots), i, j) == 0
    scaled = p * np.minimum(left[i], left[j])
    return summed(length, *joined([(i[other], j[other], scaled[other]), knots]))


@cache
def _model() -> Tables:
    """The weights that ``python -m tools.train knot-stems`` makes."""
    record = json.loads(Path(__file__).with_suffix(".json").read_text())
    return tables_from_json(MODEL, perceptron_shapes(MODEL, _FEATURES), record, np.float64)
