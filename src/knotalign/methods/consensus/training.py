"""Fitting the two networks of the consensus to curated alignments, by maximum likelihood."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.learn.classifier import train_classifier
from knotalign.learn.network import Tables
from knotalign.learn.optimiser import Adam
from knotalign.methods.consensus.structure import WIDTHS, Candidates, bare_rows
from knotalign.methods.fold.parser import DEFAULT_MEMORY
from knotalign.rna.alignment import Alignment
from knotalign.rna.structure import Structure, pair_ends

# These were set by hand.
_RATE = 0.004  # Adam's first learning rate
_KNOTTED_WEIGHT = 5  # how many nested families a knotted one counts for, as knotted ones are few
_FALSE_KEPT = 0.2  # the share of false pairs that the first network is shown

# The L2 penalty on the weights, chosen after cross-validating three values from 1e-4 to 3e-3.
_DECAY = 2e-3


class Example(NamedTuple):
    candidates: Candidates
    structure: Structure

    @classmethod
    def of(cls, family: Alignment) -> "Example":
        assert family.structure is not None
        return cls(
            Candidates.of(*bare_rows(family), _core.Budget(DEFAULT_MEMORY)), family.structure
        )

    def labels(self) -> NDArray[np.bool_]:
        (i, j), width = pair_ends(self.structure), self.structure.length
        left, right = (self.candidates.places[ends] for ends in self.candidates.cells)
        return np.isin(left * width + right, i * width + j)

    def weight(self) -> float:
        """A large structure counts for more than a small one, but not in proportion."""
        knotted = _KNOTTED_WEIGHT if self.structure.crossing_pairs else 1
        return float(knotted * (30 / (len(self.structure.pairs) + 10)) ** 0.5)


def train_consensus(examples: list[Example], steps: int = 3000) -> Tables:
    """The second network learns from what the first makes of the same examples."""
    first = _trained("first", examples, _FALSE_KEPT, steps)
    later = [Example(candidates.in_context(first), own) for candidates, own in examples]
    return first | _trained("second", later, 1, steps)


def _trained(name: str, examples: list[Example], false_kept: float, steps: int) -> Tables:
    rng, parts = np.random.default_rng(0), []
    for example in examples:
        labels = example.labels()
        kept = labels | (rng.random(len(labels)) < false_kept)
        weights = example.weight() * np.where(labels[kept], 1, 1 / false_kept)
        parts.append((example.candidates.features[:, kept], labels[kept], weights))
    features, labels, weights = map(np.hstack, zip(*parts, strict=True))
    optimiser = Adam(_RATE, steps, l2=_DECAY)
    return train_classifier(name, WIDTHS, (features, labels, weights / weights.mean()), optimiser)
