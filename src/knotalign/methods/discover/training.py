"""Training of the network in ``evidence``, on homologs with trusted structures."""

from collections.abc import Iterable, Iterator

import numpy as np

from knotalign import _core
from knotalign.learn.classifier import train_classifier
from knotalign.learn.network import Array, Tables
from knotalign.learn.optimiser import Adam
from knotalign.methods.discover.evidence import NETWORK, WIDTHS, pair_features
from knotalign.methods.discover.homologs import Homologs
from knotalign.methods.fold.parser import DEFAULT_MEMORY
from knotalign.methods.msa.default import align_members
from knotalign.rna.sequence import Sequence

Example = tuple[Array, Array, Array]

# All four were set by hand.
_FALSE_SHARE = 0.25  # of the false pairs, so many are kept
_CROSSING_WEIGHT = 2  # of a true crossing pair in the loss, against 1 for a nested one
_RATE = 0.005  # Adam's first learning rate
_L2 = 5e-4  # the penalty on the weights


def labelled_pairs(members: list[Sequence]) -> Iterator[Example]:
    """Each member's features, labels and weights, after ``msa`` has aligned the bare sequences."""
    rng, bare = np.random.default_rng(0), [Sequence(each.name, each.residues) for each in members]
    found = pair_features(Homologs(bare, align_members(bare)), _core.Budget(DEFAULT_MEMORY))
    for member, ((i, j), features) in zip(members, found, strict=True):
        assert member.structure is not None
        pairs, true = list(zip(i.tolist(), j.tolist(), strict=True)), set(member.structure.pairs)
        labels = np.array([pair in true for pair in pairs], dtype=bool)
        crossing = np.array([pair in member.structure.crossing_pairs for pair in pairs], dtype=bool)
        weights = np.where(labels, np.where(crossing, _CROSSING_WEIGHT, 1), 1 / _FALSE_SHARE)
        kept = labels | (rng.random(len(labels)) < _FALSE_SHARE)
        yield features[:, kept], labels[kept], weights[kept]


def train_evidence(examples: Iterable[Example], steps: int = 2500) -> Tables:
    features, labels, weights = map(np.hstack, zip(*examples, strict=True))
    optimiser = Adam(_RATE, steps, l2=_L2)
    return train_classifier(NETWORK, WIDTHS, (features, labels, weights), optimiser)
