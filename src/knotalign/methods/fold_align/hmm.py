"""A pair HMM (Durbin et al. 1998): which residues may match, before any structure is known.

An alignment is a set of matches, counted once. Before, between and after them, each sequence leaves
a run of residues unmatched, whose length it draws on its own. The weight of an alignment is the
product of ``odds[x, y]`` over its matches and of these over its runs::

    between matches   w(0) = 1,  w(n) = sum over two parts of open * extend^(n-1)
    at either end     w(0) = 1,  w(n) = open * extend^(n-1)
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import SHARES, encode
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError

BYTES_PER_CELL = 24
"""The most that ``match_probabilities`` takes for each two residues."""

# All were chosen by hand.
_PAIRS_PER_ALIGNMENT = 60  # the most pairs of rows that one alignment gives to training
_EM_ROUNDS = 200  # in fitting the lengths of gaps
_LARGEST_BONUS = 80  # in log odds, so that its exponential fits a float32
_SOFTENING = 0.7  # the power to which the trained odds are raised

Codes = NDArray[np.uint8]
Table = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class PairHmm:
    """The 4 x 4 ``odds`` of a match, and ``(open, extend)`` of brief, lengthy and end ``gaps``."""

    odds: Table
    gaps: Table

    @cached_property
    def _arrays(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return SHARES @ np.array(self.odds) @ SHARES.T, np.array(self.gaps, dtype=np.float64)


def hmm_to_json(hmm: PairHmm) -> dict[str, Any]:
    return {"odds": [*map(list, hmm.odds)], "gaps": [*map(list, hmm.gaps)]}


def hmm_from_json(stored: Any) -> PairHmm:
    try:
        odds, gaps = (np.array(stored[key], dtype=float) for key in ("odds", "gaps"))
    except (KeyError, IndexError, TypeError, ValueError, OverflowError):
        raise InputError("the pair HMM needs tables of numbers, 'odds' and 'gaps'") from None
    for name, table, shape in (("odds", odds, (4, 4)), ("gaps", gaps, (3, 2))):
        if table.shape != shape or not ((table > 0) & (table < 1e9)).all():
            raise InputError(f"the pair HMM's {name} must be {shape[0]} x {shape[1]} and positive")
    return PairHmm(_table(odds), _table(gaps))


def match_probabilities(
    hmm: PairHmm,
    a: Sequence,
    b: Sequence,
    bonus: NDArray[np.floating[Any]] | None = None,
    budget: _core.Budget | None = None,
) -> NDArray[np.float32]:
    """The posterior probability of each match, of shape (len(a), len(b)).

    ``bonus``, of that shape too, is added to the natural log of each match's odds. Exact, by the
    forward and backward sums, in O(nm) time and memory. No length overflows.
    """
    factors = np.zeros(0, dtype=np.float32)
    if bonus is not None:
        if bonus.shape != (len(a), len(b)):
            raise ValueError("the bonus needs one number for each two residues")
        factors = np.exp(np.minimum(bonus, _LARGEST_BONUS), dtype=np.float32).ravel()
    return _core.match_posteriors(
        *hmm._arrays, encode(a.residues), encode(b.residues), factors, budget or _core.Budget(0)
    ).reshape(len(a), len(b))


def train_hmm(alignments: Iterable[Alignment]) -> PairHmm:
    """Count matches and gaps, with a Laplace prior, in a sample of each alignment's pairs of rows.

    Only the less identical half of the sample counts: close pairs align well under any parameters.
    The odds are then softened, since the pairs that need help are more distant still.
    """
    pairs = sorted((pair for each in alignments for pair in _row_pairs(each)), key=_identity)
    if not pairs:
        raise InputError("training needs an alignment with two rows that share a column")
    codes, inner, ends = np.zeros(256), [], []
    for x, y in pairs[: (len(pairs) + 1) // 2]:
        matched = (x > 0) & (y > 0)
        codes += np.bincount(16 * x[matched] + y[matched], minlength=256)
        for row in (x, y):
            runs = np.diff(np.flatnonzero(np.r_[True, matched[row > 0], True])) - 1
            inner.append(runs[1:-1])
            ends.append(runs[[0, -1]])
    joint = SHARES.T @ codes.reshape(16, 16) @ SHARES
    joint = (joint + joint.T) / 2 + 1
    joint /= joint.sum()
    no_gap, inner_gaps = _fit_runs(np.concatenate(inner), (0.3, 0.9))
    _, end_gaps = _fit_runs(np.concatenate(ends), (0.8,))
    odds = no_gap**2 * joint / np.outer(joint.sum(axis=0), joint.sum(axis=0))
    return PairHmm(_table(odds**_SOFTENING), _table(np.vstack([inner_gaps, end_gaps])))


def _row_pairs(alignment: Alignment) -> Iterator[tuple[Codes, Codes]]:
    """Rows half the alignment apart, since neighbours tend to be close relatives."""
    codes = code_matrix(alignment)
    half = len(codes) // 2
    for row in np.linspace(0, half - 1, min(half, _PAIRS_PER_ALIGNMENT), dtype=int):
        x, y = codes[row], codes[row + len(codes) - half]
        if ((x > 0) & (y > 0)).any():
            yield x, y


def _identity(pair: tuple[Codes, Codes]) -> float:
    x, y = pair
    return int(((x == y) & (x > 0)).sum()) / int(min(np.count_nonzero(x), np.count_nonzero(y)))


def _fit_runs(
    runs: NDArray[np.intp], guesses: tuple[float, ...]
) -> tuple[float, NDArray[np.float64]]:
    """The chance of no gap, and (open, extend) of a mixture of geometric lengths, fitted by EM."""
    counts = np.bincount(runs, minlength=2)
    lengths = np.flatnonzero(counts[1:])  # each less its first residue
    extend, gaps = np.array(guesses)[:, None], np.ones((len(guesses), 1))
    for _ in range(_EM_ROUNDS):
        logs = np.log(gaps * (1 - extend)) + lengths * np.log(extend)
        shares = np.exp(logs - logs.max(axis=0))
        shares *= counts[1:][lengths] / shares.sum(axis=0)
        gaps = shares.sum(axis=1, keepdims=True) + 1
        extensions = (shares * lengths).sum(axis=1, keepdims=True) + 1
        extend = extensions / (extensions + gaps)
    none = counts[0] + 1
    return float(none / (none + gaps.sum())), np.hstack([gaps * (1 - extend) / none, extend])


def _table(values: NDArray[np.float64]) -> Table:
    return tuple(tuple(float(f"{value:.6g}") for value in row) for row in values)
