"""Training of the models of crossing pairs and stems, on sequences with trusted structures."""

from collections.abc import Iterable

import numpy as np

from knotalign import _core
from knotalign.learn.classifier import train_classifier
from knotalign.learn.network import Array, Tables
from knotalign.learn.optimiser import Adam
from knotalign.methods.fold.folding import Folding
from knotalign.methods.fold.grammar import shipped
from knotalign.methods.fold.knot_stems import MODEL, proposals
from knotalign.methods.fold.knots import HIDDEN, NETWORK
from knotalign.methods.fold.parser import DEFAULT_MEMORY
from knotalign.methods.fold.settings import Options
from knotalign.rna.sequence import Sequence

# All three were set by hand.
_FALSE_PER_TRUE = 10  # about so many false pairs are kept for each true one
_PRIOR = 6.0  # the precision of the Gaussian prior on each weight
_RATE = 0.01  # Adam's first learning rate


def _folding(sequence: Sequence) -> Folding:
    return Folding(sequence, shipped("default"), Options(), _core.Budget(DEFAULT_MEMORY))


def labelled_candidates(sequence: Sequence) -> tuple[Array, Array]:
    """The features of each candidate for a crossing pair, and whether it is a true pair."""
    assert sequence.structure is not None
    folding = _folding(sequence)
    found, true = folding.crossing_candidates(*folding.nested()), set(sequence.structure.pairs)
    pairs = zip(found.i.tolist(), found.j.tolist(), strict=True)
    return found.features, np.array([pair in true for pair in pairs], dtype=bool)


def train_knots(examples: Iterable[tuple[Array, Array]], steps: int = 10_000) -> Tables:
    """Fit standardised features and a sample of the false pairs, then undo both in the layers."""
    features, labels = map(np.concatenate, zip(*examples, strict=True))
    share = min(1, _FALSE_PER_TRUE * labels.mean())
    kept = labels | (np.random.default_rng(0).random(len(labels)) < share)
    mean, spread = features.mean(axis=0), features.std(axis=0)
    spread[spread == 0] = 1
    sample = ((features[kept] - mean) / spread).T, labels[kept], np.ones(kept.sum())
    optimiser = Adam(_RATE, steps, l2=_PRIOR / kept.sum())
    layers = train_classifier(NETWORK, (HIDDEN,), sample, optimiser, "tanh")
    hidden, output = layers.values()
    hidden[:-1] /= spread[:, None]
    hidden[-1] -= mean @ hidden[:-1]
    output[-1] += np.log(share)
    return layers


def labelled_stems(sequence: Sequence) -> tuple[Array, Array]:
    """The features of each proposed stem, and the share of its pairs that are true."""
    assert sequence.structure is not None
    folding, true = _folding(sequence), set(sequence.structure.pairs)
    (nested,) = folding.nested()
    found = proposals(nested, folding.crossing_candidates(nested))
    right = [pair in true for pair in zip(found.i.tolist(), found.j.tolist(), strict=True)]
    return found.features, np.bincount(found.stem, right) / np.bincount(found.stem)


def train_knot_stems(examples: Iterable[tuple[Array, Array]], steps: int = 10_000) -> Tables:
    """A logistic regression, fitted to centred features."""
    features, shares = map(np.concatenate, zip(*examples, strict=True))
    mean = features.mean(axis=0)
    sample = (features - mean).T, shares, np.ones(len(shares))
    layers = train_classifier(MODEL, (), sample, Adam(_RATE, steps, l2=1 / len(shares)))
    (layer,) = layers.values()
    layer[-1] -= mean @ layer[:-1]
    return layers
