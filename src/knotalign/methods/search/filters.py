"""The filters that see letters alone: ungapped diagonals, then the Forward sum of a profile HMM.

Both are heuristics, after Eddy (2011). Time is O(m n) for m positions and n residues, and memory
O(m + n).
"""

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.search.odds import without_drift
from knotalign.methods.search.text import BLOCK, SHIFTS, Text
from knotalign.profile.counts import Counts
from knotalign.profile.marginals import marginal_scores
from knotalign.profile.profile import Floats, Profile, Step
from knotalign.rna.alphabet import CODES, SHARES

Places = NDArray[np.int64]

UNITS_PER_NAT = 4
_LONGEST_SEGMENT = 4096
_SYMBOL_SHIFTS = np.pad(SHIFTS.ravel(), (0, 256 - SHIFTS.size))


class Filters:
    def __init__(self, profile: Profile, reach: int) -> None:
        self.reach = reach
        bases, deletions = marginal_scores(profile)
        shares = np.exp(bases) / np.exp(bases).sum(axis=1, keepdims=True)
        odds = np.log(4 * shares)
        self._shares, self._odds = shares, odds
        by_symbol = np.tile(SHARES @ odds.T, (16, 1)) + _SYMBOL_SHIFTS[:, None]
        self.ungapped_scores = (UNITS_PER_NAT * by_symbol).round().clip(-100, 15).astype(np.int8)
        self.ungapped_scores[::CODES] = -128
        self.nodes = forward_nodes(*without_drift(bases, deletions, profile.steps), profile.steps)
        self._enter = float(np.exp(profile.steps[0, Step.ENTER_OPEN]))

    def expected_nats(self, counts: Counts) -> float:
        """What a homolog's letters should score. A deep seed shows it; one row would flatter."""
        trust = 1 - counts.rows**-0.5
        return float(((trust * counts.bases + (1 - trust) * self._shares) * self._odds).sum())

    def ungapped(self, text: Text) -> NDArray[np.int8]:
        """For each block, the best diagonal that ends in it, in ``UNITS_PER_NAT``."""
        return _core.best_ungapped(self.ungapped_scores, text.symbols)

    def regions(self, text: Text, passing: NDArray[np.bool_]) -> Places:
        """The stretches that are within reach of the passing blocks, merged, as (start, end)."""
        places = np.flatnonzero(passing) * BLOCK
        strands = text.strands_at(places)
        starts = np.maximum(places - self.reach, text.starts[strands])
        ends = np.minimum(places + self.reach, text.ends[strands])
        opens = starts > np.append(-1, ends[:-1])[: len(starts)]
        return np.column_stack([starts[opens], ends[np.roll(opens, -1)]])

    def forward(self, text: Text, regions: Places) -> NDArray[np.float32]:
        """For each residue of the regions, the summed odds of the alignments that end there."""
        size = max(_LONGEST_SEGMENT, 4 * self.reach)
        segments = [
            (max(first - self.reach, start), first, min(first + size, end))
            for start, end in regions.tolist()
            for first in range(start, end, size)
        ]
        scales = np.exp(_SYMBOL_SHIFTS).astype(np.float32)
        bounds = np.array(segments, dtype=np.int64).reshape(-1, 3)
        return _core.forward_sums(self.nodes, self._enter, scales, text.symbols, bounds)

    def peaks(self, text: Text, sums: NDArray[np.float32], threshold_nats: float) -> Places:
        """The places above the threshold, best first, with none near a better one."""
        blocks = np.unique(np.flatnonzero(sums >= np.float32(np.exp(threshold_nats))) // BLOCK)
        places = blocks * BLOCK + sums.reshape(-1, BLOCK)[blocks].argmax(axis=1)
        places = places[np.argsort(-sums[places], kind="stable")]
        apart = len(self.nodes) // 2
        taken = np.zeros(len(sums), dtype=bool)
        kept = []
        for place, strand in zip(places.tolist(), text.strands_at(places).tolist(), strict=True):
            if not taken[place]:
                kept.append(place)
                start, end = text.starts[strand], text.ends[strand]
                taken[max(place - apart, start) : min(place + apart, end)] = True
        return np.array(kept, dtype=np.int64)


def forward_nodes(bases: Floats, deletions: Floats, steps: Floats) -> NDArray[np.float32]:
    """The rows of ``Node`` in ``filters.hpp``. The two insertion lines become one."""
    into, out = np.exp(steps[:-1]), np.exp(steps[1:])
    onward = out[:, Step.MATCH_MATCH]
    openings = out[:, [Step.OPEN, Step.LONG_OPEN]]
    extensions = np.minimum(out[:, [Step.EXTEND, Step.LONG_EXTEND]], 0.999)
    mass = (openings / (1 - extensions)).sum(axis=1)
    deleted = np.exp(deletions)
    nodes = np.zeros((len(bases), 14))
    nodes[:, :5] = np.exp(np.column_stack([bases, bases.mean(axis=1)])) * onward[:, None]
    leaving = out[:, Step.DELETE_MATCH]
    nodes[:, 8] = deleted * into[:, Step.MATCH_DELETE] * leaving / into[:, Step.MATCH_MATCH]
    nodes[:, 9] = np.minimum(deleted * into[:, Step.DELETE_DELETE], 1)
    nodes[:, 9] *= leaving / into[:, Step.DELETE_MATCH]
    nodes[:, 10] = openings.sum(axis=1) * out[:, Step.INSERT_MATCH] / onward
    nodes[:, 11] = 1 - openings.sum(axis=1) / mass
    nodes[:, 12] = out[:, Step.ENTER_OPEN]
    nodes[:, 13] = out[:, Step.LEAVE_OPEN] / onward
    return nodes.astype(np.float32)
