"""Results of any kind, grouped into sections."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import groupby, islice
from typing import Any

from knotalign.methods.align.result import AlignedTarget
from knotalign.methods.compare.result import Comparison
from knotalign.methods.discover.result import ConservedKnot
from knotalign.methods.fold.result import Folded
from knotalign.methods.fold_align.result import FoldedPair
from knotalign.methods.search.result import Hit, SearchResult
from knotalign.profile.model import Model, as_model
from knotalign.results.aligned import row_label
from knotalign.results.hit_tables import search_space
from knotalign.results.merging import Pile
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence
from knotalign.views import drawings, entries
from knotalign.views.report import Entry, Overview, Section

Result = (
    (AlignedTarget | SearchResult | Hit | Comparison | Folded | FoldedPair | ConservedKnot)
    | Alignment
    | Sequence
    | Section
)
Results = Result | Iterable[Result]

_PILED_TARGETS = 1_000
_PILED_LETTERS = 5_000_000

_KINDS: dict[type, tuple[str, str, Callable[[Any], Entry]]] = {
    Hit: ("Hits", "hits", entries.hit),
    Comparison: ("Structures compared", "comparisons", entries.comparison),
    Folded: ("Structures", "structures", entries.fold),
    FoldedPair: ("Folded and aligned", "pairs", entries.fold_align),
    ConservedKnot: ("Conserved pseudoknots", "candidates", entries.knot),
    Alignment: ("Alignments", "alignments", entries.alignment),
    Sequence: ("Sequences", "sequences", entries.sequence),
}


def sections(results: Results) -> Iterator[Section]:
    """Neighbours of one kind share a section. Each must be read before the next is asked for."""
    for (kind, query), run in groupby([results] if isinstance(results, Result) else results, _key):
        group: Iterator[Any] = run
        if kind is Section:
            yield from group
        elif kind is SearchResult:
            yield from map(_searched, group)
        elif kind is AlignedTarget:
            yield aligned_to(as_model(query), group)
        else:
            title, noun, entry = _KINDS[kind]
            yield Section(title, noun, map(entry, group))


def _key(result: Result) -> tuple[type, Any]:
    for kind in (AlignedTarget, SearchResult, Section, *_KINDS):
        if isinstance(result, kind):
            return kind, result.query if isinstance(result, AlignedTarget) else None
    raise TypeError(f"there is no view of a {type(result).__name__}")


def aligned_to(
    query: Model, results: Iterable[AlignedTarget], *, include_seed: bool = False
) -> Section:
    """Its overview is the multiple alignment of the query, or its seed, and the first targets."""
    kept: list[AlignedTarget] = []
    count = 0

    def listed() -> Iterator[Entry]:
        nonlocal count
        for count, found in enumerate(results, 1):
            if count <= _PILED_TARGETS:
                kept.append(found)
            yield entries.aligned(found)

    def overview() -> Overview | None:
        if count < 2 and not include_seed:
            return None
        head = query if include_seed else as_model(query.consensus)
        with closing(Pile(head, include_seed=True)) as pile:
            for found in kept:
                pile.add(found, row_label(found))
            rows = list(islice(pile.rows(), max(2, _PILED_LETTERS // max(pile.length, 1))))
            names, residues = (row.name for row in rows), (row.residues for row in rows)
            piled = Alignment(tuple(names), tuple(residues), pile.structure())
        return Overview(
            "All together", drawings.of_alignment(piled), piled, len(head.seed.rows) + count
        )

    return Section(f"Aligned to {query.name}", "alignments", listed(), _shape(query), overview)


def _searched(result: SearchResult) -> Section:
    def overview() -> Overview | None:
        return Overview("Where they lie", drawings.of_hits(result)) if result.hits else None

    summary = f"{_shape(result.query)} {search_space(result).replace('s', 'S', 1)}."
    stages = "; ".join(
        f"{stage.name} ({stage.threshold}) {stage.windows:,}" for stage in result.stages
    )
    summary += f" Windows passed: {stages}." * bool(stages)
    caveat = "Filtered: heuristic filters may lose a weak hit; the command's --max turns them off."
    caveat *= len(result.stages) > 1
    hits = map(entries.hit, result.hits)
    return Section(f"Hits of {result.query.name}", "hits", hits, summary, overview, caveat)


def _shape(query: Model) -> str:
    structure = query.structure
    return (
        f"The query has {structure.length:,} positions and {len(structure.pairs):,} pairs, "
        f"{len(structure.knot_pairs):,} of them in knots."
    )
