"""Windows scored as cmscan does: banded Inside, less null3 (Nawrocki 2009; Nawrocki and Eddy 2013).

The score of a stretch is the log-odds summed over all parses from one begin state, with the best
begin state taken. It is exact within a band, and the band is a heuristic: the cells of the profile
HMM's alignments that score within a margin of its best. For bands w wide, each node takes O(w^2)
time and each bifurcation O(w^3).

A hit that is cut off by its sequence's end is summed over all that may be missing, so a base
without its partner scores its marginal. It pays for its choice of fragment (Kolbe and Eddy 2009).
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from knotalign import _core
from knotalign.engine.bands import JUMP_BITS, Band
from knotalign.methods.search.covariance.tails import Tail, features, shipped_weights, tail_of
from knotalign.methods.search.result import Truncation
from knotalign.profile.counts import Codes
from knotalign.profile.covariance.model import CovarianceModel
from knotalign.profile.profile import Floats
from knotalign.support.sizes import over_limit


class Pass(NamedTuple):
    """One banded Inside. A score more than ``slack_bits`` below the floor ends the window's work.

    The slack grows with the floor, since a strong hit can lose more to a narrow band.
    The margin is narrowed until the band has at most ``cells`` for each position of the model.
    Only a window whose HMM score is ``below_hmm_bits`` takes the pass.
    """

    margin_bits: float
    cells: float
    slack_bits: float
    below_hmm_bits: float = math.inf


# Tuned on the cases of benchmarks/scan.py and scan_remote.py. The first turns chance windows away.
PASSES = (Pass(6, 300, 16, 18), Pass(8, 20_000, 6), Pass(15, 20_000, 0))
_SLACK_SHARE = 0.25  # of the floor
# Half of what a local begin costs in a model of 200 nodes, since the HMM pays at both ends.
_HMM_END_BITS = JUMP_BITS / 2
_CUTS: tuple[Truncation, ...] = ("no", "5'", "3'", "5'&3'")


class Envelope(NamedTuple):
    """A hit in its window. ``bias_bits`` is already taken from ``bits``.

    ``band`` counts residues from ``start``, and its ``bits`` is the HMM's score.
    """

    start: int
    end: int
    bits: float
    bias_bits: float
    truncated: Truncation
    band: Band


class CovarianceScorer:
    """Ready when made; picklable, and safe to share between threads."""

    def __init__(
        self,
        cm: CovarianceModel,
        glocal: bool = False,
        truncated: bool = True,
        passes: Sequence[Pass] = PASSES,
    ) -> None:
        if glocal:  # with no local ends to fall back on, a band that narrow loses true hits
            passes = [each for each in passes if each.below_hmm_bits == math.inf]
        self.cm, self.glocal, self.truncated, self._passes = cm, glocal, truncated, passes
        self._kernel = _core.CovarianceScorer(
            cm.compiled(),
            glocal,
            cm.local_begin,
            cm.local_end,
            cm.local_end_loop,
            cm.null3_omega,
            cm.max_length,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cm, self.glocal, self.truncated, self._passes)

    def envelopes(
        self,
        windows: Sequence[tuple[Codes, bool, bool]],
        floor_bits: float,
        least_hmm_bits: float,
        budget: _core.Budget,
    ) -> list[list[Envelope]]:
        """Each window's hits of at least ``floor_bits``, which do not overlap, from left to right.

        A window is its codes, and whether it starts and ends where its sequence does. The best
        hit is taken first, and then what is left on each side of it is searched in the same way.

        A window or remainder is skipped if its HMM score is below ``least_hmm_bits``. That is the
        Viterbi log-odds of ``hmm_band`` against equal bases, with no charge for the length of the
        window or of the model. Each end that leaves out positions costs at most 6 bits, and a jump
        12 and 0.09 for each residue. Glocal scores allow neither. At the end of a sequence, an end
        costs at most log2 of the model's length.
        """
        cut, more = self.truncated, _SLACK_SHARE * max(floor_bits, 0)
        rows = self._kernel.envelopes(
            [(codes, bool(cut and first), bool(cut and last)) for codes, first, last in windows],
            floor_bits,
            least_hmm_bits,
            [(margin, cells, slack + more, below) for margin, cells, slack, below in self._passes],
            (_HMM_END_BITS, JUMP_BITS),
            budget,
        )
        if isinstance(rows, float):
            raise over_limit(rows)
        found: list[list[Envelope]] = [[] for _ in windows]
        for window, start, end, bits, bias, cuts, hmm_bits, low, high in sorted(rows):
            band = Band(hmm_bits, low, high)
            found[window].append(Envelope(start, end, bits, bias, _CUTS[cuts], band))
        return found

    @cached_property
    def tail(self) -> Tail:
        """The model's own calibration if it has one, and otherwise a prediction."""
        if len(self.cm.tails):
            return Tail(*self.cm.tails[int(self.glocal)].tolist())
        return tail_of(self.features(), shipped_weights(self.glocal))

    def features(self) -> Floats:
        return features(self.cm, self._kernel)

    def evalue(self, bits: float, search_space_mb: float) -> float:
        return self.tail.evalue(bits, search_space_mb)

    def score_for(self, evalue: float, search_space_mb: float) -> float:
        return self.tail.score_for(evalue, search_space_mb)
