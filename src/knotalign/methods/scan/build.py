"""``knotalign.build_library``."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from knotalign.formats.families import Family, Record
from knotalign.formats.parameters.library import PackedFamily, labels_of
from knotalign.formats.records.builder import Corrections
from knotalign.methods.scan.index import FamilyFilter, family_filter, library_index
from knotalign.methods.search.build import build, with_clan, with_evalues
from knotalign.methods.search.families import Failure, map_families, workers_and_memory
from knotalign.methods.search.options import BuildOption
from knotalign.profile.covariance.build import covariance_model
from knotalign.profile.library import FamilyLabels, Library
from knotalign.profile.model import as_model
from knotalign.profile.trained import TrainedScoring
from knotalign.support.errors import located
from knotalign.support.options import QueryOption, Shared
from knotalign.support.sizes import over_limit, table_bytes


def build_library(
    families: Iterable[Record | Family],
    *,
    clans: Mapping[str, str] | None = None,
    scoring: TrainedScoring | None = BuildOption.scoring.default,
    use_rf: bool = QueryOption.use_rf.default,
    knots: bool = QueryOption.knots.default,
    threads: int | None = Shared.threads.default,
    seed: int = BuildOption.seed.default,
    max_memory: int | str = BuildOption.max_memory.default,
    on_failure: Callable[[Failure], None] | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> Library:
    """Make a library to ``scan`` with. ``write`` stores it. Threads change nothing in it.

    Only families without a GA cut-off get the statistics of ``search`` now.

    Args:
        families: Whatever ``build`` takes. A model keeps its scores, unless ``scoring`` is given.
        clans: The clan of each family, by name or accession, in place of its own.
        scoring, use_rf, knots, seed: As for ``build``.
        threads: Many families are built in so many processes. By default, all usable cores.
        max_memory: For all of those together, in bytes, or as text such as ``"4G"``.
        on_failure: Called for each family that cannot be built. Without it the error is raised.
        on_progress: Called with the number of families that are done so far.

    >>> from knotalign import Alignment, Structure
    >>> seed = Alignment(("a", "b"), ("GCAGC", "GCUGC"), Structure.from_brackets("([.)]"), name="x")
    >>> build_library([seed])["x"].structure.to_brackets()
    '([.)]'
    """
    BuildOption.check(locals())
    workers, share = workers_and_memory(threads, max_memory)
    builder = _Builder(dict(clans or {}), scoring, use_rf, knots, seed, share)
    built = []
    size = 0
    for each in map_families(builder, families, workers, on_failure, on_progress):
        built.append(each)
        size += each[1].size_bytes
        if size > table_bytes(max_memory):
            raise over_limit(size, "the library", f" for its first {len(built):,} families alone")
    labels, packed, filters = zip(*built, strict=True)
    _warn_of_repeats(labels)
    return Library(labels, packed, library_index(filters))


@dataclass(frozen=True)
class _Builder:
    clans: dict[str, str]
    scoring: TrainedScoring | None
    use_rf: bool
    knots: bool
    seed: int
    max_memory: int

    def __call__(self, record: Record) -> tuple[FamilyLabels, PackedFamily, FamilyFilter]:
        model = as_model(record, knots=self.knots, use_rf=self.use_rf)
        with located(what=model.name):
            model = replace(with_clan(model, self.clans), _covariance=covariance_model(model))
            if self.scoring or model._scores is None:
                model = build(model, scoring=self.scoring, evalues=False)
            if model.gathering_bits is None:
                model = with_evalues(model, self.seed, self.max_memory)
            return labels_of(model), PackedFamily.of(model), family_filter(model)


def _warn_of_repeats(labels: Iterable[FamilyLabels]) -> None:
    keys = Counter(key for each in labels for key in dict.fromkeys((each.name, each.accession)))
    repeats = Corrections("case")
    for key, count in keys.items():
        if key and count > 1:
            repeats.note("several families share a name or accession; all are kept, in", key)
    repeats.report()
