"""The score of LiCoRNA (Wang 2017, section 3.1.2), negated so that higher is better."""

from dataclasses import astuple, dataclass, field
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from knotalign.profile import ribosum
from knotalign.profile.model import Model
from knotalign.profile.profile import SYMBOLS, Floats, Profile, Step
from knotalign.rna.alphabet import CODES, SHARES
from knotalign.rna.structure import pair_ends
from knotalign.support.errors import InputError

_LARGEST = 1e6  # beyond this, rounding would hide the difference between two alignments


@dataclass(frozen=True)
class GapCosts:
    """What the first and each further position of a gap cost, in loops and in stems."""

    loop_open: float = 5
    loop_extend: float = 2
    stem_open: float = 10
    stem_extend: float = 5

    def __post_init__(self) -> None:
        if not all(0 <= cost <= _LARGEST for cost in astuple(self)):
            raise InputError(f"gap costs must lie between 0 and {_LARGEST:.0f}")

    def _scores(self, in_stem: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        return (
            -np.where(in_stem, self.stem_open, self.loop_open).astype(float),
            -np.where(in_stem, self.stem_extend, self.loop_extend).astype(float),
        )


@dataclass(frozen=True, eq=False)
class LicornaScoring:
    """Substitution matrices and affine gaps.

    A pair with both ends matched scores its ``pair`` entry, and any other match its ``single``
    entry. Rows are the query's bases and columns the target's, in the order A, C, G, U or AA, AC,
    … UU. A deletion is in a stem if its position is paired; an insertion, if the positions on both
    its sides are. A family scores the weighted mean of its rows (Wang 2017, section 5.2.1).
    """

    single: Floats = field(default_factory=lambda: ribosum.SINGLE)
    pair: Floats = field(default_factory=lambda: ribosum.PAIR)
    deletion: GapCosts = GapCosts()
    insertion: GapCosts = GapCosts()

    _modes: ClassVar = ("global", "glocal")
    _decode: ClassVar[Literal["optimal", "mea"]] = "optimal"

    def __post_init__(self) -> None:
        for name, size in (("single", 4), ("pair", 16)):
            matrix = np.array(getattr(self, name), dtype=float)
            if matrix.shape != (size, size) or not (abs(matrix) <= _LARGEST).all():
                raise InputError(
                    f"the {name} matrix needs {size} x {size} scores within ±{_LARGEST:.0f}"
                )
            matrix.flags.writeable = False
            object.__setattr__(self, name, matrix)

    def _profile(self, query: Model, mode: str) -> Profile:
        query._note_other_scoring()
        counts = query._counts
        left, right = pair_ends(query.structure)
        degree = np.bincount([*left, *right], minlength=query.structure.length)
        emissions = np.zeros((len(degree), SYMBOLS))
        emissions[:, :CODES] = _normalised(counts.bases) @ self.single @ SHARES.T

        joint = SHARES @ (_normalised(counts.pairs) @ self.pair).reshape(-1, 4, 4) @ SHARES.T
        # The pair's entry replaces its ends' entries. A position shares its own among its pairs.
        share = emissions[:, 1:CODES] / np.maximum(degree, 1)[:, None]
        pair_scores = np.zeros((len(left), SYMBOLS, SYMBOLS))
        pair_scores[:, 1:CODES, 1:CODES] = (
            joint[:, 1:, 1:] - share[left, :, None] - share[right, None, :]
        )
        return Profile(query.structure, emissions, self._steps(degree > 0, mode), pair_scores)

    def _steps(self, paired: NDArray[np.bool_], mode: str) -> Floats:
        steps = np.zeros((len(paired) + 1, len(Step)))
        opening, extension = self.deletion._scores(paired)
        steps[:-1, Step.MATCH_DELETE] = steps[:-1, Step.INSERT_DELETE] = opening
        steps[:-1, Step.DELETE_DELETE] = extension
        steps[1:, Step.ENTER] = np.cumsum([*opening[:1], *extension[1:]])
        steps[:-1, Step.LEAVE] = opening - extension + np.cumsum(extension[::-1])[::-1]

        padded = np.pad(paired, 1)
        opening, extension = self.insertion._scores(padded[:-1] & padded[1:])
        steps[:, Step.OPEN], steps[:, Step.EXTEND] = opening, extension
        steps[:, Step.LONG_OPEN] = -np.inf
        if mode == "glocal":
            opening = extension = np.zeros(len(steps))
        steps[:, Step.ENTER_OPEN] = steps[:, Step.ENTER] + opening[0]
        steps[:, Step.ENTER_EXTEND] = extension[0]
        steps[:, Step.LEAVE_OPEN] = steps[:, Step.LEAVE] + opening
        steps[:, Step.LEAVE_EXTEND] = extension
        return steps


def _normalised(counts: Floats) -> Floats:
    totals = counts.sum(axis=1, keepdims=True)
    return np.asarray(counts / np.where(totals > 0, totals, 1))
