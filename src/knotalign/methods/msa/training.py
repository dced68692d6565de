"""Fitting the default method's weights to trusted alignments, by stochastic gradient descent.

Each round is trained to be right by itself, on what the rounds before it give. For matches the
objective is that of ``fold_align.log_linear_training``; for pairs it is the likelihood.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap

import numpy as np
from numpy.typing import NDArray

from knotalign.learn.network import Perceptron, Shapes, Tables
from knotalign.learn.optimiser import Adam
from knotalign.methods.consensus.members import Cells, Member, own_pairs
from knotalign.methods.fold_align.hmm import PairHmm, match_probabilities
from knotalign.methods.msa.posteriors import ROUNDS, Bonus, Library, Link
from knotalign.methods.msa.weights import SHAPES, Floats, Weights
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.sequence import Sequence

# These were set by hand.
REWARD = 0.6  # nats for a trusted match
RATE = 0.008  # Adam's first learning rate
_POOLING = 0.25  # how far the entries of a table share one scale

_SHORTEST, _LONGEST = 40, 220  # the median length of a family that is used
_ROWS_TRIED = 200  # rows of one seed that an example is picked from


@dataclass(frozen=True)
class Example:
    """Members with their trusted structures, the same without, and their trusted columns."""

    given: list[Member]
    bare: list[Member]
    columns: list[NDArray[np.intp]]


def divergent_example(family: Alignment, size: int, greatest_identity: float) -> Example | None:
    """Rows of like length, each as far as can be from those before; none if they are too alike."""
    codes = code_matrix(family)
    rows = np.unique(np.linspace(0, len(codes) - 1, _ROWS_TRIED).astype(int))
    lengths = (codes[rows] > 0).sum(axis=1)
    typical = np.median(lengths)
    if family.structure is None or not _SHORTEST <= typical <= _LONGEST:
        return None
    if 2 * len(family.structure.pairs) < 0.25 * typical:
        return None
    whole = np.abs(lengths - typical) <= 0.25 * typical
    rows, lengths = rows[whole], lengths[whole]
    if len(rows) < 3:
        return None
    chosen, identities = [len(rows) // 2], []
    while True:
        last = codes[rows[chosen[-1]]]
        same = ((codes[rows] == last) & (last > 0)).sum(axis=1)
        identities.append(same / np.minimum(lengths, lengths[chosen[-1]]))
        nearest = np.max(identities, axis=0)
        if len(chosen) == size or nearest.min() > 0.9:
            break
        chosen.append(int(nearest.argmin()))
    among = np.array(identities)[:, chosen][np.triu_indices(len(chosen), 1)]
    if len(chosen) < 3 or among.mean() > greatest_identity:
        return None
    names, texts = ([each[row] for row in rows[chosen]] for each in (family.names, family.rows))
    given = list(Alignment(tuple(names), tuple(texts), family.structure).sequences(canonical=True))
    bare = [Sequence(each.name, each.residues) for each in given]
    return Example(
        [Member(each, own_pairs(each)) for each in given],
        [Member(each, own_pairs(each)) for each in bare],
        [np.flatnonzero(codes[row]) for row in rows[chosen]],
    )


class TrainingLibrary(Library):
    """A library that sums the gradient of the loss as its rounds go."""

    def __init__(self, weights: Weights, example: Example, given: dict[int, bool]) -> None:
        """``given`` says which rows to use, and whether each shows its structure."""
        members = [(example.given if shown else example.bare)[x] for x, shown in given.items()]
        super().__init__(weights, members, list(range(len(given))))
        self._columns = [example.columns[x] for x in given]
        self._trusted = [example.given[x].pairs for x in given]
        self.gradient: Tables = {}

    def _add(self, gradient: Tables, scale: float) -> None:
        for name, slopes in gradient.items():
            self.gradient[name] = self.gradient.get(name, 0) + np.float32(scale) * slopes

    def saw_pairs(self, x: int, cells: Cells, network: Perceptron) -> None:
        truth = np.zeros((len(self._columns[x]),) * 2, dtype=np.float32)
        truth[self._trusted[x][:2]] = 1
        self._add(network.cross_entropy_gradient(truth[cells]), 1 / len(truth) / len(self.members))

    def saw_matches(self, link: Link, bonus: Bonus, posteriors: Floats) -> None:
        truth = np.equal.outer(*(self._columns[x] for x in link))
        a, b = (self.members[x].sequence for x in link)
        rewarded = bonus.values + np.float32(REWARD) * truth
        slopes = posteriors - match_probabilities(self.weights.hmm, a, b, rewarded)
        form, scale = bonus.left.T @ slopes @ bonus.right, 1 / (len(a) + len(b)) / len(self.links)
        self._add({bonus.table: form + form.T}, scale)
        if bonus.correction:
            cells, network = bonus.correction
            self._add(network.gradient(slopes[cells]), scale)


def untrained_tables(shapes: Shapes) -> Tables:
    """Where training starts: a reward for pairing alike, and networks that add nothing."""
    generator, tables = np.random.default_rng(0), {}
    for name, shape in shapes.items():
        table = tables[name] = np.zeros(shape, dtype=np.float32)
        if name.endswith((".0", ".1")):
            table[:-1] = generator.normal(0, (2 / shape[0]) ** 0.5, table[:-1].shape)
        elif name.endswith((".first", ".later")):
            table[[1, 2, 3], [1, 2, 3]] = 0.8
    return tables


def _subsets(examples: list[Example], steps: int) -> Iterator[tuple[Example, dict[int, bool]]]:
    """Mostly few rows, which are cheap. All show their structures, or none, or rarely some."""
    generator = np.random.default_rng(steps)
    for step in range(steps):
        example = examples[generator.integers(len(examples))]
        size = generator.choice([2, 3, 4, 4, 5, 5, 6, 8])
        rows = generator.permutation(len(example.columns))[:size].tolist()
        shown = 1 if step % 5 < 2 else 0.4 if step % 20 == 2 else 0
        yield example, {row: generator.random() < shown for row in rows}


def train_weights(hmm: PairHmm, examples: list[Example], steps: int = 1600) -> Weights:
    """Each step aligns one set."""
    weights = Weights(hmm, untrained_tables(SHAPES))

    def gradient(example: Example, given: dict[int, bool]) -> Tables:
        library = TrainingLibrary(weights, example, given)
        for _ in range(ROUNDS + 1):
            library.advance()
        return library.gradient

    gradients = starmap(gradient, _subsets(examples, steps))
    Adam(RATE, steps, pooling=_POOLING).minimise(weights.tables, gradients)
    return weights
