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
from knotalign.methods.fold.template.stems import near_knots, stems
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import CANONICAL, encode
from knotalign.rna.sequence import Sequence

NETWORK = "template"
FEATURES = 19
HIDDEN = 8  # units in the hidden layer; the best of 4, 6 and 8 on the training cases
# These were set by hand.
_LEAST = 0.01  # the least probability, from any source, of a candidate
_ODDS_FLOOR = 0.003  # keeps log odds finite
_CLEAR_NATS = 20  # the scale of scores above which homology is not in doubt
_CLEAR_BITS = 50  # the same for bits
_NEAR, _STEM_PAIRS, _STEM_STRENGTH = 0.05, 4, 5  # the least that a stem near a knot must have
_NESTABLE = 0.02  # such a stem is taken for a knot if the guided ensemble gives it less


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
    bits: float,
) -> Candidates:
    """From the target's ``own`` ensemble, the one ``guided`` by the template, and its knots.

    A knot's stem may be a pair longer at either end than the template's, or lie near it in
    another register. ``nats`` and ``bits`` score the target, summed over its alignments.
    """
    n, codes = len(target), encode(target.residues)
    a, b, share = carried.knots
    a, b, share = joined((a + step, b - step, share) for step in (-1, 0, 1))
    inside = (a >= 0) & (b < n)
    a, b, share = a[inside], b[inside], share[inside]
    possible = CANONICAL[codes[a], codes[b]] & (b - a > 3)
    knots = summed(n, a[possible], b[possible], share[possible])
    near, free = near_knots(target, carried.knots), 1 - np.minimum(at_bases(n, guided), 1)
    length, _, free_strength = stems(target, *near[:2], free)
    likely = (near[2] > _NEAR) & (length >= _STEM_PAIRS) & (free_strength > _STEM_STRENGTH)
    shifted = near[0][likely], near[1][likely], near[2][likely]
    i, j, p = summed(n, *joined((own, guided, knots, shifted)))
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
    knot |= (here(shifted) > 0) & (here(guided) < _NESTABLE)
    _, strength, free_strength = stems(target, i, j, free) / 10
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
        np.log1p(5 * looked_up(n, near, i, j)) / 2,
        strength,
        free_strength * knot,
        np.full(len(i), np.tanh(bits / _CLEAR_BITS)),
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
