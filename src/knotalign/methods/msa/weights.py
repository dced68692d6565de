"""The default method's trained numbers, and the small networks that some of them make up."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign.learn.network import Tables, perceptron_shapes, tables_from_json, tables_to_json
from knotalign.methods.fold_align.hmm import PairHmm, hmm_from_json, hmm_to_json
from knotalign.methods.fold_align.log_linear import RESIDUE_FEATURES

Floats = NDArray[np.float32]

FAMILY_FEATURES = 10
MATCH_FEATURES = 41
PAIR_FEATURES = 22

WIDTHS = 32, 32  # of the hidden layers; set by hand
_KIND = "msa-weights"


SHAPES = perceptron_shapes("pairs", PAIR_FEATURES, *WIDTHS)
for _regime in ("given", "predicted"):
    SHAPES[f"{_regime}.first"] = (RESIDUE_FEATURES,) * 2
    SHAPES[f"{_regime}.later"] = (RESIDUE_FEATURES + FAMILY_FEATURES,) * 2
    SHAPES |= perceptron_shapes(_regime, MATCH_FEATURES, *WIDTHS)


@dataclass(frozen=True)
class Weights:
    """The ``given`` tables are for two sequences that both came with a structure."""

    hmm: PairHmm
    tables: Tables


def weights_to_json(weights: Weights) -> dict[str, Any]:
    return tables_to_json(_KIND, weights.tables) | {"hmm": hmm_to_json(weights.hmm)}


def weights_from_json(record: Any) -> Weights:
    tables = tables_from_json(_KIND, SHAPES, record)
    return Weights(hmm_from_json(record["hmm"]), tables)


@cache
def shipped_weights() -> Weights:
    """The numbers that ``python -m tools.train msa`` makes."""
    return weights_from_json(json.loads(Path(__file__).with_suffix(".json").read_bytes()))
