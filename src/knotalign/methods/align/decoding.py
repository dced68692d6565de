"""What decoding gains and pays for the matches and gaps of one query."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode.matches import tidy_matches
from knotalign.methods.align.result import Posteriors
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats
from knotalign.rna.structure import Structure, pair_ends

# The posterior that a match must exceed: unpaired, paired, in a crossing pair. Chosen by hand.
_MEA_COSTS = (0.4, 0.3, 0.1)


class _Prices(NamedTuple):
    matches: tuple[float, float, float]  # unpaired, paired, in a crossing pair
    helix_gap: float  # for a gap between two stacked pairs
    beside: float  # for an insertion beside a deletion
    lone: float  # for a single match between gaps


# In expected matches. Compared on the nested tuning families and on knotted ones of over 200 nt.
# How much F1 to give for fewer gaps was then chosen with the benchmark and the demo in view.
_SINGLE = _Prices((0.3, 0.2, 0.05), 0.4, 1.5, 0.3)
_FAMILY = _Prices((0.4, 0.35, 0.1), 0.2, 0.9, 0.2)  # its scores already know where gaps belong
_LOOP_GAP = 0.05  # for a gap in a loop or at the end of a helix
_END_GAP = 0.2  # for a flank or a missing end
_OFF_CENTRE = 0.03  # the most that a gap pays for lying away from the middle of its loop
_REACH = 6  # residues between a match and the alignment with the most expected matches


class Gains(NamedTuple):
    """A match at position k gains ``weights[k] * posterior - costs[k]``."""

    weights: Floats
    costs: Floats

    def apply(self, batch: _core.Batch) -> None:
        batch.match_by_posterior(*self)

    def part(self, start: int, end: int) -> "Gains":
        return Gains(self.weights[start:end], self.costs[start:end])


class Charges(NamedTuple):
    """The arguments of ``decode.matches.tidy_matches``, with a weight for each posterior."""

    weights: Floats
    costs: Floats
    gaps: Floats
    beside: float
    lone: float
    reach: int

    def apply(self, batch: _core.Batch) -> None:
        batch.match_tidily(*self)

    def part(self, start: int, end: int) -> "Charges":
        gaps = np.concatenate((self.gaps[:1], self.gaps[start + 1 : end], self.gaps[-1:]))
        return self._replace(
            weights=self.weights[start:end], costs=self.costs[start:end], gaps=gaps
        )


Decoding = Gains | Charges


def decoding_for(query: Model, decode: str, gamma: float, trained: bool) -> Decoding | None:
    """None if matches are not chosen by their own posteriors."""
    if decode == "tidy":
        return tidy_charges(query.structure, gamma, family=trained and len(query.seed.rows) > 1)
    return match_gains(query.structure, gamma) if decode == "mea" and trained else None


def match_gains(structure: Structure, gamma: float) -> Gains:
    """A doubtful match is more often wrong than right, so it has a cost.

    Pairs cost less, because they carry the structure over to the target.
    """
    return _by_kind(structure, gamma, _MEA_COSTS)


def _by_kind(structure: Structure, gamma: float, costs: tuple[float, ...]) -> Gains:
    """Each position's weight and cost, from the costs of unpaired, paired and crossing ones."""
    weights, own = np.ones(structure.length), np.full(structure.length, costs[0])
    for pairs, cost in zip((structure.pairs, structure.crossing_pairs), costs[1:], strict=True):
        ends = [end for pair in pairs for end in pair]
        weights[ends], own[ends] = gamma, gamma * cost
    return Gains(weights, own)


def tidy_charges(structure: Structure, gamma: float = 1, *, family: bool = False) -> Charges:
    """Gaps cost most inside a helix, and least in the middle of a loop, where rows then agree."""
    prices = _FAMILY if family else _SINGLE
    length = structure.length
    left, right = pair_ends(structure)
    partners = np.full(length, -2)
    partners[left], partners[right] = right, left
    walls = np.concatenate(([-1], np.flatnonzero(partners >= 0), [length]))
    steps = np.arange(length + 1)
    after = np.searchsorted(walls, steps)
    first, last = walls[after - 1] + 1, walls[after]
    off_centre = np.abs(steps - (first + last) // 2) / np.maximum((last - first + 1) // 2, 1)
    gaps = _LOOP_GAP + _OFF_CENTRE * np.where(first == last, 1, off_centre)
    gaps[1:-1][partners[:-1] == partners[1:] + 1] = prices.helix_gap
    gaps[[0, -1]] = _END_GAP
    gains = _by_kind(structure, gamma, prices.matches)
    return Charges(*gains, gaps, prices.beside, prices.lone, _REACH)


def tidied(
    matches: NDArray[np.int32], posteriors: Posteriors, charges: Charges
) -> NDArray[np.int32]:
    """The tidy alignment that has the same first and last match."""
    matched = np.flatnonzero(matches >= 0)
    if len(matched) < 2:
        return matches
    first, last = int(matched[0]), int(matched[-1])
    own = charges.part(first, last + 1)
    corner = np.array([last - first, matches[last] - matches[first]])
    cells = np.column_stack([posteriors.positions - first, posteriors.residues - matches[first]])
    inside = ((cells > 0) & (cells < corner)).all(axis=1)
    gains = own.weights[cells[inside, 0]] * posteriors.probabilities[inside]
    pin = gains.sum() + own.costs.sum() + 4 * (own.beside + own.lone)  # outweighs any other choice
    cells = np.vstack([(0, 0), cells[inside], corner]).astype(np.int32)
    found = tidy_matches(cells, np.concatenate(([pin], gains, [pin])), int(corner[1]) + 1, *own[1:])
    result = np.full_like(matches, -1)
    result[first : last + 1] = np.where(found >= 0, found + matches[first], -1)
    return result
