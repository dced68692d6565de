"""Position-specific scores: the one form in which the engine sees any scoring scheme."""

from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.rna.alphabet import CODES, SHARES
from knotalign.rna.crossing import layers
from knotalign.rna.structure import Structure, pair_ends

Floats = NDArray[np.float64]

DELETED = 0
"""The symbol of an unmatched position between two matches. Symbols 1 to 15 are residue codes."""
ABSENT = CODES
"""The symbol of a position before the first match or after the last."""
SYMBOLS = CODES + 1
WHOLE_FLANK = 2**31 - 1


def joint(first: Floats, second: Floats) -> Floats:
    """Row by row, the 16 products of a base of ``first`` and a base of ``second``."""
    return (first[:, :, None] * second[:, None, :]).reshape(-1, 16)


class Step(IntEnum):
    """The columns of ``Profile.steps``. Row ``k`` lies between positions ``k - 1`` and ``k``.

    Residues are inserted directly after a match. A run of ``l`` scores the better of
    ``OPEN + EXTEND (l - 1)`` and the ``LONG`` line, plus the step out of the insertion.
    ``ENTER`` scores position ``k`` as the first match, and ``LEAVE`` position ``k - 1`` as the
    last; if ``l`` residues lie beyond that match, ``_OPEN + _EXTEND (l - 1)`` scores it instead.
    The last row's ``ENTER`` scores the alignment with no match.
    """

    MATCH_MATCH = 0
    MATCH_DELETE = 1
    DELETE_MATCH = 2
    DELETE_DELETE = 3
    OPEN = 4
    LONG_OPEN = 5
    EXTEND = 6
    LONG_EXTEND = 7
    INSERT_MATCH = 8
    INSERT_DELETE = 9
    ENTER = 10
    ENTER_OPEN = 11
    ENTER_EXTEND = 12
    LEAVE = 13
    LEAVE_OPEN = 14
    LEAVE_EXTEND = 15


@dataclass(frozen=True, eq=False)
class Profile:
    """The scores of a query of ``m`` positions and ``P`` pairs. Higher is better.

    An alignment scores its steps, the emission of each position's symbol, and for each pair the
    entry of its two symbols. A step from match to match adds the doublet of its two residues,
    unless either is an ambiguity code.
    """

    structure: Structure
    emissions: Floats  # (m, SYMBOLS)
    steps: Floats  # (m + 1, len(Step))
    pair_scores: Floats  # (P, SYMBOLS, SYMBOLS), in the order of structure.pairs
    doublets: Floats | None = None  # (m + 1, 16): AA, AC ... UU
    flank_reach: int = WHOLE_FLANK  # a longer flank scores as one of this many residues

    def compile(self) -> _core.Profile:
        pairs = self.structure.pairs
        layer_of = {pair: depth for depth, layer in enumerate(layers(pairs)) for pair in layer}
        return _core.Profile(
            self.emissions,
            self.steps,
            np.array([(*pair, layer_of[pair]) for pair in pairs], dtype=np.int32).reshape(-1, 3),
            self.pair_scores,
            np.pad(self._doublets, ((0, 0), (0, 1))),
            self.flank_reach,
        )

    def part(self, start: int, end: int) -> "Profile":
        """The same scores for the alignments that match only positions from start to end."""
        left, right = pair_ends(self.structure)
        has_left, has_right = ((start <= ends) & (ends < end) for ends in (left, right))
        tables, emissions = self.pair_scores, self.emissions[start:end].copy()
        only_left, only_right = has_left & ~has_right, has_right & ~has_left
        np.add.at(emissions, left[only_left] - start, tables[only_left, :, ABSENT])
        np.add.at(emissions, right[only_right] - start, tables[only_right, ABSENT])
        absent = self.emissions[:start, ABSENT].sum() + self.emissions[end:, ABSENT].sum()
        absent += tables[~(has_left | has_right), ABSENT, ABSENT].sum()
        steps = self.steps[start : end + 1].copy()
        steps[-1, Step.ENTER : Step.LEAVE] = self.steps[-1, Step.ENTER : Step.LEAVE]
        steps[:, [Step.ENTER, Step.ENTER_OPEN]] += absent  # every alignment enters once
        inside = has_left & has_right
        pairs = zip((left[inside] - start).tolist(), (right[inside] - start).tolist(), strict=True)
        return replace(
            self,
            structure=Structure(end - start, tuple(pairs)),
            emissions=emissions,
            steps=steps,
            pair_scores=tables[inside],
            doublets=None if self.doublets is None else self.doublets[start : end + 1],
        )

    @property
    def _doublets(self) -> Floats:
        return np.zeros((len(self.steps), 16)) if self.doublets is None else self.doublets

    def score(self, codes: NDArray[np.uint8], matches: NDArray[np.int32]) -> float:
        """The score of giving position ``k`` the residue ``matches[k]``, or none if that is -1."""
        matched = np.flatnonzero(matches >= 0)
        symbols = np.full(len(matches), ABSENT)
        if matched.size:
            symbols[matched[0] : matched[-1]] = DELETED
            symbols[matched] = codes[matches[matched]]
        left, right = pair_ends(self.structure)
        bases = np.zeros((len(matches), 4))
        bases[matched] = SHARES[symbols[matched]] == 1
        doublets = joint(bases[:-1], bases[1:]) * (np.diff(matches) == 1)[:, None]
        return float(
            self.emissions[np.arange(len(matches)), symbols].sum()
            + self.pair_scores[np.arange(len(left)), symbols[left], symbols[right]].sum()
            + np.vdot(self._doublets[1:-1], doublets)
            + self._gaps(matched.tolist(), matches.tolist(), len(codes))
        )

    def _gaps(self, matched: list[int], matches: list[int], target_length: int) -> float:
        if not matched:
            return self._flank(len(matches), Step.ENTER, target_length)
        score = self._flank(matched[0], Step.ENTER, matches[matched[0]])
        score += self._flank(matched[-1] + 1, Step.LEAVE, target_length - matches[matched[-1]] - 1)
        for k, following in pairwise(matched):
            step = self.steps[k + 1]
            deletes = following > k + 1
            if inserted := matches[following] - matches[k] - 1:
                score += max(
                    step[Step.OPEN] + step[Step.EXTEND] * (inserted - 1),
                    step[Step.LONG_OPEN] + step[Step.LONG_EXTEND] * (inserted - 1),
                )
                score += step[Step.INSERT_DELETE if deletes else Step.INSERT_MATCH]
            else:
                score += step[Step.MATCH_DELETE if deletes else Step.MATCH_MATCH]
            if deletes:
                score += self.steps[k + 2 : following, Step.DELETE_DELETE].sum()
                score += self.steps[following, Step.DELETE_MATCH]
        return score

    def _flank(self, row: int, end: Step, residues: int) -> float:
        bare, opening, extension = self.steps[row, end : end + 3].tolist()
        return float(
            opening + extension * (min(residues, self.flank_reach) - 1) if residues else bare
        )
