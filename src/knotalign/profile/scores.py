"""The trained scores of one query, in nats, and the profile that they give in each mode.

Each step from the network's outputs to a profile has its derivative beside it, for training.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from knotalign.profile.features import Features
from knotalign.profile.network import Outputs
from knotalign.profile.profile import DELETED, SYMBOLS, WHOLE_FLANK, Floats, Profile, Step
from knotalign.rna.alphabet import CODES, SHARES
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError

MODES = ("auto", "global", "glocal", "truncated", "local")

_GAPS = int(Step.ENTER)
_EXTENSIONS = [Step.EXTEND, Step.LONG_EXTEND]
# Where after_match and after_deletion go, in the order of Features.step_logs.
_COUNTED = [Step.MATCH_MATCH, Step.MATCH_DELETE, Step.OPEN, Step.DELETE_MATCH, Step.DELETE_DELETE]
_AFTER_DELETION = [Step.DELETE_MATCH, Step.DELETE_DELETE]
_FLANK_EXTENSIONS = [Step.ENTER_EXTEND, Step.LEAVE_EXTEND]
# These were set by hand.
_GLOBAL_FLANK_EXTEND = -0.3  # nats for each further flanking residue in mode global
_FLANK_REACH = 12  # the flanking residues that cost in mode auto; a longer flank is context
_FLANK_SCALE = 0.1  # from the network's output to the score of a flanking residue
_RAGGED_SCALE = 0.4  # from the network's output to the cost of a position missing at an end
_NO_MATCH = -20.0  # nats for an empty alignment, beyond the cost of deleting every position

# These were set by hand, and checked on the search benchmark's tuning families.
# Gap scores in a search, where the counts say nothing.
_PLAIN_GAPS = (0, 0, 0, 0, 0, -7, -0.5, -0.1, -0.9, -3)
_HALF_PAIR, _DELETED_PAIR = -1, 2  # in a search, nats for a pair with one end or both deleted
_SHARPNESS = 1.15  # the factor on emission scores in a search

_CLASSES = np.zeros((SYMBOLS, 5))
"""Each symbol as shares of A, C, G, U and deleted. An absent partner has none, and adds nothing."""
_CLASSES[:CODES, :4] = SHARES
_CLASSES[DELETED, 4] = 1

_INTERACTION = np.kron(*[np.eye(4) - 0.25] * 2) / 2
"""Centres doublets on each base, so that an ambiguity code, or a search, can do without them."""


@dataclass(frozen=True, eq=False)
class Scores:
    """For ``m`` positions and ``P`` pairs. ``docs/models.md`` explains the fields."""

    bases: Floats  # (m, 4)
    pairs: Floats  # (P, 5, 5)
    doublets: Floats  # (m + 1, 16)
    gaps: Floats  # (m + 1, 10)
    ragged: Floats  # (m + 1, 2)
    flanks: Floats  # (m + 1, 2)
    penalties: Floats  # (3,)

    @classmethod
    def of(cls, features: Features, outputs: Outputs) -> "Scores":
        """Add the network's corrections to the probabilistic profile."""
        gaps = outputs.steps[:, :_GAPS].copy()
        gaps[:, _COUNTED] += features.step_logs
        gaps[:, Step.LONG_OPEN] += features.step_logs[:, 2]
        gaps[:, _EXTENSIONS] = -np.logaddexp(0, gaps[:, _EXTENSIONS])
        ragged = np.zeros((len(gaps), 2))
        each = -_RAGGED_SCALE * np.logaddexp(0, outputs.ragged)
        ragged[1:, 0] = outputs.steps[1:, _GAPS] + np.cumsum(each[:, 0])
        ragged[:-1, 1] = outputs.steps[:-1, _GAPS + 1] + np.cumsum(each[::-1, 1])[::-1]
        pairs = outputs.pairs.reshape(-1, 5, 5).copy()
        pairs[:, :4, :4] += features.pair_odds
        return cls(
            features.base_odds + outputs.bases,
            pairs,
            outputs.doublets @ _INTERACTION,
            gaps,
            ragged,
            outputs.steps[:, _GAPS + 2 :],
            np.append(
                outputs.penalties[0, :2] - np.log(len(gaps)), _FLANK_SCALE * outputs.penalties[0, 2]
            ),
        )

    def for_search(self, features: Features) -> "Scores":
        """Halfway back to the probabilistic profile, with sharper emissions.

        Training sees only homologs, so it learns where they align, but not what sets them apart
        from chance. The mean of the two finds more homologs than either.
        """
        pairs = np.full_like(self.pairs, _HALF_PAIR)
        pairs[:, :4, :4], pairs[:, 4, 4] = features.pair_odds, _DELETED_PAIR
        gaps = np.tile(_PLAIN_GAPS, (len(self.gaps), 1))
        gaps[:, _COUNTED] = features.step_logs
        ragged = np.append(0, -2 - np.arange(1, len(gaps)) / 2)
        pairs, gaps = _SHARPNESS * (self.pairs + pairs) / 2, (self.gaps + gaps) / 2
        scores = replace(
            self,
            bases=_SHARPNESS * (self.bases + features.base_odds) / 2,
            pairs=pairs,
            doublets=np.zeros_like(self.doublets),
            gaps=gaps,
            ragged=(self.ragged + np.column_stack([ragged, ragged[::-1]])) / 2,
        )
        return without_gain_from_deletion(scores, features.left, features.right)

    def rounded(self) -> "Scores":
        """So that a model file is short, and holds the very same scores."""
        return Scores(**{name: values.round(4) for name, values in vars(self).items()})

    def profile(self, structure: Structure, mode: str) -> Profile:
        bare, flanked = self._ends(mode)
        steps = np.zeros((len(self.gaps), len(Step)))
        steps[:, :_GAPS] = self.gaps
        steps[:, [Step.ENTER, Step.LEAVE]] = bare
        steps[:, [Step.ENTER_OPEN, Step.LEAVE_OPEN]] = flanked
        steps[-1, [Step.ENTER, Step.ENTER_OPEN]] = min(self.ragged[-1, 0], 0) + _NO_MATCH
        extensions = {"global": _GLOBAL_FLANK_EXTEND, "auto": self.penalties[2]}
        steps[:, _FLANK_EXTENSIONS] = extensions.get(mode, 0)
        reach = _FLANK_REACH if mode == "auto" else WHOLE_FLANK
        emissions = self.bases @ _CLASSES[:, :4].T
        pairs = _CLASSES @ self.pairs @ _CLASSES.T
        return Profile(structure, emissions, steps, pairs, self.doublets, reach)

    def _ends(self, mode: str) -> tuple[Floats, Floats]:
        """The scores of entering and leaving at each step, without and with residues beyond."""
        anywhere = -np.log(len(self.gaps))
        truncated, local = {
            "auto": tuple(self.penalties[:2]),
            "truncated": (anywhere, -np.inf),
            "local": (anywhere, anywhere),
        }.get(mode, (-np.inf, -np.inf))
        flanked = self.ragged + (self.flanks if mode in ("auto", "global") else 0)
        return np.logaddexp(self.ragged, truncated), np.logaddexp(flanked, local)

    def slopes(self, outputs: Outputs, by_profile: Profile) -> Outputs:
        """A gradient by the entries of the ``auto`` profile, as one by the network's outputs."""
        by_steps = by_profile.steps.copy()
        by_steps[-1, Step.ENTER : Step.LEAVE] = 0  # no match: too rare to learn from
        by_bare = by_steps[:, [Step.ENTER, Step.LEAVE]]
        by_flanked = by_steps[:, [Step.ENTER_OPEN, Step.LEAVE_OPEN]]
        bare, flanked = self._ends("auto")
        by_flanks = by_flanked * np.exp(self.ragged + self.flanks - flanked)
        by_ragged = by_bare * np.exp(self.ragged - bare)
        by_penalties = [(by_bare - by_ragged).sum(), (by_flanked - by_flanks).sum()]
        by_penalties.append(_FLANK_SCALE * by_steps[:, _FLANK_EXTENSIONS].sum())
        by_ragged += by_flanks
        by_ragged[0, 0] = by_ragged[-1, 1] = 0
        by_gaps = by_steps[:, :_GAPS]
        by_gaps[:, _EXTENSIONS] *= np.expm1(self.gaps[:, _EXTENSIONS])
        by_each = np.column_stack(
            [np.cumsum(by_ragged[:0:-1, 0])[::-1], np.cumsum(by_ragged[:-1, 1])]
        )
        by_each *= _RAGGED_SCALE * np.expm1(-np.logaddexp(0, outputs.ragged))
        return Outputs(
            by_profile.emissions @ _CLASSES[:, :4],
            by_each,
            np.hstack([by_gaps, by_ragged, by_flanks]),
            by_profile._doublets @ _INTERACTION,
            (_CLASSES.T @ by_profile.pair_scores @ _CLASSES).reshape(-1, 25),
            np.array([by_penalties]),
        )


def without_gain_from_deletion(
    scores: Scores, left: NDArray[np.intp], right: NDArray[np.intp]
) -> Scores:
    """For a search, where otherwise any sequence is a hit that lacks most of its helices."""
    pairs, gaps = scores.pairs.copy(), scores.gaps.copy()
    gaps[:, _AFTER_DELETION] = np.minimum(gaps[:, _AFTER_DELETION], 0)
    costs = -gaps[:, Step.DELETE_DELETE]
    pairs[:, 4, 4] = np.minimum(pairs[:, 4, 4], costs[left] + costs[right])
    return replace(scores, pairs=pairs, gaps=gaps)


def score_shapes(structure: Structure) -> dict[str, tuple[int, ...]]:
    steps = structure.length + 1
    return {
        "bases": (structure.length, 4),
        "pairs": (len(structure.pairs), 5, 5),
        "doublets": (steps, 16),
        "gaps": (steps, _GAPS),
        "ragged": (steps, 2),
        "flanks": (steps, 2),
        "penalties": (3,),
    }


def check_scores(scores: Scores) -> None:
    if (scores.gaps[:, _EXTENSIONS] > 0).any():
        raise InputError("extending an insertion cannot score above 0")
