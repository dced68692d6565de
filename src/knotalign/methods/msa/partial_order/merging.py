"""Progressive alignment of graphs by the string and forest algorithms. Heuristic."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.consensus.members import own_pairs
from knotalign.methods.consensus.representatives import word_similarity
from knotalign.methods.fold.api import with_all_knots
from knotalign.methods.fold.knots import knotted
from knotalign.methods.msa.orders import guide_tree, linear_tree, merge_along, merge_building_tree
from knotalign.methods.msa.partial_order.banding import BYTES_PER_CELL, HmmBands
from knotalign.methods.msa.partial_order.crossing import align_in_passes
from knotalign.methods.msa.partial_order.forest import align_forests
from knotalign.methods.msa.partial_order.graph import PartialOrder, merge
from knotalign.methods.msa.partial_order.scores import GraphAlignment, Scores
from knotalign.methods.msa.partial_order.string import align_strings
from knotalign.methods.msa.settings import Options
from knotalign.rna.alignment_graph import Group
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import MemoryLimitError
from knotalign.support.executor import ordered_map
from knotalign.support.sizes import check_memory, table_bytes

# The least posterior of a match that the band must hold. Chosen on the tuning part of
# benchmarks/msa_methods.py.
DEFAULT_BAND = 0.01

_BYTES_PER_TWO_MEMBERS = {"linear": 0, "tree": 24, "tree-building": 150}  # estimates, by order
_ALGORITHMS: dict[str, Callable[..., GraphAlignment]] = {
    "string": partial(align_strings, pair_indels=False),
    "string-pair-indels": partial(align_strings, pair_indels=True),
    "string-probabilities": partial(align_strings, pair_indels=False, probabilities=True),
    "forest": align_forests,
    "forest-string-like": partial(align_forests, string_like=True),
}

Two = tuple[PartialOrder, PartialOrder]


def merge_groups(groups: list[Group], options: Options, report: Callable[[float], None]) -> Group:
    """All members in one group, in any order, with predicted pairs where they had none."""
    members = [member for group in groups for member in group.members]
    needed = _BYTES_PER_TWO_MEMBERS[options.order] * len(members) ** 2
    budget = _core.Budget(table_bytes(options.max_memory))
    check_memory(needed, budget, f"ordering {len(members)} sequences")
    paired = _with_pairs(members, options)
    graphs = [
        PartialOrder.from_columns([paired[member.name] for member in group.members], group.columns)
        for group in groups
    ]
    aligner, merges = _Aligner(options), count(1)

    def merged(a: PartialOrder, b: PartialOrder) -> PartialOrder:
        (found,) = aligner.align([(a, b)], options.passes)
        report(next(merges) / (len(graphs) - 1))
        return merge(a, b, found.matches)

    if options.order == "tree-building":
        whole = merge_building_tree(graphs, aligner.similarities, merged)
    elif options.order == "tree":
        whole = merge_along(guide_tree(_mean_similarity(groups, members)), graphs, merged)
    else:
        whole = merge_along(linear_tree(len(graphs)), graphs, merged)
    return Group(list(whole.members), whole.columns())


def _with_pairs(members: list[Sequence], options: Options) -> dict[str, Sequence]:
    """By name. A bare sequence is folded, and a dot plot alone gets its likeliest structure."""
    paired = {member.name: member for member in members}
    for member in members:
        if member.structure is None and member.pair_probabilities:
            structure = knotted(len(member), *own_pairs(member))
            paired[member.name] = replace(member, structure=structure)
    bare = [member for member in paired.values() if member.structure is None]
    for found in with_all_knots(bare, options.threads, options.max_memory):
        paired[found.name] = found
    return paired


def _mean_similarity(groups: list[Group], members: list[Sequence]) -> NDArray[np.float64]:
    sizes = np.array([len(group.members) for group in groups])
    starts = np.cumsum(sizes) - sizes
    sums = np.add.reduceat(np.add.reduceat(word_similarity(members), starts), starts, axis=1)
    return np.asarray(sums / sizes / sizes[:, None])


class _Aligner:
    def __init__(self, options: Options) -> None:
        scores = Scores()
        if options.gap_costs is not None:
            first, further = options.gap_costs
            scores = replace(scores, gap_open=further - first, gap_extend=-further)
        least = DEFAULT_BAND if options.band_posterior is None else options.band_posterior
        self._options, self._bands = options, HmmBands(least) if least else None
        self._algorithm = partial(
            _ALGORITHMS[options.method],
            scores=scores,
            local=options.mode == "local",
            profile=options.profile is not False,
        )

    def align(self, pairs: list[Two], passes: int | None) -> Iterable[GraphAlignment]:
        budget = _core.Budget(table_bytes(self._options.max_memory))
        work = partial(self._aligned, passes=passes, budget=budget)
        return ordered_map(work, pairs, self._options.threads, budget.cancel)

    def similarities(self, pairs: list[Two]) -> list[float]:
        """The score for each residue of an average member."""
        return [
            found.score / sum(float(np.mean([*map(len, graph.members)])) for graph in two)
            for two, found in zip(pairs, self.align(pairs, 1), strict=True)
        ]

    def _aligned(self, two: Two, passes: int | None, budget: _core.Budget) -> GraphAlignment:
        a, b = two
        try:
            check_memory(BYTES_PER_CELL * a.width * b.width + 4 * len(a) * len(b), budget)
            allowed = None
            if self._bands is not None:
                band = self._bands(a, b, budget)
                allowed = band[a.node_columns][:, b.node_columns]
            algorithm = partial(self._algorithm, budget=budget)
            return align_in_passes(algorithm, a, b, allowed=allowed, passes=passes)
        except MemoryLimitError as error:
            what = " with ".join(
                graph.members[0].name + (f" and {more} more" if more else "")
                for graph, more in ((a, len(a.members) - 1), (b, len(b.members) - 1))
            )
            raise MemoryLimitError(what, error.cause, error.needed_bytes) from None
