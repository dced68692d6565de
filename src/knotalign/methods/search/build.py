"""``knotalign.build``."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from knotalign import _core
from knotalign.formats.families import Family, Record
from knotalign.methods.search.families import Failure, map_families, workers_and_memory
from knotalign.methods.search.options import BuildOption
from knotalign.methods.search.prepare import calibrated
from knotalign.methods.search.statistics import stored_in
from knotalign.profile.model import Model, as_model
from knotalign.profile.trained import TrainedScoring, default_scoring
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence
from knotalign.support.options import QueryOption
from knotalign.support.sizes import table_bytes


def build(
    family: Sequence | Alignment | Model,
    *,
    scoring: TrainedScoring | None = BuildOption.scoring.default,
    use_rf: bool = QueryOption.use_rf.default,
    knots: bool = QueryOption.knots.default,
    evalues: bool = True,
    seed: int = BuildOption.seed.default,
    max_memory: int | str = BuildOption.max_memory.default,
) -> Model:
    """Make the model of a family, or of one structure. It keeps the scores that it gets here.

    Args:
        family: An alignment with a consensus structure, or a sequence with a structure. A model is
            scored again from its seed.
        scoring: Parameters to use in place of the shipped ones.
        use_rf: Take the query positions from the ``RF`` line, and not from the columns' gaps.
        knots: If false, keep only a largest nested set of the pairs.
        evalues: Estimate the statistics of ``search`` now. Otherwise each search does.
        seed: For the random sequence that those come from.
        max_memory: In bytes, or as text such as ``"4G"``.

    >>> from knotalign import Structure
    >>> seed = Alignment(("a", "b"), ("GCAGC", "GCUGC"), Structure.from_brackets("([.)]"))
    >>> build(seed).structure.to_brackets()
    '([.)]'
    """
    BuildOption.check(locals())
    model = (scoring or default_scoring())._scored(as_model(family, knots=knots, use_rf=use_rf))
    return with_evalues(model, seed, max_memory) if evalues else model


def build_each(
    families: Iterable[Record | Family],
    *,
    clans: Mapping[str, str] | None,
    threads: int | None,
    max_memory: int | str,
    on_failure: Callable[[Failure], None] | None = None,
    on_progress: Callable[[int], None] | None = None,
    **options: Any,
) -> list[Model]:
    """``build`` for many families. The arguments are those of ``build_library``."""
    BuildOption.check(options)
    workers, share = workers_and_memory(threads, max_memory)
    work = partial(build, max_memory=share, **options)
    models = map_families(work, families, workers, on_failure, on_progress)
    return [with_clan(model, clans or {}) for model in models]


def with_clan(model: Model, clans: Mapping[str, str]) -> Model:
    clan = clans.get(model.name) or clans.get(model.accession)
    return replace(model, clan=clan) if clan else model


def with_evalues(model: Model, seed: int, max_memory: int | str) -> Model:
    """The model with the statistics of ``search``, which it keeps if they are current."""
    if stored_in(model):
        return model
    return calibrated(model, _core.Budget(table_bytes(max_memory)), seed)
