"""Stopping a thread's work, whichever budgets its kernels were given.

A kernel that checks its ``Budget`` also checks the stops of its thread and, on the main thread,
runs the handlers of signals. So Ctrl-C reaches it wherever it runs.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from knotalign import _core

_stops: ContextVar[tuple[_core.Budget, ...]] = ContextVar("stops", default=())


class OutOfTimeError(Exception):
    """A kernel was stopped at its deadline."""


def current_stops() -> tuple[_core.Budget, ...]:
    """The stops of this thread, for the threads that it starts."""
    return _stops.get()


@contextmanager
def stopped_by(*stops: _core.Budget) -> Iterator[None]:
    """Once one of these is cancelled, this thread's kernels raise ``_core.Cancelled``."""
    token = _stops.set((*_stops.get(), *stops))
    try:
        _core.set_stops(list(_stops.get()))
        yield
    finally:
        _core.set_stops(list(_stops.get()[: -len(stops) or None]))
        _stops.reset(token)


@contextmanager
def stopped_at(deadline: float) -> Iterator[None]:
    """Kernels raise ``OutOfTimeError`` from this value of ``time.monotonic`` on."""
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        raise OutOfTimeError
    if seconds > threading.TIMEOUT_MAX:
        yield
        return
    stop = _core.Budget(math.inf)
    timer = threading.Timer(seconds, stop.cancel)
    timer.daemon = True
    timer.start()
    try:
        with stopped_by(stop):
            yield
    except _core.Cancelled:
        _core.check_thread()  # an outer stop goes first
        if time.monotonic() < deadline:
            raise
        raise OutOfTimeError from None
    finally:
        timer.cancel()
