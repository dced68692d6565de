"""Fitting the default's log-linear model to trusted alignments, by stochastic gradient ascent.

The objective is log E[exp(reward)], where an alignment is rewarded for each trusted match and pair
that it has. Small rewards make this the expected accuracy and large ones the conditional
likelihood, and it is defined even where the envelope has lost the trusted alignment. Its gradient
is the features' expectation with the rewards less that without.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.learn.network import Tables
from knotalign.learn.optimiser import Adam
from knotalign.methods.fold.api import pair_probabilities
from knotalign.methods.fold_align import envelopes
from knotalign.methods.fold_align.chart import Chart, Posteriors, Side
from knotalign.methods.fold_align.grammar import Floats, PairGrammar, edge_transitions
from knotalign.methods.fold_align.hmm import match_probabilities
from knotalign.methods.fold_align.log_linear import (
    Features,
    LogLinearModel,
    features_of,
    untrained_model,
)
from knotalign.rna.alignment import Alignment, code_matrix, residue_numbers
from knotalign.rna.alphabet import CANONICAL, SHARES, ungapped
from knotalign.rna.sequence import Sequence

# These were set by hand.
MATCH_REWARD = 0.35  # nats for a trusted match
GUIDE_REWARD = 1.0  # the same, in the pair HMM
PAIR_REWARD = 0.1  # nats for a trusted pair
RATE = 0.025  # Adam's first learning rate
TEMPERING = 0.65  # the factor on the fitted coefficients
BATCH = 8  # examples in one step

_SHORTEST, _LONGEST = 40, 200  # the lengths of an example's sequences
_GREATEST_IDENTITY = 0.52  # between an example's two sequences
_LEAST_MATCHED = 0.7  # the share of the longer sequence that is matched
_LEAST_PAIRED = 0.3  # the share of the shorter that lies in shared pairs
_ROWS_TRIED = 300  # rows of one seed, since each two are compared


@dataclass(frozen=True)
class Example:
    """Two sequences, their trusted matches, and which of their likely pairs are trusted."""

    sequences: tuple[Sequence, Sequence]
    features: tuple[Features, Features]
    matches: NDArray[np.int32]
    trusted_pairs: tuple[NDArray[np.bool_], NDArray[np.bool_]]


def divergent_examples(alignment: Alignment, most: int) -> Iterator[Example]:
    """The least identical pairs of rows, each row once, if well structured and of like size."""
    codes = code_matrix(alignment)[:_ROWS_TRIED]
    present, numbers = (codes > 0).astype(np.float32), residue_numbers(codes)
    columns = np.array(alignment.structure.pairs if alignment.structure else (), dtype=np.intp)
    columns = columns.reshape(-1, 2)
    paired = CANONICAL[codes[:, columns[:, 0]], codes[:, columns[:, 1]]]
    bases = SHARES[codes].reshape(len(codes), -1).astype(np.float32)
    lengths = present.sum(axis=1)
    shorter, longer = np.minimum.outer(lengths, lengths), np.maximum.outer(lengths, lengths)
    identity = bases @ bases.T / np.maximum(shorter, 1)
    fit = (shorter >= _SHORTEST) & (longer <= _LONGEST) & (identity <= _GREATEST_IDENTITY)
    fit &= present @ present.T >= _LEAST_MATCHED * longer
    fit &= 2 * paired.astype(np.float32) @ paired.T >= _LEAST_PAIRED * shorter
    fit = np.triu(fit, 1)
    for _ in range(most):
        if not fit.any():
            return
        rows = list(divmod(int(np.where(fit, identity, 1).argmin()), len(codes)))
        fit[rows] = fit[:, rows] = False
        a, b = (Sequence(alignment.names[row], ungapped(alignment.rows[row])) for row in rows)
        first, second = (features_of(one, pair_probabilities(one)) for one in (a, b))
        shared, key = columns[paired[rows].all(axis=0)], (_LONGEST, 1)
        trusted = (
            np.isin(one.pairs @ key, numbers[row][shared] @ key)
            for row, one in zip(rows, (first, second), strict=True)
        )
        matches = numbers[rows].T[present[rows].all(axis=0)]
        yield Example((a, b), (first, second), matches, (next(trusted), next(trusted)))


def train_log_linear_model(
    grammar: PairGrammar, examples: Iterable[Example], rounds: int = 2
) -> LogLinearModel:
    """Visit each example ``rounds`` times. Rewards make the posteriors too sure, so temper them."""
    examples, generator = list(examples), np.random.default_rng(0)
    order = np.concatenate([generator.permutation(len(examples)) for _ in range(rounds)])
    model, steps = untrained_model(), -(-len(order) // BATCH)

    def loss_gradient(batch: NDArray[np.integer]) -> Tables:
        slopes = [vars(gradient(grammar, model, examples[number])[1]) for number in batch]
        return {name: -np.sum([each[name] for each in slopes], 0) for name in vars(model)}

    gradients = map(loss_gradient, np.array_split(order, steps))
    Adam(RATE, steps, pooling=1).minimise(vars(model), gradients)
    tempered = LogLinearModel(*(TEMPERING * table for table in vars(model).values()))
    return replace(tempered, steering=model.steering)


def gradient(
    grammar: PairGrammar, model: LogLinearModel, example: Example
) -> tuple[float, LogLinearModel]:
    """The objective for each residue, and its slopes. Those of ``steering`` are the HMM's own."""
    a, b = example.features
    budget, bonus = _core.Budget(np.inf), model.bonus(a, b)
    truth = np.zeros_like(bonus)
    truth[*example.matches.T] = 1
    guide = match_probabilities(grammar.hmm, *example.sequences, bonus)
    guided = match_probabilities(grammar.hmm, *example.sequences, bonus + GUIDE_REWARD * truth)
    logs, band = envelopes.guide_logs(guide), envelopes.likely_band(guide)
    couples = envelopes.likely_couples(a, b, logs, band, budget)
    weights = model.weights(grammar, a, b, logs)
    rewarded = replace(
        weights,
        loop_matches=weights.loop_matches + MATCH_REWARD * truth,
        stem_matches=weights.stem_matches + MATCH_REWARD * truth,
        a=_rewarded(weights.a, example.trusted_pairs[0]),
        b=_rewarded(weights.b, example.trusted_pairs[1]),
    )
    (plain, plain_edges), (better, better_edges) = (
        Chart(each, band, budget, couples).expectations(envelopes.FLOOR, count_edges=True)
        for each in (weights, rewarded)
    )
    change = Posteriors(
        better.matches - plain.matches,
        np.concatenate([better.pairs, plain.pairs]),
        np.concatenate([better.pair_probabilities, -plain.pair_probabilities]),
        better.log_partition - plain.log_partition,
    )
    slopes = _slopes(grammar, a, b, logs, change, better_edges - plain_edges, guided - guide)
    size = sum(bonus.shape)
    return change.log_partition / size, LogLinearModel(
        *(table / size for table in vars(slopes).values())
    )


