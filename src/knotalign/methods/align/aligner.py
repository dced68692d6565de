"""Which steps of the engine a batch of targets goes through.

By default, only the values of each position that belief propagation finds likely are kept, and what
is left is solved exactly. Exact alignment uses that answer only as a score to beat: it starts again
from all values, and drops one only where an upper bound proves it useless.
"""

import math
from dataclasses import dataclass, field, fields, replace
from hashlib import blake2b
from typing import Any

import numpy as np

from knotalign import _core
from knotalign.engine.bands import Ranges, most_cells
from knotalign.engine.pruning import Pruning
from knotalign.methods.align.decoding import Decoding
from knotalign.methods.align.options import AlignOption
from knotalign.methods.align.result import AlignedTarget, Posteriors
from knotalign.methods.align.settings import Options
from knotalign.profile.profile import ABSENT, Profile
from knotalign.rna.alphabet import encode
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import MemoryLimitError, phrase
from knotalign.support.sizes import OVERHEAD_BYTES, over_limit

_TOLERANCE = 1e-6  # a score this near its bound is proven; set by hand, above rounding error
_NEGLIGIBLE = 1e-9  # the share of the partition function that exact sums may omit; set by hand
# The most products for one step towards a bound, by default and in a proof. Chosen by hand.
_BOUND_WORK = 3e7
_PROOF_WORK = 3e9

# These trade time for accuracy, and were chosen with the benchmark's families in view.
LICORNA_PRUNING = Pruning(0.6, 1e-9, 1e-3, 3e4, doubtful=0.1)  # beta < 1: its scores are too sharp
TRAINED_PRUNING = Pruning(1, 1e-6, 1e-2, 6e3)
_SINGLE_PRUNING = Pruning(1, 1e-5, 5e-3, 1e4)
_FAMILY_PRUNING = Pruning(1, 1e-7, 1e-3, 4e4)
_LONGEST_WIDELY_PRUNED = 600
_LONG_FAMILY_WORK = 3.6e7  # for a longer family in all, unless the first of these allows more


def trained_pruning(positions: int, rows: int) -> Pruning:
    """A wide ensemble helps hard targets. It costs least for a family, whose beliefs are sharp."""
    if positions <= _LONGEST_WIDELY_PRUNED:
        return _FAMILY_PRUNING if rows > 1 else _SINGLE_PRUNING
    work = min(_LONG_FAMILY_WORK / positions, _FAMILY_PRUNING.work_per_position)
    if rows > 1 and work > TRAINED_PRUNING.work_per_position:
        return replace(_FAMILY_PRUNING, work_per_position=work)
    return TRAINED_PRUNING


def pruned_alignment_bytes(positions: int, residues: int, rows: int) -> int:
    """The most that the process needs for one target, as ``Target::prune`` reckons it."""
    cells = min((positions + 6) * (residues + 2), most_cells(positions, residues))
    work = trained_pruning(positions, rows).work_limit(positions)
    return OVERHEAD_BYTES + int(32 * max(cells, work))


