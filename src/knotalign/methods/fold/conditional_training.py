"""The default grammar's training: the likelihood of structures given their sequences.

This is the objective of CONTRAfold (Do, Woods and Batzoglou 2006). The log weights are linear in
coefficients that related entries share.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from knotalign.learn.network import Array, Tables
from knotalign.learn.optimiser import Adam
from knotalign.methods.fold.grammar import Grammar, by_name, compiled, shipped
from knotalign.methods.fold.language import Distribution
from knotalign.methods.fold.parser import Parser
from knotalign.methods.fold.training import observed_counts
from knotalign.rna.alphabet import CANONICAL
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError

# All four were set by hand.
_BATCH = 8  # sequences in one step
_RATE = 0.055  # Adam's first learning rate
_L2 = 0.003  # the precision of the Gaussian prior, for each sequence
_EPSILON = 0.02  # coefficients whose gradients are smaller than this move little

_PAIRS = CANONICAL[np.ix_([1, 2, 4, 8], [1, 2, 4, 8])]


def train_default_grammar(examples: Iterator[Sequence], steps: int = 600) -> Grammar:
    """Draw from an endless stream of nested structures. The last half of the steps are averaged."""
    grammar = shipped("default")  # for its rules alone
    matrix, origin = _design(grammar), _start(grammar)
    coefficients, average = np.zeros((2, matrix.shape[1]), np.float32)

    def gradients() -> Iterator[Tables]:
        for step in range(1, steps + 1):
            current = _weighted(grammar, origin + matrix @ coefficients)
            surplus = np.sum([_surplus(current, each) for each in islice(examples, _BATCH)], 0)
            flat = np.concatenate([table.ravel() for table in by_name(grammar, surplus).values()])
            yield {"all": flat.astype(np.float32) @ matrix / _BATCH}
            average[:] += (coefficients - average) / max(1, step - steps // 2)

    # The rate falls to about a tenth, not to zero, since averaging removes the noise.
    optimiser = Adam(_RATE, steps + steps // 10, epsilon=_EPSILON, l2=_L2)
    optimiser.minimise({"all": coefficients}, gradients())
    return _weighted(grammar, origin + matrix @ average)


def _surplus(grammar: Grammar, example: Sequence) -> Array:
    """The expected uses of each weight, less those in the trusted structure."""
    observed = observed_counts(grammar, example)
    if observed is None:
        raise InputError(f"the grammar cannot derive the structure of {example.name}")
    return Parser(grammar, example).expected_counts() - observed


def _features(name: str, distribution: Distribution) -> Iterator[Array]:
    """Yield arrays that number a table's entries. Entries with one number share a coefficient."""
    at = np.indices(distribution.shape)

    def joint(*axes: Array) -> Array:
        return np.asarray(np.ravel_multi_index(axes, (64,) * len(axes)))

    if not distribution.of_letters:
        yield joint(*at)
        if name.islower():
            for length in range(sum(distribution.shape)):
                yield at.sum(0) >= length
            if len(at) == 2:
                yield abs(at[0] - at[1])
    elif name in ("stack", "bulge_stack"):
        a, b, c, d = at
        yield np.minimum(joint(a, b, c, d), joint(d, c, b, a))
        yield np.minimum(joint(c, d), joint(d, c))
        yield _PAIRS[c, d]
    elif name in ("pair", "lone"):
        yield joint(*at)
        yield np.minimum(joint(*at), joint(*at[::-1]))
        yield _PAIRS
    elif name != "single":
        yield joint(*at)
        yield from at[-distribution.outcomes :]
        if len(at) > 2:
            yield joint(*at[:2])
            yield joint(*at[2:])


def _design(grammar: Grammar) -> Array:
    """The matrix from coefficients to the log weights of all tables in a row."""
    distributions = compiled(grammar.text)[0].distributions
    ends = np.cumsum([np.prod(each.shape) for each in distributions.values()])
    columns = []
    for end, (name, each) in zip(ends, distributions.items(), strict=True):
        for numbers in _features(name, each):
            for number in np.unique(numbers):
                columns.append(np.zeros(ends[-1], np.float32))
                columns[-1][end - numbers.size : end] = numbers.ravel() == number
    return np.array(columns).T


def _weighted(grammar: Grammar, log_odds: Array) -> Grammar:
    """The grammar whose letters have these odds against a uniform background."""
    parameters = {}
    for name, each in compiled(grammar.text)[0].distributions.items():
        logs, log_odds = np.split(log_odds, [np.prod(each.shape)])
        parameters[name] = np.exp(logs.reshape(each.shape)) / 4 ** (each.outcomes * each.of_letters)
    return replace(grammar, parameters=parameters)


def _start(grammar: Grammar) -> Array:
    """Log weights that know no more than which letters pair, and that loops are rare."""
    tables = []
    for name, each in compiled(grammar.text)[0].distributions.items():
        table = np.zeros(each.shape)
        if name in ("pair", "lone", "stack"):
            table += np.where(_PAIRS, 1.0 if name == "stack" else -1.0, -9.0)
        elif name == "Loop" or (name.islower() and not each.of_letters):
            table -= 1.5
        tables.append(table.ravel())
    return np.concatenate(tables)
