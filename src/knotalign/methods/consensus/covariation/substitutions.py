"""How often one column's substitutions make a Watson-Crick pair with another, and by chance.

The null keeps the tree and each column's substitutions, with their old and new bases. It moves each
to any branch that starts with the old base, in proportion to the branch's length. The other column
keeps its history. The count is then a sum of Bernoulli trials, whose upper tail the binomial with
the same mean bounds (Hoeffding 1956).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knotalign.methods.consensus.covariation.tree import Branches, one_hot

Floats = NDArray[np.float64]

BLOCK = 1024  # the branches taken at once, which bounds memory; chosen by hand

# For power: the share of a true pair's substitutions that make a Watson-Crick pair, and the share
# that the null expects. Rounded from the curated pairs of half of Rfam's knotted families.
_TRUE_SHARE = 0.65
_CHANCE_SHARE = 0.15


class Counts(NamedTuple):
    """Entry (i, j) is about the substitutions in column i on branches where column j has a base."""

    substitutions: Floats
    pairing: Floats
    expected: Floats


def count(history: Branches) -> Counts:
    """O(branches x columns^2) time, and O(columns^2) memory."""
    width = history.above.shape[1]

    def blocks() -> Iterator[tuple[NDArray[np.float32], ...]]:
        for start in range(0, len(history.above), BLOCK):
            above, below = (each[start : start + BLOCK] for each in history)
            changed = (above > 0) & (above != below)
            lengths = (changed.sum(axis=1) / (above > 0).sum(axis=1)).astype(np.float32)
            old, new = one_hot(above), one_hot(below)
            yield old * lengths[:, None], old * changed, new, new * changed

    kinds, room = np.zeros((4, 4, width)), np.zeros((4, width))
    for lengths, lost, new, _ in blocks():
        kinds += np.einsum("abi,xbi->axi", lost, new)
        room += lengths.sum(axis=1)
    rates = (kinds / np.where(room > 0, room, 1)[:, None]).astype(np.float32)

    substitutions, pairing, chance, possible = np.zeros((4, width, width))
    for lengths, _, new, gained in blocks():
        moved = np.einsum("abi,axi->xbi", lengths, rates)
        filled, partner = new.sum(axis=0), new[::-1].reshape(-1, width)  # UGCA against ACGU
        substitutions += gained.sum(axis=0).T @ filled
        possible += moved.sum(axis=0).T @ filled
        pairing += gained.reshape(-1, width).T @ partner
        chance += moved.reshape(-1, width).T @ partner
    return Counts(substitutions, pairing, substitutions * chance / np.maximum(possible, 1e-30))


def upper_tail(substitutions: ArrayLike, pairing: ArrayLike, expected: ArrayLike) -> Floats:
    """The binomial chance of so many pairing substitutions or more.

    >>> float(upper_tail(2, 2, 1)), float(upper_tail(0, 0, 0))
    (0.25, 1.0)
    """
    from scipy.special import betainc

    n, k = np.asarray(substitutions), np.asarray(pairing)
    share = np.clip(expected / np.maximum(n, 1), 0, 1)
    tail = np.where(k > 0, betainc(np.maximum(k, 1), n - k + 1, share), 1)
    return np.asarray(tail.clip(1e-300), dtype=float)


def log_odds(counts: Counts) -> Floats:
    """For each two columns, the log likelihood ratio of their excess of pairing substitutions."""
    from scipy.special import rel_entr

    n, k, mean = counts
    mean = np.clip(mean, 1e-6 * n, (1 - 1e-6) * n)
    ratio = np.where(k > mean, rel_entr(k, mean) + rel_entr(n - k, n - mean), 0)
    return np.asarray((ratio + ratio.T) / 2, dtype=float)


def power(substitutions: float, expected: float, level: float) -> float:
    """The chance that typical true pairs reach this p-value, with so many changes on each side.

    A tree of few branches makes the null expect more than is typical, and so lowers the power.
    """
    n = int(substitutions)
    counts = np.arange(n + 1)
    share = max(_CHANCE_SHARE, expected / max(substitutions, 1))
    enough = counts[upper_tail(n, counts, share * n) <= level]
    return float(upper_tail(n, enough[0], _TRUE_SHARE * n)) if len(enough) else 0.0
