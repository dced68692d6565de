"""Training of the network that weighs a template against a sequence's own folding."""

from collections.abc import Iterable

import numpy as np

from knotalign.learn.classifier import train_classifier
from knotalign.learn.network import Tables
from knotalign.learn.optimiser import Adam
from knotalign.methods.fold.template.candidates import HIDDEN, NETWORK, Candidates
from knotalign.rna.structure import Structure

_OPTIMISER = Adam(0.02, 2000, l2=3e-4)  # set by hand


def train_template_network(examples: Iterable[tuple[Candidates, Structure]]) -> Tables:
    """From each target's candidates and true structure. Short and long targets count alike."""
    features, labels, weights = [], [], []
    for found, structure in examples:
        true = set(structure.pairs)
        features.append(found.features)
        labels += [pair in true for pair in zip(found.i.tolist(), found.j.tolist(), strict=True)]
        weights += [1 / structure.length] * len(found.i)
    sample = np.hstack(features), np.array(labels), np.array(weights) / np.mean(weights)
    return train_classifier(NETWORK, (HIDDEN,), sample, _OPTIMISER, "tanh")
