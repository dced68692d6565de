"""The network's gradients and the optimiser's steps."""

import numpy as np
import pytest

from knotalign.learn.classifier import train_classifier
from knotalign.learn.network import Perceptron, perceptron_shapes, random_layers
from knotalign.learn.optimiser import Adam, clipped_sums


@pytest.mark.parametrize("activation", ["relu", "tanh"])
@pytest.mark.parametrize("widths", [(), (4,), (5, 4)])
def test_the_gradient_is_the_slope_of_the_cross_entropy(activation, widths):
    rng = np.random.default_rng(0)
    tables = random_layers(perceptron_shapes("n", 3, *widths), rng)
    features, labels, weights = rng.normal(size=(3, 7)), rng.random(7) < 0.5, rng.random(7)

    def loss(tables):
        log_odds = Perceptron(tables, "n", features, activation).outputs
        return weights @ (np.logaddexp(0, log_odds) - labels * log_odds)

    found = Perceptron(tables, "n", features, activation).cross_entropy_gradient(labels, weights)
    assert found.keys() == tables.keys()
    for name, gradient in found.items():
        step = 1e-7 * rng.normal(size=gradient.shape)
        change = loss(tables | {name: tables[name] + step}) - loss(tables)
        assert change == pytest.approx((gradient * step).sum(), rel=1e-3)


def test_adams_first_step_is_the_rate_whatever_the_slope():
    weights = {"a": np.zeros(2), "b": np.zeros(1), "unseen": np.ones(1)}
    gradient = {"a": np.array([1e3, -1e-3]), "b": np.ones(1)}
    Adam(0.1, 10, rate_scales={"b": 2}).minimise(weights, [gradient])
    assert np.concatenate([*weights.values()]) == pytest.approx([-0.1, 0.1, -0.2, 1], rel=1e-4)


def test_the_penalty_moves_the_minimum_towards_zero():
    weights = {"x": np.zeros(1)}
    Adam(0.1, 300, l2=2).minimise(weights, ({"x": weights["x"] - 3} for _ in range(300)))
    assert weights["x"] == pytest.approx([1], abs=0.01)


def test_soap_finds_the_minimum_of_a_skewed_bowl():
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(50, 1)) + 0.05 * rng.normal(size=(50, 4))
    wanted, table = rng.normal(size=(4, 2)), np.zeros((4, 2))
    gradients = ({"table": inputs.T @ inputs @ (table - wanted)} for _ in range(600))
    Adam(0.05, 600, epsilon=1e-6, soap=True).minimise({"table": table}, gradients)
    assert table == pytest.approx(wanted, abs=0.15)


def test_an_outlier_is_cut_down_to_the_typical_norm():
    (total,) = clipped_sums([[{"x": np.array([size])} for size in (1.0, 1.0, -10.0)]])
    assert total["x"] == pytest.approx([1 + 1 - 4])


def test_a_classifier_learns_what_no_line_separates():
    features = np.random.default_rng(0).normal(size=(2, 400))
    labels = features.prod(axis=0) > 0
    tables = train_classifier("n", (8,), (features, labels, np.ones(400)), Adam(0.05, 200))
    assert ((Perceptron(tables, "n", features).outputs > 0) == labels).mean() > 0.95
