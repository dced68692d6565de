"""The default method: consistent posteriors, progressive alignment, and refinement. Heuristic."""

from collections.abc import Callable

import numpy as np

from knotalign import _core
from knotalign.methods.consensus.members import Member, own_pairs
from knotalign.methods.consensus.representatives import representatives, word_similarity
from knotalign.methods.msa.options import MsaOption
from knotalign.methods.msa.orders import (
    guide_tree,
    linear_tree,
    merge_along,
    merge_building_tree,
)
from knotalign.methods.msa.posteriors import ROUNDS, Library
from knotalign.methods.msa.progressive import Columns, Group, ProgressiveAligner
from knotalign.methods.msa.weights import shipped_weights
from knotalign.rna.sequence import Sequence
from knotalign.support.executor import ordered_map, thread_count
from knotalign.support.options import Shared
from knotalign.support.sizes import check_memory, table_bytes

Progress = Callable[[int, int], None]

# Both trade time for accuracy, and were chosen by hand.
ANCHORS = 12  # the most members with which every member is compared
REFINEMENTS = 1  # passes that take out each member and align it again

# Estimates, by which memory is checked before it is taken.
_BYTES_PER_CELL = 100  # for each two residues of the longest member, in each thread
_BYTES_PER_LINKED_RESIDUE = 400  # for each residue and anchor
_BYTES_PER_RESIDUE = 1500
_BYTES_PER_TWO_MEMBERS = 24  # for the guide tree


def align_members(
    members: list[Sequence],
    *,
    order: str = "tree",
    threads: int | None = None,
    max_memory: int | str = Shared.max_memory.default,
    on_progress: Progress | None = None,
) -> list[Columns]:
    """For each member, the column of each residue.

    ``on_progress`` is told how many steps are done, and of how many. Threads change no result.
    """
    MsaOption.order.check(order)
    if len(members) < 2:
        return [np.arange(len(member)) for member in members]
    anchors = representatives(members, ANCHORS)
    table = 0 if order == "linear" else _BYTES_PER_TWO_MEMBERS * len(members) ** 2
    library = _library(members, anchors, threads, max_memory, on_progress, table)
    return aligned(library, order)


def aligned(library: Library, order: str) -> list[Columns]:
    aligner, count = ProgressiveAligner(library), len(library.members)
    singles = map(aligner.single, range(count))
    if order == "tree-building":
        whole = merge_building_tree(
            singles, lambda pairs: [aligner.similarity(*pair) for pair in pairs], aligner.join
        )
    elif order == "tree":
        similarity = word_similarity([member.sequence for member in library.members])
        whole = merge_along(guide_tree(similarity), singles, aligner.join)
    else:
        whole = merge_along(linear_tree(count), singles, aligner.join)
    for _ in range(REFINEMENTS):
        whole = aligner.refined(whole)
    return aligner.columns(whole)


def align_groups(
    members_a: list[Sequence],
    columns_a: list[Columns],
    members_b: list[Sequence],
    columns_b: list[Columns],
    *,
    threads: int | None = None,
    max_memory: int | str = Shared.max_memory.default,
    on_progress: Progress | None = None,
) -> list[Columns]:
    """The columns of the members of both groups, in order. Neither group is disturbed."""
    if not members_a or not members_b:
        return [*columns_a, *columns_b]
    anchors = representatives(members_b, max(ANCHORS // 2, ANCHORS - len(members_a)))
    anchors = representatives(members_a, ANCHORS - len(anchors)) + [
        len(members_a) + z for z in anchors
    ]
    members = [*members_a, *members_b]
    aligner = ProgressiveAligner(_library(members, anchors, threads, max_memory, on_progress))

    def group(columns: list[Columns], first: int) -> Group:
        places = (np.asarray(each, dtype=np.intp) for each in columns)
        return aligner.stacked([(aligner.single(x), own) for x, own in enumerate(places, first)])

    return aligner.columns(aligner.join(group(columns_a, 0), group(columns_b, len(members_a))))


def _library(
    members: list[Sequence],
    anchors: list[int],
    threads: int | None,
    max_memory: int | str,
    on_progress: Progress | None,
    more_bytes: int = 0,
) -> Library:
    """Only as many threads run as have room for their tables."""
    budget = _core.Budget(table_bytes(max_memory))
    residues, longest = sum(map(len, members)), max(map(len, members))
    kept = more_bytes + residues * (_BYTES_PER_RESIDUE + _BYTES_PER_LINKED_RESIDUE * len(anchors))
    working = _BYTES_PER_CELL * (longest + 1) ** 2
    check_memory(kept + working, budget, f"aligning {len(members)} sequences of up to {longest} nt")
    width = min(thread_count(threads), int(budget.limit_bytes - kept) // working)

    def prepared(sequence: Sequence) -> Member:
        return Member(sequence, own_pairs(sequence, budget))

    folded = list(ordered_map(prepared, members, width, budget.cancel))
    library = Library(shipped_weights(), folded, anchors, width)
    for done in range(1, ROUNDS + 2):
        library.advance()
        if on_progress:
            on_progress(done, ROUNDS + 1)
    return library
