"""``knotalign.msa``."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import count

import numpy as np

from knotalign.methods.consensus.structure import consensus_of_members, own_structures
from knotalign.methods.msa.options import Method, Mode, MsaOption, Order
from knotalign.methods.msa.settings import Options
from knotalign.rna.alignment import Alignment
from knotalign.rna.alignment_graph import AlignmentGraph, Columns, Group, columns_of, laid_out
from knotalign.rna.sequence import Sequence, one_strand
from knotalign.support.errors import InputError, located, warn
from knotalign.support.executor import thread_count
from knotalign.support.limits import check_query
from knotalign.support.unique_names import UniqueNames

_ADDED_SINGLY = 4  # the most sequences added one by one to an alignment; chosen by hand


def msa(
    inputs: Iterable[Sequence | Alignment | str],
    *,
    method: Method = MsaOption.method.default,
    order: Order = MsaOption.order.default,
    mode: Mode = MsaOption.mode.default,
    gap_costs: tuple[float, float] | None = MsaOption.gap_costs.default,
    profile: bool | None = MsaOption.profile.default,
    band_posterior: float | None = MsaOption.band_posterior.default,
    passes: int | None = MsaOption.passes.default,
    threads: int | None = MsaOption.threads.default,
    max_memory: int | str = MsaOption.max_memory.default,
    on_progress: Callable[[float], None] | None = None,
) -> AlignmentGraph:
    """Align homologs, and find their consensus structure, pseudoknots included. Heuristic.

    Args:
        inputs: Sequences with a structure, with pair probabilities or with neither; and alignments,
            such as earlier results, whose rows stay aligned as they are. The rows of the result
            are in this order. A repeated name gets a suffix, with a warning.
        method: The default is the most accurate. The others are the algorithms of RNAPOA
            (Bromberg-Martin), and only they take ``mode`` and the four options after it.
        order: Merge in the order given, along a guide tree, or always the two most similar groups.
        mode: ``local`` aligns only the best stretch at each merge.
        gap_costs: What the first residue of a gap costs, and each further one.
        profile: Score the letters of a column together, and not the best path through them.
        band_posterior: Match only near the matches whose posterior exceeds this. 0 is no band.
        passes: At most so many for each merge. Those after the first match crossing pairs.
        threads: By default, one for each usable core. It changes no result.
        max_memory: In bytes, or as text such as ``"4G"``.
        on_progress: Called with the share of the work that is done.

    >>> family = msa(["GGGCGCAAAAGCGCCC", "GGCCGCAAUAAGCGGCC"])
    >>> msa([family, "GGGCGCUUCGGCGCCC"]).names
    ('sequence_1', 'sequence_2', 'sequence_3')
    """
    options = Options(
        method,
        order,
        mode,
        gap_costs,
        profile,
        band_posterior,
        passes,
        thread_count(threads),
        max_memory,
    )
    given = [inputs] if isinstance(inputs, Sequence | Alignment | str) else list(inputs)
    groups = _checked(list(_groups(given)))
    report = on_progress or (lambda done: None)
    if method == "default":
        whole = _by_default(groups, options, report)
    else:
        from knotalign.methods.msa.partial_order.merging import merge_groups

        whole = merge_groups(groups, options, report)
    place = {member.name: own for member, own in zip(*whole, strict=True)}
    members = [member for group in groups for member in group.members]
    columns = [place[member.name] for member in members]
    consensus = consensus_of_members(members, columns, max_memory=max_memory)
    name = next((each.name for each in given if isinstance(each, Alignment)), "")
    return laid_out(members, columns, consensus, own_structures(members, columns, consensus), name)


def _groups(inputs: Iterable[Sequence | Alignment | str]) -> Iterator[Group]:
    for each in inputs:
        if isinstance(each, Alignment):
            yield Group(list(each.sequences()), columns_of(each)[0])
        else:
            member = Sequence("", each) if isinstance(each, str) else one_strand(each)
            yield Group([member], [np.arange(len(member))])


def _checked(groups: list[Group]) -> list[Group]:
    """The groups, with a name of its own for each member."""
    if not groups:
        raise InputError("there are no sequences to align")
    numbers, renamed = count(1), []
    with closing(UniqueNames()) as names:
        names.reserve(member.name for members, _ in groups for member in members)
        for members, _ in groups:
            for index, (member, number) in enumerate(zip(members, numbers, strict=False)):
                name = names.claim(member.name or f"sequence_{number}")
                if not member.residues:
                    raise InputError(f"{name} has no residues")
                with located(what=name):
                    check_query(len(member), len(member.structure.pairs) if member.structure else 0)
                if name != member.name:
                    members[index] = replace(member, name=name)
                    renamed += [name] * bool(member.name)
    if renamed:
        warn(f"added a suffix to {len(renamed)} of the names, as they repeat; first {renamed[0]}")
    return groups


def _by_default(groups: list[Group], options: Options, report: Callable[[float], None]) -> Group:
    """Loose sequences join the saved groups singly if they are few, else as one more group."""
    from knotalign.methods.msa.default import align_groups, align_members

    saved = [group for group in groups if len(group.members) > 1]
    loose = [group for group in groups if len(group.members) == 1]
    together = not saved or len(loose) > _ADDED_SINGLY
    steps, started = len(saved) + (1 if together else len(loose) - 1), count()

    def next_step() -> Callable[[int, int], None]:
        step = next(started)
        return lambda done, total: report((step + done / total) / steps)

    if together:
        members = [group.members[0] for group in loose]
        columns = align_members(
            members,
            order=options.order,
            threads=options.threads,
            max_memory=options.max_memory,
            on_progress=next_step(),
        )
        loose = [Group(members, columns)]
    whole, *others = *saved, *loose
    for other in others:
        merged: Columns = align_groups(
            *whole,
            *other,
            threads=options.threads,
            max_memory=options.max_memory,
            on_progress=next_step(),
        )
        whole = Group(whole.members + other.members, merged)
    return whole
