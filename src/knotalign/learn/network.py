"""Dense layers with backpropagation. Every trained network in the package is made of them."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from knotalign.support.stored import check_header, header, stored_array

Array = NDArray[Any]
Tables = dict[str, Array]
Shapes = dict[str, tuple[int, int]]
Activation = Literal["linear", "relu", "tanh"]

_VERSION = 1
_ROWS_AT_ONCE = 2048  # bounds the copy that lays a layer's inputs side by side; set by hand


class Network:
    """One pass through named layers, each used once. The last row of a layer is its bias.

    Inputs and outputs have a row for each example. ``backward`` fills ``gradients``, from
    inputs that are kept only if the network ``learns``.

    >>> network = Network({"sum": np.array([[1.0], [1.0], [0.5]])})
    >>> network.forward("sum", np.array([[2.0, 3.0]])).tolist()
    [[5.5]]
    >>> network.backward("sum", np.ones((1, 1))).tolist(), network.gradients["sum"].T.tolist()
    ([[1.0, 1.0]], [[2.0, 3.0, 1.0]])
    """

    def __init__(self, weights: Mapping[str, Array], *, learns: bool = True) -> None:
        self._weights, self._learns = weights, learns
        self._seen: dict[str, tuple[tuple[Array, ...], Array, Activation]] = {}
        self.gradients: Tables = {}

    def forward(self, name: str, *parts: Array, activation: Activation = "linear") -> Array:
        """The layer's outputs for the parts, laid side by side."""
        outputs = self._affine(parts, self._weights[name])
        if activation == "relu":
            np.maximum(outputs, 0, out=outputs)
        elif activation == "tanh":
            np.tanh(outputs, out=outputs)
        if self._learns:
            self._seen[name] = parts, outputs, activation
        return outputs

    def _affine(self, parts: tuple[Array, ...], layer: Array) -> Array:
        if len(parts[0]) <= _ROWS_AT_ONCE:
            return np.asarray(_with_ones(parts) @ layer)
        blocks = (slice(i, i + _ROWS_AT_ONCE) for i in range(0, len(parts[0]), _ROWS_AT_ONCE))
        return np.vstack([self._affine(tuple(x[rows] for x in parts), layer) for rows in blocks])

    def backward(self, name: str, slopes: Array) -> Array:
        """The gradient of a loss by the layer's inputs, given that by its outputs."""
        parts, outputs, activation = self._seen[name]
        if activation != "linear":
            slopes = slopes * (outputs > 0 if activation == "relu" else 1 - outputs**2)
        self.gradients[name] = _with_ones(parts).T @ slopes
        return np.asarray(slopes @ self._weights[name].T)[:, :-1]


def _with_ones(parts: tuple[Array, ...]) -> Array:
    return np.hstack([*parts, np.ones((len(parts[0]), 1), parts[0].dtype)])


class Perceptron(Network):
    """The layers ``name.0``, ``name.1``, … in a chain: one output for each column of features."""

    def __init__(
        self, tables: Tables, name: str, features: Array, activation: Activation = "relu"
    ) -> None:
        super().__init__(tables)
        *hidden, last = (
            key for depth in range(len(tables)) if (key := f"{name}.{depth}") in tables
        )
        values = features.T
        for layer in hidden:
            values = self.forward(layer, values, activation=activation)
        self.outputs: Array = self.forward(last, values)[:, 0]

    def _affine(self, parts: tuple[Array, ...], layer: Array) -> Array:
        """Examples are many here, so they are not copied, and the outputs lie as they do."""
        (inputs,) = parts
        shape = len(inputs), layer.shape[1]
        outputs = np.empty_like(inputs, np.result_type(inputs, layer), shape=shape)
        np.matmul(inputs, layer[:-1], out=outputs)
        outputs += layer[-1]
        return outputs

    def gradient(self, slopes: Array) -> Tables:
        """The gradient of a loss by the layers, given that by the outputs."""
        self.gradients, slopes = {}, slopes[:, None]
        for layer in reversed(self._seen):
            slopes = self.backward(layer, slopes)
        return self.gradients

    def cross_entropy_gradient(self, labels: Array, weights: Array | float = 1.0) -> Tables:
        """The gradient of the weighted cross-entropy, the outputs being the labels' log odds."""
        return self.gradient(weights * (logistic(self.outputs) - labels))


def perceptron_shapes(name: str, features: int, *widths: int) -> Shapes:
    """The layers of a ``Perceptron`` whose hidden layers have these widths.

    >>> perceptron_shapes("pairs", 5, 8)
    {'pairs.0': (6, 8), 'pairs.1': (9, 1)}
    """
    sizes = enumerate(pairwise((features, *widths, 1)))
    return {f"{name}.{depth}": (inputs + 1, outputs) for depth, (inputs, outputs) in sizes}


def random_layers(shapes: Shapes, rng: "np.random.Generator") -> Tables:
    """Weights under which each layer's outputs vary about as much as its inputs."""
    return {name: rng.normal(0, shape[0] ** -0.5, shape) for name, shape in shapes.items()}


def logistic(log_odds: Array) -> NDArray[np.float32]:
    return np.asarray((1 + np.tanh(log_odds / 2)) / 2, dtype=np.float32)


def tables_to_json(kind: str, tables: Tables) -> dict[str, Any]:
    rounded = {name: table.astype(float).round(4).tolist() for name, table in tables.items()}
    return header(kind, _VERSION) | rounded


def tables_from_json(
    kind: str, shapes: Mapping[str, tuple[int, ...]], record: Any, dtype: type = np.float32
) -> Tables:
    check_header(record, kind, _VERSION)
    return {name: stored_array(record, (name,), shapes[name]).astype(dtype) for name in shapes}
