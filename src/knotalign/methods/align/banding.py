"""A long query is aligned within a band around a chain of anchors. A heuristic.

A fragment is aligned to just the part of the query that its band reaches, so that its cost follows
its own length.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.engine.anchors import AnchorFinder
from knotalign.engine.bands import Band, Ranges, most_cells, narrowed, widened
from knotalign.methods.align.aligner import Aligner
from knotalign.methods.align.result import AlignedTarget
from knotalign.rna.alphabet import encode
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import MemoryLimitError

# All were chosen by hand.
LONGEST_UNBANDED = 600  # positions
_SURE_BITS = 14  # a chain that scores less above chance is used only if nothing else would fit
_SLACKS = (16, 64, 256)  # residues on each side of the chain, in each attempt
_FRAGMENT = 0.8  # a target shorter than this share of the query may lack its ends
_POSITIONS_PER_RESIDUE = 2  # what a fragment may use of the query beyond its outermost anchors
_ANCHORED = 0.75  # a fragment with this share between its outermost anchors needs no restarts
_EDGE = 3  # a match this near the band's edge touches it
_MOST_LEFT_OUT = 200  # anchored positions that may lie beyond an end of the alignment
_GRID = 32  # parts of the query start and end at multiples of this, so that targets share them
_KEPT_PARTS, _LONGEST_KEPT_PART = 128, 640  # bound the memory of the parts that are kept for reuse

Outcome = AlignedTarget | MemoryLimitError


def with_bands(aligner: Aligner, local: bool) -> "Aligner | BandedAligner":
    options = aligner.options
    if options.exact or options.band is not None or len(aligner.query) <= LONGEST_UNBANDED:
        return aligner
    return BandedAligner(aligner, local)


class _Attempt(NamedTuple):
    """``ranges`` are those of the positions from ``start`` to ``end``."""

    start: int
    end: int
    restarts: bool
    ranges: Ranges
    can_widen: bool


class BandedAligner:
    """Threads may share it, and it can be pickled."""

    def __init__(self, whole: Aligner, local: bool) -> None:
        self.query, self.options, self.cancel = whole.query, whole.options, whole.cancel
        self._whole, self._local = whole, local
        self._finder = AnchorFinder(encode(whole.query.residues))
        self._kept_part: Callable[[int, int, bool], Aligner] = lru_cache(_KEPT_PARTS)(whole.part)

    def __reduce__(self) -> tuple[Any, ...]:
        return BandedAligner, (self._whole, self._local)

    def __call__(self, targets: list[Sequence]) -> list[Outcome]:
        results: dict[int, list[Outcome]] = {}
        chains = {}
        for index, target in enumerate(targets):
            if (chain := self._chain(target)) is None:
                results[index] = self._whole([target])
            else:
                chains[index] = chain
        pending = dict(chains)
        for slack in _SLACKS:
            groups = defaultdict(list)
            for index, chain in pending.items():
                attempt = _attempt(chain, len(targets[index]), slack)
                groups[attempt.start, attempt.end, attempt.restarts].append((index, attempt))
            for group in groups.values():
                found = self._align([targets[x] for x, _ in group], [each for _, each in group])
                for (index, attempt), own in zip(group, found, strict=True):
                    results[index] = own
                    if not (attempt.can_widen and any(map(partial(_touches, attempt), own))):
                        del pending[index]
        if not (self._local or self.options.ranks or self.options.samples):
            for index, chain in chains.items():
                results[index] = [self._along_whole_chain(each, chain) for each in results[index]]
        return [each for index in range(len(targets)) for each in results[index]]

    def _chain(self, target: Sequence) -> Band | None:
        """Ranks and bounds speak of all alignments, so they get a band only where they must."""
        sizes = len(self.query), len(target)
        fits = sizes[0] * sizes[1] <= most_cells(*sizes)
        if fits and self.options.ranks:
            return None
        chain = self._finder.band(encode(target.residues), self._whole.budget)
        return None if fits and chain.bits < _SURE_BITS else chain

    def _align(self, targets: list[Sequence], attempts: list[_Attempt]) -> list[list[Outcome]]:
        start, end, restarts, *_ = attempts[0]
        if end - start == len(self.query):
            part = self._whole
        else:
            keeps = end - start <= _LONGEST_KEPT_PART
            part = (self._kept_part if keeps else self._whole.part)(start, end, restarts)
        found: list[list[Outcome]] = []
        for each in part(targets, np.array([attempt.ranges for attempt in attempts])):
            if isinstance(each, MemoryLimitError) or each.rank == 1:
                found.append([])
            found[-1].append(self._placed(each, start) if isinstance(each, AlignedTarget) else each)
        return found

    def _along_whole_chain(self, found: Outcome, chain: Band) -> Outcome:
        """An alignment that ends far short of its chain is redone, and made to go on.

        Pruning, or the scores themselves, may end it at a deletion of thousands of positions,
        though the anchors beyond show that the homology continues.
        """
        held = np.flatnonzero(chain.high)
        if isinstance(found, MemoryLimitError) or len(held) <= _MOST_LEFT_OUT:
            return found
        before, after = found.missing_ends
        if before <= held[_MOST_LEFT_OUT] and len(self.query) - after > held[-1 - _MOST_LEFT_OUT]:
            return found
        start, end, _, ranges, _ = _attempt(chain, len(found.target), _SLACKS[1])
        first, last = held[[_MOST_LEFT_OUT // 4, -_MOST_LEFT_OUT // 4]] - start
        (other,) = self._whole.part(start, end, False, slice(first, last))(
            [found.target], ranges[None]
        )
        if isinstance(other, MemoryLimitError):
            return other
        other = self._placed(other, start)
        score = self._whole.profile.score(encode(other.target.residues), other.matches)
        return replace(other, score=score)

    def _placed(self, found: AlignedTarget, start: int) -> AlignedTarget:
        """An alignment to a part of the query, as one to all of it."""
        matches = np.full(len(self.query), -1, np.int32)
        matches[start : start + len(found.matches)] = found.matches
        matches.flags.writeable = False
        if (posteriors := found.posteriors) is not None:
            shape = len(self.query), len(found.target)
            posteriors = replace(posteriors, shape=shape, positions=posteriors.positions + start)
        return replace(found, query=self.query, matches=matches, posteriors=posteriors, banded=True)


def _attempt(chain: Band, residues: int, slack: int) -> _Attempt:
    positions, held = len(chain.low), np.flatnonzero(chain.high)
    start, end, restarts = 0, positions, True
    if len(held) and residues < _FRAGMENT * positions:
        first, last = int(held[0]), int(held[-1])
        restarts = bool(chain.high[last] - chain.low[first] < _ANCHORED * residues)
        start = first - _POSITIONS_PER_RESIDUE * int(chain.low[first]) - slack
        end = last + 1 + _POSITIONS_PER_RESIDUE * (residues - int(chain.high[last])) + slack
        start, end = max(start // _GRID * _GRID, 0), min(-(-end // _GRID) * _GRID, positions)
    chain = Band(chain.bits, chain.low[start:end], chain.high[start:end])
    ranges = widened(chain, residues, slack, open_ends=True)
    limit = most_cells(positions, residues)
    if (ranges[1] - ranges[0]).sum() <= limit:
        return _Attempt(start, end, restarts, ranges, True)
    return _Attempt(start, end, restarts, narrowed(ranges, chain, residues, limit), False)


def _touches(attempt: _Attempt, found: Outcome) -> bool:
    """Whether an alignment comes near an edge of its band that is not an end of a sequence."""
    if isinstance(found, MemoryLimitError):
        return False
    own: NDArray[np.int32] = found.matches[attempt.start : attempt.end]
    matched = np.flatnonzero(own >= 0)
    if not len(matched):
        return False
    residues, (low, high) = own[matched], attempt.ranges[:, matched]
    return bool(
        (attempt.start > 0 and matched[0] < _EDGE)
        or (attempt.end < len(found.matches) and matched[-1] >= len(own) - _EDGE)
        or ((low > 0) & (residues < low + _EDGE)).any()
        or ((high < len(found.target)) & (residues >= high - _EDGE)).any()
    )
