"""Streams of independent chunks, run on threads, in processes or on a Dask cluster."""

import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from typing import Any, Protocol, TypeVar

from knotalign.support.errors import InputError, warn
from knotalign.support.options import Shared
from knotalign.support.version import __version__

T = TypeVar("T")
R = TypeVar("R")

_CHUNKS_PER_THREAD = 4  # the most in flight, which bounds memory; chosen by hand
_RECOUNT_SECONDS = 1  # between counts of a cluster's threads; chosen by hand


class _Future(Protocol):
    def done(self) -> bool: ...
    def result(self) -> Any: ...


# How to submit a chunk, and how many threads there are now.
_Executor = tuple[Callable[[Any], _Future], Callable[[], int]]


def thread_count(threads: int | None) -> int:
    """The number asked for, or that of the cores this process may use."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    Shared.threads.check(threads)
    return threads


def chunked(items: Iterable[T], weight: Callable[[T], float], limit: float) -> Iterator[list[T]]:
    """Group consecutive items, closing each group when its weight reaches the limit.

    >>> list(chunked([1, 2, 5, 1], float, 3))
    [[1, 2], [5], [1]]
    """
    chunk: list[T] = []
    total = 0.0
    for item in items:
        chunk.append(item)
        total += weight(item)
        if total >= limit:
            yield chunk
            chunk, total = [], 0.0
    if chunk:
        yield chunk


def ordered_map(
    work: Callable[[T], R],
    chunks: Iterable[T],
    threads: int,
    cancel: Callable[[], None] = lambda: None,
    scheduler: str | None = None,
    *,
    processes: bool = False,
) -> Generator[R, None, None]:
    """Yield ``work(chunk)`` in input order, with a bounded number of chunks in flight.

    The calling thread only waits, so it is free to take Ctrl-C. However the stream ends, the
    kernels that still run are stopped, and ``cancel`` is called. With the address of a Dask
    ``scheduler``, ``work`` and ``cancel`` are pickled together, and each worker gets one copy.
    Otherwise, with ``processes``, each thread hands its chunks to a process of its own, which is
    killed at the end.
    """
    pending: deque[_Future] = deque()
    if scheduler is not None:
        executor = _cluster(work, cancel, scheduler)
    else:
        executor = _processes(work, threads) if processes else _threads(work, cancel, threads)
    with executor as (submit, width):
        for chunk in chunks:
            pending.append(submit(chunk))
            while pending and (len(pending) > _CHUNKS_PER_THREAD * width() or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def _threads(work: Callable[[T], R], cancel: Callable[[], None], count: int) -> Iterator[_Executor]:
    from knotalign import _core
    from knotalign.support.stops import current_stops, stopped_by

    stop, outer = _core.Budget(0), current_stops()

    def run(chunk: T) -> R:
        with stopped_by(stop, *outer):
            return work(chunk)

    executor = ThreadPoolExecutor(count)
    try:
        yield lambda chunk: executor.submit(run, chunk), lambda: count
    finally:
        stop.cancel()
        cancel()
        executor.shutdown(cancel_futures=True)


@contextmanager
def _processes(work: Callable[[T], R], count: int) -> Iterator[_Executor]:
    from knotalign.support.processes import InProcesses

    with closing(InProcesses(work)) as remote, _threads(remote, remote.kill, count) as executor:
        yield executor


@contextmanager
def _cluster(
    work: Callable[[T], R], cancel: Callable[[], None], address: str
) -> Iterator[_Executor]:
    """Dask places the chunks, and runs again those of a worker that dies."""
    client = _connect(address)
    from distributed import KilledWorker
    from distributed.comm.core import CommClosedError

    name = f"knotalign-{os.urandom(16).hex()}"
    threads, counted_at = sum(client.nthreads().values()), time.monotonic()

    def width() -> int:
        nonlocal threads, counted_at
        if time.monotonic() > counted_at + _RECOUNT_SECONDS:
            threads, counted_at = sum(client.nthreads().values()), time.monotonic()
        return max(threads, 1)

    def run_on_worker(name: str, chunk: bytes) -> Any:
        """Local, so that it travels as code, and runs on a worker without knotalign too."""
        from distributed import get_worker

        plugin: Any = get_worker().plugins[name]
        return plugin.run(chunk)

    def fault_of_worker(dask_worker: Any) -> Any:
        return dask_worker.plugins[name].fault

    def submit(chunk: T) -> _Future:
        if client.status != "running":
            raise CommClosedError
        # As bytes, since Dask would otherwise search the chunk for tasks of its own.
        future: _Future = client.submit(run_on_worker, name, pickle.dumps(chunk), pure=False)
        return future

    try:
        client.register_plugin(_plugin(pickle.dumps((work, cancel))), name=name)
        for fault in client.run(fault_of_worker, on_error="ignore").values():
            if fault:
                raise OSError(fault)
        if not threads:
            warn(f"the scheduler at {address} has no workers yet; waiting for them")
        yield submit, width
    except KilledWorker:
        raise OSError("one chunk has killed several workers; give them more memory") from None
    except (CancelledError, CommClosedError):
        raise ConnectionError(f"lost the scheduler at {address}") from None
    finally:
        if client.status == "running":
            with suppress(OSError, ValueError):
                client.unregister_worker_plugin(name)
        client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'knotalign[dask]'") from None
    if not address.strip():
        raise InputError("the scheduler's address is empty; write it like tcp://HOST:8786")
    connect: Callable[..., Any] = Client
    try:
        return connect(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _plugin(pickled: bytes) -> Any:
    """Holds the work on each worker, those that join later included.

    A fault is kept for the first chunk, since one raised in ``setup`` would end a late worker.
    """
    from distributed import WorkerPlugin

    release = __version__

    class Work(WorkerPlugin):
        fault = ""

        def setup(self, worker: Any) -> None:
            try:
                import knotalign

                if knotalign.__version__ == release:
                    self.work, self.cancel = pickle.loads(pickled)
                else:
                    self.fault = f"a worker has knotalign {knotalign.__version__}, not {release}"
            except Exception as error:
                self.fault = f"a worker cannot load knotalign {release}: {error}"

        def run(self, chunk: bytes) -> Any:
            if self.fault:
                raise OSError(self.fault)
            return self.work(pickle.loads(chunk))

        def teardown(self, worker: Any) -> None:
            if hasattr(self, "cancel"):
                self.cancel()

    return Work()
