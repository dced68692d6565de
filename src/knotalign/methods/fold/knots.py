"""Crossing stems for a nested structure. Both ways are heuristics."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from knotalign.decode.pairs import Positions, Weights, heaviest_nested, most_accurate
from knotalign.learn.network import Perceptron, Tables, tables_from_json, tables_to_json
from knotalign.methods.fold.knot_features import FEATURES, Candidates
from knotalign.rna.structure import Structure, pair_ends

NETWORK = "knots"
# These were set by hand.
HIDDEN = 8  # units in the hidden layer

_LEAST_PROBABILITY = 0.2  # the probability above which a crossing pair gains
_DISPLACEMENT_COST = 0.1  # the factor on the probability of the nested pairs that it displaces
_SHORTEST_STEM = 3  # the fewest stacked pairs in a crossing stem


def knotted(
    length: int, i: Positions, j: Positions, p: Weights, gamma: float = 1.0, threshold: float = 0.05
) -> Structure:
    """``most_accurate``, and a layer of the pairs above ``threshold`` among the bases it leaves.

    These are the two levels of IPknot (Sato et al. 2011), chosen in turn. It needs no letters, so
    the positions may be columns.

    >>> i, j = np.array([0, 1, 2, 4, 5, 6]), np.array([10, 9, 8, 14, 13, 12])
    >>> knotted(15, i, j, np.repeat([0.7, 0.2], 3)).to_brackets()
    '(((.[[[.))).]]]'
    """
    nested = most_accurate(length, i, j, p, gamma)
    free = np.ones(length, dtype=bool)
    free[np.concatenate(pair_ends(nested))] = False
    return _overlaid(nested, i, j, np.where(free[i] & free[j], p - threshold, 0))


def with_crossing_stems(nested: Structure, found: Candidates) -> Structure:
    """Add the candidates that a trained network finds likely. They may displace doubtful pairs."""
    return with_likely_pairs(nested, found.i, found.j, crossing_log_odds(found), found.displaced)


def crossing_log_odds(found: Candidates) -> Weights:
    """The network's log odds that each candidate is a pair."""
    return Perceptron(_network(), NETWORK, found.features.T, "tanh").outputs


def with_likely_pairs(
    nested: Structure, i: Positions, j: Positions, log_odds: Weights, displaced: Weights
) -> Structure:
    gains = 1 / (1 + np.exp(-log_odds)) - _LEAST_PROBABILITY - _DISPLACEMENT_COST * displaced
    return _overlaid(nested, i, j, gains)


def _overlaid(nested: Structure, i: Positions, j: Positions, gains: Weights) -> Structure:
    """``nested`` under the heaviest layer of these pairs, less its short stems and loose ones."""
    chosen = heaviest_nested(nested.length, i, j, gains)
    layer = set(zip(i[chosen].tolist(), j[chosen].tolist(), strict=True))
    while layer:
        taken = set().union(*layer)
        whole = Structure(nested.length, [*layer, *filter(taken.isdisjoint, nested.pairs)])
        crossing = layer & whole.crossing_pairs
        stacks = ({(a + k, b - k) for k in range(_SHORTEST_STEM)} for a, b in crossing)
        kept = set().union(*filter(crossing.issuperset, stacks))
        if kept == layer:
            return whole
        layer = kept
    return nested


def network_to_json(layers: Tables) -> dict[str, Any]:
    hidden, output = layers.values()
    return tables_to_json(NETWORK, {"hidden": hidden, "output": output[:, 0]})


@cache
def _network() -> Tables:
    """The layers that ``python -m tools.train knots`` makes."""
    record = json.loads(Path(__file__).with_suffix(".json").read_text())
    shapes = {"hidden": (FEATURES + 1, HIDDEN), "output": (HIDDEN + 1,)}
    hidden, output = tables_from_json(NETWORK, shapes, record, np.float64).values()
    return {f"{NETWORK}.0": hidden, f"{NETWORK}.1": output[:, None]}
