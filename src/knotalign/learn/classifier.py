"""Training of a perceptron that tells true pairs from false ones."""

import numpy as np

from knotalign.learn.network import (
    Activation,
    Array,
    Perceptron,
    Tables,
    perceptron_shapes,
    random_layers,
)
from knotalign.learn.optimiser import Adam

_BATCH = 512  # examples in one step; set by hand


def train_classifier(
    name: str,
    widths: tuple[int, ...],
    examples: tuple[Array, Array, Array],
    optimiser: Adam,
    activation: Activation = "relu",
) -> Tables:
    """Minimise the mean cross-entropy of the examples: features by column, labels and weights."""
    features, labels, weights = examples
    rows, rng = np.ascontiguousarray(features.T), np.random.default_rng(0)
    layers = random_layers(perceptron_shapes(name, len(features), *widths), rng)
    tables = {key: layer.astype(rows.dtype) for key, layer in layers.items()}

    def gradient(_: int) -> Tables:
        batch = rng.integers(len(rows), size=_BATCH)
        network = Perceptron(tables, name, rows[batch].T, activation)
        shares = (weights[batch] / _BATCH).astype(rows.dtype)
        return network.cross_entropy_gradient(labels[batch], shares)

    optimiser.minimise(tables, map(gradient, range(optimiser.steps)))
    return tables
