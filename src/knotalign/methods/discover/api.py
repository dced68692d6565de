"""``knotalign.discover``."""

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, groupby

import numpy as np

from knotalign.methods.consensus.representatives import representatives
from knotalign.methods.discover.family import Family
from knotalign.methods.discover.homologs import Homologs
from knotalign.methods.discover.options import DiscoverOption
from knotalign.methods.discover.pipeline import Pipeline, needed_bytes
from knotalign.methods.discover.result import ConservedKnot
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.sequence import Sequence, single_strands
from knotalign.support.errors import InputError, MemoryLimitError, Message, phrase, warn
from knotalign.support.executor import ordered_map, thread_count

Failure = InputError | MemoryLimitError

_MIXED = "give either sequences or alignments, not both"


def discover(
    homologs: Iterable[Sequence | str] | Iterable[Alignment] | Alignment,
    *,
    candidates: int = DiscoverOption.candidates.default,
    support_margin: float = DiscoverOption.support_margin.default,
    max_homologs: int = DiscoverOption.max_homologs.default,
    realign: bool = DiscoverOption.realign.default,
    shuffles: int = DiscoverOption.shuffles.default,
    seed: int = DiscoverOption.seed.default,
    threads: int | None = DiscoverOption.threads.default,
    max_memory: int | str = DiscoverOption.max_memory.default,
    on_failure: Callable[[Failure], None] | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> Generator[ConservedKnot, None, None]:
    """Find simple pseudoknots that homologs share (Möhl 2009, section 6.2). Heuristic.

    Families come in the order of the input, and each one's candidates by falling score. Structures
    in the input are ignored.

    Args:
        homologs: The unaligned sequences of one family, or an alignment for each family.
        candidates: The most to report for one family.
        support_margin: A candidate may lack this share of the support of one that it overlaps.
        max_homologs: Knots are sought in so many representatives. All homologs test them.
        realign: Take only the sequences of an alignment, not its columns.
        shuffles: Of the columns, for the p-value, which is at least ``1 / (shuffles + 1)``.
        seed: For the shuffles.
        threads: By default, one for each usable core. It changes no result.
        max_memory: In bytes, or as text such as ``"4G"``.
        on_failure: Called for each alignment that has too few rows or does not fit the memory.
            Without it the error is raised.
        on_progress: Called with the number of families that are done so far.

    >>> best, *_ = discover(
    ...     [
    ...         "AAGGCGCAAGCUGGGCGCCAAAUAAACCAGCAA",
    ...         "AAGCCGGAAGGACGCCGGCAAAUAAACGUCCAA",
    ...         "AACGGCCAACCAGCGGCCGAAAUAAAGCUGGAA",
    ...     ]
    ... )
    >>> best.members[0].structure.to_brackets()
    '(((((..[[[[[))))).......]]]]]'
    """
    DiscoverOption.check(locals())
    pipeline, width = (
        Pipeline(candidates, support_margin, shuffles, seed, max_memory),
        thread_count(threads),
    )
    share = pipeline.budget.limit_bytes / width

    def outcomes() -> Iterator[list[ConservedKnot] | Failure]:
        records = iter([homologs] if isinstance(homologs, Alignment | Sequence | str) else homologs)
        first = next(records, None)
        if first is None:
            raise InputError("there are no sequences")
        if not isinstance(first, Alignment):
            family = _reduced(_loose(chain([first], records)), max_homologs)
            if isinstance(found := _outcome(pipeline, family, width), Exception):
                raise found
            yield found
            return
        families = (
            _reduced(_aligned(each, number, realign), max_homologs)
            for number, each in enumerate(chain([first], records), 1)
        )
        # A family that needs more than one thread's share of the memory runs alone.
        for large, run in groupby(families, lambda family: needed_bytes(family.width) > share):
            own = replace(pipeline)
            work = partial(_outcome, own)
            yield from ordered_map(work, run, 1 if large else width, own.budget.cancel)

    def results() -> Generator[ConservedKnot, None, None]:
        for done, outcome in enumerate(outcomes(), 1):
            if isinstance(outcome, list):
                yield from outcome
            elif on_failure is None:
                raise outcome
            else:
                on_failure(outcome)
            if on_progress:
                on_progress(done)

    return results()


def _outcome(pipeline: Pipeline, family: Family, threads: int = 1) -> list[ConservedKnot] | Failure:
    name = family.name or "the family"
    if len(family.members) < 2:
        fold = Message("fold(knots=True)", "fold --knots")
        return InputError(
            phrase("{} needs at least two homologs; for one sequence, use {}", name, fold)
        )
    try:
        return pipeline.knots(family, threads)
    except MemoryLimitError as error:
        return MemoryLimitError(name, error.cause, error.needed_bytes)


def _loose(records: Iterable[Sequence | str | Alignment]) -> Family:
    sequences = []
    for record in records:
        if isinstance(record, Alignment):
            raise InputError(_MIXED)
        sequences.append(record)
    members = [
        Sequence(each.name, each.residues) for each in single_strands(sequences) if len(each)
    ]
    if len({each.name for each in members}) < len(members):
        raise InputError("the homologs need different names")
    return Family("", members, None)


def _aligned(record: Sequence | str | Alignment, number: int, realign: bool) -> Family:
    if not isinstance(record, Alignment):
        raise InputError(_MIXED)
    rows = [
        (Sequence(each.name, each.residues), np.flatnonzero(codes))
        for each, codes in zip(record.sequences(), code_matrix(record), strict=True)
        if len(each)
    ]
    columns = None if realign else [own for _, own in rows]
    return Family(record.name or f"alignment_{number}", [each for each, _ in rows], columns)


def _reduced(family: Family, count: int) -> Family:
    """Its representatives as the members, without the columns that they leave empty."""
    chosen = representatives(family.members, count)
    members = [family.members[x] for x in chosen]
    rest = sorted(set(range(len(family.members))) - set(chosen))
    if rest:
        where = f"{family.name}: " * bool(family.name)
        took = f"{where}took {count} of the {len(family.members)} homologs to seek knots"
        warn(phrase("{}, and all to test them; see {}", took, DiscoverOption.max_homologs))
    if not family.columns:
        return Family(family.name, members, unaligned=tuple(family.members[x] for x in rest))
    filled = np.unique(np.concatenate([family.columns[x] for x in chosen]))
    columns = [np.searchsorted(filled, family.columns[x]) for x in chosen]
    codes = Homologs(family.members, family.columns).codes
    return Family(family.name, members, columns, aligned=codes[:, filled][rest])