@dataclass(eq=False)
class Aligner:
    """Aligns batches of targets to one query. Threads may share it, and it can be pickled."""

    query: Sequence
    profile: Profile
    options: Options
    order: list[int]
    table_bytes: int
    pruning: Pruning
    decoding: Decoding | None  # without it, MEA is that of Wang (2017)
    _compiled: _core.Profile = field(init=False)
    budget: _core.Budget = field(init=False)

    def __post_init__(self) -> None:
        self._compiled = self.profile.compile()
        self.budget = _core.Budget(self.table_bytes)

    def __reduce__(self) -> tuple[Any, ...]:
        return Aligner, tuple(getattr(self, each.name) for each in fields(self) if each.init)

    def cancel(self) -> None:
        self.budget.cancel()

    def part(self, start: int, end: int, restarts: bool, span: slice = slice(0)) -> "Aligner":
        """For a stretch of the query, within the same memory budget.

        No alignment starts or ends inside ``span``, which counts from ``start``.
        """
        profile = self.profile.part(start, end)
        profile.emissions[span, ABSENT] = -np.inf
        part = replace(
            self,
            query=Sequence(self.query.name, self.query.residues[start:end], profile.structure),
            profile=profile,
            order=[k - start for k in self.order if start <= k < end],
            pruning=self.pruning if restarts else replace(self.pruning, doubtful=-math.inf),
            decoding=self.decoding and self.decoding.part(start, end),
        )
        part.budget = self.budget
        return part

    def __call__(
        self, targets: list[Sequence], ranges: Ranges | None = None
    ) -> list[AlignedTarget | MemoryLimitError]:
        """With ``ranges`` for each target there is no bound, as it would hold only within them."""
        options = self.options
        batch = _core.Batch(
            self._compiled,
            encode("".join(target.residues for target in targets)),
            [len(target) for target in targets],
            -1 if options.band is None else options.band,
            self.order,
            self.budget,
            ranges,
        )
        self._prune(batch)
        if options.confidence and not options.reports_sums:
            self._sum(batch, targets)
        if options.ranks:
            self._rank(batch, options.bound and ranges is None)
        elif options.exact:
            batch.rank(1, 0)
        if options.reports_sums:
            if options.exact:
                batch.keep_ensemble(options.temperature, _NEGLIGIBLE)
            self._sum(batch, targets)
        return self._results(batch, targets)

    def _prune(self, batch: _core.Batch) -> None:
        options, pruning = self.options, self.pruning
        threshold, horizon = pruning.threshold, pruning.horizon
        if options.lists:
            # Lower ranks are unlikely by definition, so keep all that the work limit allows.
            threshold = horizon = 0
        elif options.samples or options.posteriors:
            threshold, horizon = threshold / 100, horizon / 100
        heat = max(options.temperature, 1) if options.reports_sums else 1
        pruning = replace(pruning, beta=pruning.beta / heat, horizon=horizon, threshold=threshold)
        pruning.apply(batch, len(self.query))

    def _rank(self, batch: _core.Batch, bounds: bool) -> None:
        options = self.options
        count = options.best if options.lists else 1
        within = math.inf if options.within is None else options.within
        batch.rank(count, within)
        if options.exact:
            batch.keep_contenders(count, within, _PROOF_WORK)
            batch.rank(count, within)
        elif bounds:
            batch.bound_score(_BOUND_WORK)

    def _sum(self, batch: _core.Batch, targets: list[Sequence]) -> None:
        options = self.options
        seeds = [_seed_for(target, options.seed) for target in targets if options.samples]
        decodes = options.decode != "optimal" and not options.samples
        gamma = options.gamma if decodes and self.decoding is None else None
        batch.sum(options.temperature, options.samples or 0, seeds, gamma)
        if decodes and self.decoding is not None:
            self.decoding.apply(batch)

    def _results(
        self, batch: _core.Batch, targets: list[Sequence]
    ) -> list[AlignedTarget | MemoryLimitError]:
        options = self.options
        proves = options.exact and options.ranks
        sums = options.reports_sums
        pruned = not options.exact if sums else options.confidence
        results: list[AlignedTarget | MemoryLimitError] = []
        for index, (target, outcome) in enumerate(zip(targets, batch.outcomes(), strict=True)):
            found, bound, log_partition, needed_bytes, too_many = outcome
            if needed_bytes or too_many:
                best = found[0][1] if found else None
                results.append(self._refusal(target, needed_bytes, best, bound))
                continue
            if proves:
                bound = found[0][1]
            posteriors = None
            if options.posteriors:
                posteriors = Posteriors((len(self.query), len(target)), *batch.posteriors(index))
            for rank, (matches, score, confidence) in enumerate(found, 1):
                meets_bound = bound is not None and score >= bound - _TOLERANCE
                matches.flags.writeable = False
                results.append(
                    AlignedTarget(
                        self.query,
                        target,
                        matches,
                        score,
                        rank,
                        found[0][1] if meets_bound else bound,
                        proves or meets_bound,
                        log_partition if sums else None,
                        pruned,
                        confidence,
                        posteriors,
                    )
                )
        return results

    def _refusal(
        self, target: Sequence, table_bytes: float, best: float | None, bound: float | None
    ) -> MemoryLimitError:
        if not table_bytes:
            cause = "more alignments lie within that score than memory holds; add {}"
            return MemoryLimitError(target.name, phrase(cause, AlignOption.best))
        advice = ""
        if self.options.exact and best is not None:
            advice = phrase(" for {}", AlignOption.exact.set_to(True))
            if bound is not None and not self.options.reports_sums:
                scores = f"the best alignment found scores {best:.2f}, and none tops {bound:.2f}"
                advice = phrase("{}; {}", advice, scores)
        return over_limit(table_bytes, target.name, advice)


def _seed_for(target: Sequence, seed: int) -> int:
    """A target's samples depend on neither its neighbours nor the thread that draws them."""
    digest = blake2b(f"{seed} {target.name} {target.residues}".encode(), digest_size=8).digest()
    return int.from_bytes(digest)
