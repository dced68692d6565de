"""Kernels stop on any thread, whichever budget they were given. Each would never end."""

import math
import signal
import threading
import time
from contextlib import closing, contextmanager

import pytest
from inputs import random_residues

from knotalign import Sequence, _core
from knotalign.methods.fold.api import pair_probabilities
from knotalign.support.executor import ordered_map
from knotalign.support.stops import OutOfTimeError, stopped_at, stopped_by

LONG = Sequence("long", random_residues(700))


def fold_long(_=None):
    return pair_probabilities(LONG, _core.Budget(math.inf))


def endless(_=None):
    while True:
        fold_long()


@contextmanager
def interrupted_soon():
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)


def test_a_kernel_on_the_main_thread_runs_signal_handlers():
    """``iter`` calls it without the interpreter, which would otherwise see the signal."""
    with interrupted_soon():
        any(iter(_core.check_thread, True))


def test_an_interrupt_stops_threads_and_the_threads_that_they_start():
    before = set(threading.enumerate())
    with interrupted_soon():
        list(ordered_map(lambda _: list(ordered_map(endless, [0], 1)), [0], 1))
    assert set(threading.enumerate()) <= before


def test_a_closed_stream_stops_its_work():
    with closing(ordered_map(lambda long: long and endless(), [0, 1], 2)) as results:
        assert next(results) == 0


def test_a_deadline_stops_only_the_work_inside():
    with pytest.raises(OutOfTimeError), stopped_at(time.monotonic() + 0.05):
        endless()
    assert pair_probabilities(Sequence("short", "GGGGAAAACCCC"))


def test_an_outer_stop_is_not_taken_for_a_deadline():
    stop = _core.Budget(0)
    stop.cancel()
    with pytest.raises(_core.Cancelled), stopped_by(stop), stopped_at(time.monotonic() + 1e4):
        fold_long()
