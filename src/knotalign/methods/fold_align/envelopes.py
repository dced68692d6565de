"""The default: posteriors of structural alignment, inside envelopes on matches and on pairs.

Heuristic. A pair HMM, steered by how each sequence folds alone, draws a band around the matches
that it finds plausible. Inside it, the pair grammar may use the consensus pairs that are likeliest
by the two foldings and the HMM.
"""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode.pairs import PairProbabilities
from knotalign.methods.fold.api import pair_probabilities
from knotalign.methods.fold_align.chart import Chart, Integers, Posteriors, Side, Weights
from knotalign.methods.fold_align.grammar import Floats, PairGrammar, edge_transitions
from knotalign.methods.fold_align.hmm import match_probabilities
from knotalign.methods.fold_align.log_linear import Features, features_of, shipped_log_linear_model
from knotalign.methods.fold_align.pins import Pin, pinned_band
from knotalign.rna.sequence import Sequence
from knotalign.support.options import Shared
from knotalign.support.sizes import check_memory, table_bytes

# These trade time for accuracy, and were chosen by hand.
LEAST_MATCH = 4e-4  # the band holds the matches to which the pair HMM gives more than this
CELLS_PER_RESIDUE = 40  # a band with more cells is narrowed
COUPLES_PER_RESIDUE = 15  # the most consensus pairs that the grammar may use
GUIDE_POWER = 0.5  # the power of the HMM's posteriors in ranking a consensus pair
LEAST_COUPLE = -10.0  # the least log weight of a consensus pair in that ranking
FLOOR = 1e-4  # the least posterior of a consensus pair that is reported

_BYTES_PER_MATCH = 64  # an estimate, for each two residues
_PIN_BONUS = 60  # log odds that force the HMM through a pin; set by hand


def default_posteriors(
    grammar: PairGrammar,
    a: Sequence,
    b: Sequence,
    pairs_a: PairProbabilities | None = None,
    pairs_b: PairProbabilities | None = None,
    *,
    pins: Collection[Pin] = (),
    max_memory: int | str = Shared.max_memory.default,
    budget: _core.Budget | None = None,
) -> Posteriors:
    """The probabilities of matches and of consensus pairs. ``log_partition`` is only a weight.

    ``pairs_a`` and ``pairs_b`` are pair probabilities (i, j, p); without them the sequences are
    folded. Every alignment holds the ``pins``, which ``checked_pins`` has passed.
    """
    budget = budget or _core.Budget(table_bytes(max_memory))
    check_memory(_BYTES_PER_MATCH * len(a) * len(b), budget)
    x, y = _features(a, pairs_a, budget), _features(b, pairs_b, budget)
    model = shipped_log_linear_model()
    bonus = model.bonus(x, y)
    pinned = tuple(np.array(list(pins), dtype=np.intp).reshape(-1, 2).T)
    bonus[pinned] = _PIN_BONUS
    guide = match_probabilities(grammar.hmm, a, b, bonus, budget)
    guide[pinned] = 1
    logs = guide_logs(guide)
    allowed = pinned_band(pins, len(a), len(b))
    band = np.clip(likely_band(guide), allowed[:, :1], allowed[:, 1:])
    couples = likely_couples(x, y, logs, band, budget)
    return Chart(model.weights(grammar, x, y, logs), band, budget, couples).posteriors(FLOOR)


def _features(
    sequence: Sequence, pairs: PairProbabilities | None, budget: _core.Budget
) -> Features:
    if pairs is None:
        pairs = pair_probabilities(sequence, budget)
    return features_of(sequence, pairs)


def guide_logs(guide: NDArray[np.float32]) -> Floats:
    return np.asarray(np.log(guide + np.float32(LEAST_MATCH)), dtype=np.float64)


def likely_band(guide: NDArray[np.float32]) -> Integers:
    """The narrowest rising band that holds the plausible matches, or as many as a limit allows."""
    n, m = guide.shape
    least = LEAST_MATCH
    while True:
        band = np.tile(np.array([m, 0], dtype=np.int32), (n + 1, 1))
        plausible = guide > least
        rows = np.flatnonzero(plausible.any(axis=1))
        if len(rows):
            first, end = plausible[rows].argmax(axis=1), m - plausible[rows, ::-1].argmax(axis=1)
            band[rows + 1] = np.column_stack([first + 1, end])
            band[rows, 0] = np.minimum(band[rows, 0], first)
            band[rows, 1] = np.maximum(band[rows, 1], end - 1)
        band[0, 0], band[n, 1] = 0, m
        low, high = np.minimum.accumulate(band[::-1, 0])[::-1], np.maximum.accumulate(band[:, 1])
        # Where two rows do not overlap, both widen to span the gap.
        low, high = np.minimum(low, np.r_[0, high[:-1]]), np.maximum(high, np.r_[low[1:], m])
        if (high - low).sum() <= CELLS_PER_RESIDUE * (n + m) or least > 0.01:
            return np.column_stack([low, high]).astype(np.int32)
        least *= 2


def likely_couples(
    a: Features, b: Features, logs: Floats, band: Integers, budget: _core.Budget
) -> Integers:
    """The consensus pairs that the foldings and the guide make likeliest."""
    first, second = (
        Side(np.zeros(len(one.codes)), one.pairs, np.log(one.probabilities), 0 * one.kinds)
        for one in (a, b)
    )
    edges = np.zeros(len(edge_transitions()))
    ranking = Weights(edges, logs, GUIDE_POWER * logs, np.zeros((1, 1)), first, second)
    count = COUPLES_PER_RESIDUE * (len(a.codes) + len(b.codes))
    return Chart(ranking, band, budget).heaviest(count, LEAST_COUPLE)
