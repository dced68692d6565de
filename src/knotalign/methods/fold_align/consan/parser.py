"""Structural alignment of two sequences by the pair grammar, in full or inside an envelope."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from knotalign import _core
from knotalign.methods.fold.constraints import unread
from knotalign.methods.fold_align.chart import Chart, Parse, Posteriors, Side, Weights
from knotalign.methods.fold_align.grammar import PairGrammar, edge_transitions
from knotalign.methods.fold_align.pins import pinned_band
from knotalign.rna.alphabet import CODES, SHARES, encode
from knotalign.rna.sequence import Sequence
from knotalign.support.options import Shared
from knotalign.support.sizes import check_memory, table_bytes

MIN_HAIRPIN = 3  # the fewest bases in a hairpin loop, as in ViennaRNA

_BYTES_PER_MATCH = 24  # an estimate, for each two residues
_BYTES_PER_PAIR = 80  # an estimate, for each base pair that the envelope allows


@dataclass(frozen=True)
class Envelope:
    """What a structural alignment may use (Holmes 2005). None allows everything.

    ``band[i]``, for i from 0 to len(a), is the least and the greatest number of residues of b that
    may go with the first i of a. ``pairs_a`` and ``pairs_b`` list the pairs (i, j) that each
    sequence may form; without a list, any two residues may that enclose at least three, outside
    long runs of N.
    """

    band: ArrayLike | None = None
    pairs_a: ArrayLike | None = None
    pairs_b: ArrayLike | None = None


class PairParser:
    """Exact inside its envelope. With none it takes O(n^2 m^2) memory and O(n^3 m^3) time.

    A ``budget`` takes the place of ``max_memory``, and lets another thread cancel the work.
    """

    def __init__(
        self,
        grammar: PairGrammar,
        a: Sequence,
        b: Sequence,
        *,
        envelope: Envelope | None = None,
        max_memory: int | str = Shared.max_memory.default,
        budget: _core.Budget | None = None,
    ) -> None:
        envelope = envelope or Envelope()
        budget = budget or _core.Budget(table_bytes(max_memory))
        x, y = encode(a.residues), encode(b.residues)
        sides = (x, envelope.pairs_a), (y, envelope.pairs_b)
        listed = sum(len(codes) ** 2 / 2 for codes, pairs in sides if pairs is None)
        check_memory(_BYTES_PER_MATCH * len(x) * len(y) + _BYTES_PER_PAIR * listed, budget)
        weights = Weights(
            edge_transitions() @ np.log(grammar.transitions),
            grammar.loop_odds[x][:, y],
            np.zeros((len(x), len(y))),
            grammar.stem_odds,
            _side(a, envelope.pairs_a),
            _side(b, envelope.pairs_b),
        )
        band = pinned_band((), len(x), len(y)) if envelope.band is None else envelope.band
        self._chart = Chart(weights, np.asarray(band), budget)
        # The chart works in odds against emitting every residue singly.
        self._singly = float(np.log(SHARES[np.concatenate([x, y])] @ grammar.singles).sum())

    def best(self) -> Parse:
        """The likeliest structural alignment, and its joint probability with the sequences."""
        parse = self._chart.best()
        return replace(parse, log_probability=parse.log_probability + self._singly)

    def posteriors(self, floor: float = 1e-7) -> Posteriors:
        """Consensus pairs no likelier than ``floor`` are left out, with the loops they close."""
        found = self._chart.posteriors(floor)
        return replace(found, log_partition=found.log_partition + self._singly)


def _side(sequence: Sequence, allowed: ArrayLike | None) -> Side:
    codes = encode(sequence.residues)
    if allowed is None:
        pairs = np.column_stack(np.triu_indices(len(codes), MIN_HAIRPIN + 1))
        pairs = pairs[~np.isin(pairs, list(unread(sequence))).any(axis=1)]
    else:
        pairs = np.unique(np.asarray(allowed, dtype=np.intp).reshape(-1, 2), axis=0)
    kinds = CODES * codes[pairs[:, 0]] + codes[pairs[:, 1]]
    return Side(np.zeros(len(codes)), pairs, np.zeros(len(pairs)), kinds)
