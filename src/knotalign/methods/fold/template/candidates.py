"""The pairs that either source offers, and a small network that gives each its probability."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.decode.pairs import PairProbabilities, Positions, Weights
from knotalign.learn.network import (
    Perceptron,
    Tables,
    logistic,
    perceptron_shapes,
    tables_from_json,
)
from knotalign.methods.fold.evidence import joined, looked_up, summed
from knotalign.methods.fold.template.carrying import Carried, at_bases
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import CANONICAL, encode
from knotalign.rna.sequence import Sequence

NETWORK = "template"
FEATURES = 15
# These were set by hand.
HIDDEN = 4  # units in the hidden layer
_LEAST = 0.01  # the least probability, from any source, of a candidate
_ODDS_FLOOR = 0.003  # keeps log odds finite
_CLEAR_NATS = 20  # the scale of scores above which homology is not in doubt


class Candidates(NamedTuple):
    """``share`` is what the template carries there. ``features`` has a column for each pair."""

    i: Positions
    j: Positions
    knot: NDArray[np.bool_]
    share: Weights
    features: Floats


def candidates(
    target: Sequence,
    carried: Carried,
    own: PairProbabilities,
    guided: PairProbabilities,
    nats: float,
) -> Candidates:
    """From the target's ``own`` ensemble, the one ``guided`` by the template, and its knots.

    A knot's stem may be a pair longer at either end than the template's. ``nats`` is the score
    of the target, summed over its alignments.
    """
    n, codes = len(target), encode(target.residues)
    a, b, share = carried.knots
    a, b, share = joined((a + step, b - step, share) for step in (-1, 0, 1))
    inside = (a >= 0) & (b < n)
    a, b, share = a[inside], b[inside], share[inside]
    possible = CANONICAL[codes[a], codes[b]] & (b - a > 3)
    knots = summed(n, a[possible], b[possible], share[possible])
    i, j, p = summed(n, *joined((own, guided, knots)))
    i, j = i[p >= _LEAST], j[p >= _LEAST]

    def here(pairs: PairProbabilities) -> Floats:
        return np.minimum(looked_up(n, pairs, i, j), 1)

    def stacked(pairs: PairProbabilities) -> Floats:
        return looked_up(n, pairs, i - 1, j + 1) + looked_up(n, pairs, i + 1, j - 1)

    def rivals(pairs: PairProbabilities) -> Floats:
        total = at_bases(n, pairs)
        return total[i] + total[j] - 2 * here(pairs)

    def log_odds(p: Floats) -> Floats:
        return np.log((p + _ODDS_FLOOR) / (1 - p + _ODDS_FLOOR)) / 3

    knot = here(knots) > np.maximum(here(guided), _LEAST)
    agreement = float(looked_up(n, own, *guided[:2]) @ guided[2]) / (float(guided[2].sum()) + 1)
    features = [
        *(log_odds(here(each)) for each in (guided, own, carried.nested, carried.knots)),
        *(stacked(each) for each in (guided, carried.nested, carried.knots)),
        *(rivals(each) for each in (guided, carried.nested, carried.knots)),
        carried.unpaired[i] + carried.unpaired[j],
        knot,
        np.full(len(i), carried.sharpness),
        np.full(len(i), agreement),
        np.full(len(i), np.tanh(nats / _CLEAR_NATS)),
    ]
    share = np.minimum(here(carried.nested) + here(carried.knots), 1)
    return Candidates(i, j, knot, share, np.array(features, dtype=float))


def probabilities(length: int, found: Candidates, layers: Tables) -> Floats:
    """The network's, scaled down where those of one base add up to more than 1."""
    p = logistic(Perceptron(layers, NETWORK, found.features, "tanh").outputs).astype(float)
    total = np.maximum(at_bases(length, (found.i, found.j, p)), 1)
    return np.asarray(p / np.maximum(total[found.i], total[found.j]))


@cache
def shipped_layers() -> Tables:
    """What ``python -m tools.train template`` makes."""
    record = json.loads(Path(__file__).with_name("network.json").read_text())
    shapes = perceptron_shapes(NETWORK, FEATURES, HIDDEN)
    return tables_from_json(NETWORK, shapes, record, np.float64)
