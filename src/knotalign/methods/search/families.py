"""Work on each of many families, going on past the bad ones."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TypeVar

from knotalign.formats.families import Family, Record
from knotalign.support.errors import InputError, MemoryLimitError, held_warnings, located
from knotalign.support.executor import ordered_map, thread_count
from knotalign.support.options import Shared, parse_size
from knotalign.support.summary import WarningSummary

R = TypeVar("R")
Failure = InputError | MemoryLimitError

_LEAST_FOR_PROCESSES = 16  # fewer families are done before a process has started; chosen by hand
# The least memory for a worker. Chosen by hand: building eukaryotic LSU rRNA took a third of it.
_WORKER_BYTES = 300 << 20


def workers_and_memory(threads: int | None, max_memory: int | str) -> tuple[int, int]:
    """As many workers as fit, and the bytes for each. A share is kept for their caller."""
    Shared.max_memory.check(max_memory)
    limit = parse_size(max_memory)
    workers = min(thread_count(threads), limit // _WORKER_BYTES - 1)
    return (workers, limit // (workers + 1)) if workers > 1 else (1, limit)


def map_families(
    work: Callable[[Record], R],
    families: Iterable[Record | Family],
    threads: int,
    on_failure: Callable[[Failure], None] | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> Iterator[R]:
    """The results in order. Warnings come at the end, one for each kind.

    A bad family goes to ``on_failure``, unless it is the only one.
    Many families are worked on in processes, as small NumPy arrays hold the interpreter's lock.
    """
    stream = (each if isinstance(each, Family) else Family.of(each) for each in families)
    head = list(islice(stream, _LEAST_FOR_PROCESSES))
    outcomes = ordered_map(
        partial(_attempt, work),
        chain(head, stream),
        threads,
        processes=threads > 1 and len(head) == _LEAST_FOR_PROCESSES,
    )
    succeeded = False
    summary = WarningSummary()
    try:
        for done, (name, outcome, warnings) in enumerate(outcomes, 1):
            summary.add(name, warnings)
            if not isinstance(outcome, Failure):
                succeeded = True
                yield outcome
            elif on_failure is None or len(head) == 1:
                raise outcome
            else:
                on_failure(outcome)
            if on_progress:
                on_progress(done)
    finally:
        outcomes.close()
    summary.report()
    if not succeeded:
        raise InputError("no family could be built" if head else "there is no family to build")


def _attempt(work: Callable[[Record], R], family: Family) -> tuple[str, R | Failure, list[str]]:
    outcome: R | Failure
    with held_warnings() as warnings:
        try:
            with located(family.source, family.line):
                outcome = work(family.read())
        except InputError as error:
            outcome = error
        except MemoryLimitError as error:
            outcome = MemoryLimitError(family.name, error.cause, error.needed_bytes)
    return family.name, outcome, warnings
