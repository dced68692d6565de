"""``knotalign.scan``."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any, Literal

from knotalign import _core
from knotalign.methods.scan import thresholds
from knotalign.methods.scan.build import build_library
from knotalign.methods.scan.filters import LibraryFilter, NoFilter
from knotalign.methods.scan.index import family_filter, is_current, library_index
from knotalign.methods.scan.options import DEFAULT_EVALUE, ScanOption
from knotalign.methods.scan.overlaps import scan_result
from knotalign.methods.scan.result import ScanResult
from knotalign.methods.search.api import Query
from knotalign.methods.search.covariance_hits import CovarianceHits
from knotalign.methods.search.cutoffs import Cutoffs, asked_bits
from knotalign.methods.search.pipeline import Filter, Pipeline, Scorer, run
from knotalign.methods.search.prepare import prepare
from knotalign.methods.search.result import Stage
from knotalign.methods.search.settings import Settings
from knotalign.profile.library import Library
from knotalign.profile.profile import Floats
from knotalign.rna.sequence import Sequence, single_strands
from knotalign.support.errors import InputError, phrase, warn
from knotalign.support.executor import thread_count
from knotalign.support.sizes import table_bytes

_NOMINAL_RESIDUES = 1_000_000  # the filters are set for an E-value in a genome of this size
_CUTOFF_TOLERANCE_BITS = 2  # the index serves a cut-off this far below its own, as NC usually is


def scan(
    library: Library | Query | Iterable[Query],
    genomes: Iterable[Sequence | str] | Sequence | str,
    *,
    evalue: float | None = ScanOption.evalue.default,
    score: float | None = ScanOption.score.default,
    cut_ga: bool = ScanOption.cut_ga.default,
    cut_tc: bool = ScanOption.cut_tc.default,
    cut_nc: bool = ScanOption.cut_nc.default,
    search_space_mb: float | None = ScanOption.search_space_mb.default,
    strand: Literal["+", "-"] | None = ScanOption.strand.default,
    circular: bool = ScanOption.circular.default,
    glocal: bool = ScanOption.glocal.default,
    truncated: bool = ScanOption.truncated.default,
    clans: Mapping[str, str] | None = None,
    keep_overlaps: bool = ScanOption.keep_overlaps.default,
    filters: bool = ScanOption.filters.default,
    mid: bool = ScanOption.mid.default,
    seed: int = ScanOption.seed.default,
    threads: int | None = ScanOption.threads.default,
    max_memory: int | str = ScanOption.max_memory.default,
    scheduler: str | None = ScanOption.scheduler.default,
    journal: str | os.PathLike[str] | None = None,
    on_progress: Callable[[int], None] | None = None,
    on_calibration: Callable[[int, int], None] | None = None,
) -> ScanResult:
    """Annotate sequences with every family of a library, in one pass. The filters are heuristics.

    A family with a gathering cut-off is scored as Infernal would score it, by a covariance model,
    and its hits are then aligned with their knots. Any other is scored as in ``search``.

    Args:
        library: From ``read_library`` or ``build_library``, or families to build one of.
        genomes: Sequences, or their residues as strings. They are read once, one at a time.
        evalue, score, cut_ga, cut_tc, cut_nc: As for ``search``. With none of them, a family's
            cut-off is its GA, or else an E-value of 0.01.
        search_space_mb: By default, as in cmscan, the residues of both strands times the families.
        clans: From a family's name or accession to its clan, in place of the library's.
        keep_overlaps: Also report hits that overlap a better one of their clan.
        filters: If false, score every window. This is thousands of times slower.
        mid: Use looser filters, and no word index.

    The other arguments are those of ``search``.
    """
    arguments = dict(locals())
    ScanOption.check(arguments)
    if not isinstance(library, Library):
        families = [library] if isinstance(library, Query) else library
        library = build_library(families, threads=threads, seed=seed, max_memory=max_memory)
    cutoffs = _cutoffs(library, arguments)
    settings = Settings(filters, seed=seed, glocal=glocal, truncated=truncated)
    scorers = _Scorers(library, settings, table_bytes(max_memory))
    stages: list[tuple[str, str]] = []
    chosen: list[Filter]
    if filters:
        chosen = [only := _filter(library, scorers, cutoffs, mid, on_calibration)]
        stages = only.stages
    else:
        chosen = [NoFilter(n, each.max_length) for n, each in enumerate(library.labels)]
    top_hits = run(
        Pipeline(chosen, scorers, cutoffs, strand, circular, table_bytes(max_memory)),
        single_strands(genomes),
        threads=thread_count(threads),
        scheduler=scheduler,
        journal=journal,
        identity=lambda: (_identity(library), [asdict(settings), mid]),
        on_progress=on_progress,
    )
    hits = top_hits.by_sequence()
    counts = top_hits.filtered[0] or [(0, 0)] * len(stages)
    return scan_result(
        hits,
        clans=clans,
        keep_overlaps=keep_overlaps,
        families=len(library),
        sequences=top_hits.database.sequences,
        residues=top_hits.database.residues,
        search_space_mb=top_hits.search_space_mb,
        stages=[
            *(Stage(*stage, *count) for stage, count in zip(stages, counts, strict=True)),
            Stage("score", "the cut-off", len(hits), sum(hit.end - hit.start for hit in hits)),
        ],
        circular=circular,
    )


def _cutoffs(library: Library, arguments: Mapping[str, Any]) -> Cutoffs:
    bits, evalue = asked_bits(library.labels, arguments), arguments["evalue"]
    if bits[0] is not None and evalue is not None:
        raise InputError(phrase("give {} or a cut-off in bits, but not both", ScanOption.evalue))
    if bits[0] is None and evalue is None:
        bits = [each.gathering_bits for each in library.labels]
    space = (1 if arguments["strand"] else 2) * len(library)
    return Cutoffs(bits, evalue or DEFAULT_EVALUE, arguments["search_space_mb"], space)


@dataclass(eq=False)
class _Scorers:
    """Each family's scorer, made when the family first has a window."""

    library: Library
    settings: Settings
    table_bytes: int
    least_hmm_bits: Floats | None = None
    _made: dict[int, Scorer] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_made": {}}

    def __getitem__(self, number: int) -> Scorer:
        if number not in self._made:
            self._made.setdefault(number, self._make(number))
        return self._made[number]

    def _make(self, number: int) -> Scorer:
        library = self.library
        if (gathering := library.labels[number].gathering_bits) is None:
            return prepare(
                library[number],
                replace(self.settings, filters=True),
                _core.Budget(self.table_bytes),
            )[1]
        least = -math.inf if self.least_hmm_bits is None else float(self.least_hmm_bits[number])
        model = partial(library.__getitem__, number)
        return CovarianceHits(library._covariance(number), model, self.settings, gathering, least)