def _rewarded(side: Side, trusted: NDArray[np.bool_]) -> Side:
    return replace(side, pair_weights=side.pair_weights + PAIR_REWARD * trusted)


def _slopes(
    grammar: PairGrammar,
    a: Features,
    b: Features,
    logs: Floats,
    change: Posteriors,
    edges: Floats,
    guide_change: NDArray[np.float32],
) -> LogLinearModel:
    def form(matches: Floats) -> Floats:
        table = a.residue_features.T @ matches @ b.residue_features
        return np.asarray(table + table.T) / 2

    shares, stems = change.pair_probabilities, np.zeros_like(logs)
    for end in (0, 1):
        np.add.at(stems, (change.pairs[:, end], change.pairs[:, end + 2]), shares)
    loops, key = change.matches - stems, (max(logs.shape), 1)
    x = np.searchsorted(a.pairs @ key, change.pairs[:, :2] @ key)
    y = np.searchsorted(b.pairs @ key, change.pairs[:, 2:] @ key)
    transitions = edges[:-1] @ edge_transitions()
    scales = [
        transitions @ np.log(grammar.transitions),
        (loops * grammar.loop_odds[a.codes][:, b.codes]).sum(),
        shares @ grammar.stem_odds[a.kinds[x], b.kinds[y]],
        (loops * logs).sum(),
        (stems * logs).sum(),
    ]
    matched = change.matches.sum(axis=1), change.matches.sum(axis=0)
    return LogLinearModel(
        form(guide_change.astype(np.float64)),
        form(loops),
        form(stems),
        -matched[0] @ a.residue_features - matched[1] @ b.residue_features,
        shares @ (a.pair_features[x] + b.pair_features[y]),
        np.append(transitions, edges[-1]),
        np.array(scales),
    )
