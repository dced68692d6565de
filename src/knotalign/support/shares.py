"""How far a single long item has come, for whoever shows the process's progress."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

_listeners: list[Callable[[float], None]] = []


@contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    """It hears from every thread, so its shares mean something only while one item is at work."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def in_shares(steps: Sequence[T]) -> Iterator[T]:
    """Steps of about equal work. Before each, the share that is done is reported.

    >>> with listening(print):
    ...     steps = list(in_shares("ab"))
    0.0
    0.5
    """
    for done, step in enumerate(steps):
        for listener in tuple(_listeners):
            listener(done / len(steps))
        yield step