def _filter(
    library: Library,
    scorers: _Scorers,
    cutoffs: Cutoffs,
    mid: bool,
    on_calibration: Callable[[int, int], None] | None,
) -> LibraryFilter:
    """The index holds thresholds for each family's GA. A lower cut-off gets its own."""
    index = library._index
    if not is_current(index):
        warn("the library was indexed by another release; build it again to save this time")
        index = library_index([family_filter(model) for model in library])
    least, by_words = index["thresholds"].copy(), index["has_words"].astype(bool)
    for number, indexed_bits in enumerate(index["cutoff_bits"].tolist()):
        bits = cutoffs.bits[number]
        if bits is None:
            bits = cutoffs.floor_bits(number, scorers[number], _NOMINAL_RESIDUES)
        if mid or bits < indexed_bits - _CUTOFF_TOLERANCE_BITS:
            strictness = thresholds.LOOSE if mid else thresholds.DEFAULT
            members = thresholds.Scores(*index["members"][number])
            covariance = library._covariance(number)
            least[number] = thresholds.thresholds(
                covariance, members, min(bits, indexed_bits), strictness
            )
            by_words[number] = False
            if on_calibration:
                on_calibration(number, len(library))
    if on_calibration:
        on_calibration(len(library), len(library))
    scorers.least_hmm_bits = least[:, -1]
    scorers._made.clear()
    return LibraryFilter(index, least, by_words)


def _identity(library: Library) -> list[object]:
    return [library.labels, library._index.get("thresholds")]
