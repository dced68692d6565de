"""The executor's processes."""

import os
import signal
import subprocess
import sys
import time

import pytest

from knotalign import InputError
from knotalign.support.executor import ordered_map
from knotalign.support.options import parse_size


def test_results_come_in_order_and_errors_keep_their_type():
    results = ordered_map(parse_size, [*range(1, 30), "much"], 2, processes=True)
    assert [next(results) for _ in range(29)] == list(range(1, 30))
    with pytest.raises(InputError, match="not an amount of memory"):
        next(results)


def test_a_worker_that_dies_is_reported():
    with pytest.raises(OSError, match="ended with status 7"):
        list(ordered_map(os._exit, [7], 2, processes=True))


def test_a_script_needs_no_guard_and_ctrl_c_ends_its_workers(write):
    script = write(
        "from knotalign.support.executor import ordered_map\n"
        "print('started', flush=True)\n"
        "chunks = ['__import__(\"os\").getpid()', '__import__(\"time\").sleep(600)']\n"
        "for pid in ordered_map(eval, chunks, 1, processes=True):\n"
        "    print(pid, flush=True)\n",
        "script.py",
    )
    with subprocess.Popen(
        [sys.executable, script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        assert caller.stdout.readline() == "started\n"
        worker = int(caller.stdout.readline())
        assert worker != caller.pid
        time.sleep(0.1)
        caller.send_signal(signal.SIGINT)
        assert caller.communicate(timeout=60)[1].count("KeyboardInterrupt") == 1
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
