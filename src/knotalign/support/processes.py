"""A function that runs in other processes, one for each thread that calls it.

They are fresh interpreters. Unlike those of ``multiprocessing``, they neither copy a process that
has threads nor import the caller's script again, so the script needs no guard.
"""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from knotalign.support.processes import serve; serve()"
)


class InProcesses:
    """The function, its argument and its result or error travel as pickles over private pipes."""

    def __init__(self, work: Callable[[Any], Any]) -> None:
        self._work = pickle.dumps(work)
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._killed = False

    def __call__(self, chunk: object) -> Any:
        worker = self._workers.get(threading.get_ident())
        message = pickle.dumps(chunk) if worker else self._work + pickle.dumps(chunk)
        worker = worker or self._start()
        assert worker.stdin
        assert worker.stdout
        try:
            worker.stdin.write(message)
            worker.stdin.flush()
            result, error = pickle.load(worker.stdout)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            worker.kill()
            cause = f"a worker process ended with status {worker.wait()}"
            raise OSError(f"{cause}; if memory ran out, use fewer threads") from None
        if error is not None:
            raise error
        return result

    def _start(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._killed:
                raise OSError("the work was stopped")
            worker = self._workers[threading.get_ident()] = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                start_new_session=True,  # Ctrl-C goes to the caller alone, which then kills it
            )
        return worker

    def kill(self) -> None:
        with self._lock:
            self._killed = True
        for worker in self._workers.values():
            worker.kill()

    def close(self) -> None:
        """Free the pipes of the killed workers, once no thread uses them."""
        for worker in self._workers.values():
            with suppress(BrokenPipeError), worker:
                pass


def serve() -> None:
    """A worker's life. It ends when its caller's end of the pipes is closed."""
    answers: IO[bytes] = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # a stray print must not break into a pickle
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError), answers:
        work = pickle.load(sys.stdin.buffer)
        while True:
            answers.write(_answer(work, pickle.load(sys.stdin.buffer)))
            answers.flush()


def _answer(work: Callable[[Any], Any], chunk: object) -> bytes:
    try:
        return pickle.dumps((work(chunk), None))
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))
