"""The default method's trained numbers, and the small networks that some of them make up."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.fold_align.blend import RESIDUE_FEATURES
from knotalign.methods.fold_align.hmm import PairHmm, hmm_from_json, hmm_to_json
from knotalign.support.stored import check_header, header, stored_array

Floats = NDArray[np.float32]
Tables = dict[str, Floats]
Shapes = dict[str, tuple[int, int]]

FAMILY_FEATURES = 10
MATCH_FEATURES = 41
PAIR_FEATURES = 22

_WIDTH = 32
_KIND = "msa-weights"
_VERSION = 1


def network_shapes(name: str, features: int) -> Shapes:
    """The last row of each layer is its bias."""
    sizes = (features + 1, _WIDTH), (_WIDTH + 1, _WIDTH), (_WIDTH + 1, 1)
    return {f"{name}.{depth}": size for depth, size in enumerate(sizes)}


SHAPES = network_shapes("pairs", PAIR_FEATURES)
for _regime in ("given", "predicted"):
    SHAPES[f"{_regime}.first"] = (RESIDUE_FEATURES,) * 2
    SHAPES[f"{_regime}.later"] = (RESIDUE_FEATURES + FAMILY_FEATURES,) * 2
    SHAPES |= network_shapes(_regime, MATCH_FEATURES)


@dataclass(frozen=True)
class Weights:
    """The ``given`` tables are for two sequences that both came with a structure."""

    hmm: PairHmm
    tables: Tables


class Perceptron:
    """A network of two hidden layers, applied to each column of ``features``."""

    def __init__(self, tables: Tables, name: str, features: Floats) -> None:
        self._layers = {f"{name}.{depth}": tables[f"{name}.{depth}"] for depth in range(3)}
        self._inputs: list[Floats] = []
        for layer in self._layers.values():
            if self._inputs:
                np.maximum(features, 0, out=features)
            self._inputs.append(features)
            features = layer[:-1].T @ features
            features += layer[-1][:, None]
        self.outputs: Floats = features[0]

    def gradient(self, slopes: Floats) -> Tables:
        """The gradient of an objective by the layers, given its gradient by the outputs."""
        gradient, slopes = {}, slopes[None]
        for depth, (name, layer) in reversed(list(enumerate(self._layers.items()))):
            inputs = self._inputs[depth]
            gradient[name] = np.vstack([inputs @ slopes.T, slopes.sum(axis=1)])
            if depth:
                slopes = (layer[:-1] @ slopes) * (inputs > 0)
        return gradient


def log_scale(probabilities: Floats) -> Floats:
    """A logarithm that takes 0 to 0, and 1 to about 2."""
    return np.asarray(np.log(1 + 500 * probabilities) / 3, dtype=np.float32)


def tables_to_json(kind: str, tables: Tables) -> dict[str, Any]:
    rounded = {name: table.astype(float).round(4).tolist() for name, table in tables.items()}
    return header(kind, _VERSION) | rounded


def tables_from_json(kind: str, shapes: Shapes, record: Any) -> Tables:
    check_header(record, kind, _VERSION)
    return {name: stored_array(record, (name,), shapes[name]).astype(np.float32) for name in shapes}


def weights_to_json(weights: Weights) -> dict[str, Any]:
    return tables_to_json(_KIND, weights.tables) | {"hmm": hmm_to_json(weights.hmm)}


def weights_from_json(record: Any) -> Weights:
    tables = tables_from_json(_KIND, SHAPES, record)
    return Weights(hmm_from_json(record["hmm"]), tables)


@cache
def shipped_weights() -> Weights:
    """The numbers that ``tools/train_msa.py`` makes."""
    return weights_from_json(json.loads(Path(__file__).with_suffix(".json").read_bytes()))
