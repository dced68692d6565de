"""Whole processes, measured."""

import compileall
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import NamedTuple

import knotalign
from knotalign import Alignment

KNOTALIGN = Path(sys.executable).with_name("knotalign")

# A child's peak memory starts from its parent's, so a bare interpreter starts the command.
_LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[2], sys.argv[2:]), 0)
open(sys.argv[1], "w").write(f"{usage.ru_maxrss} {usage.ru_utime + usage.ru_stime}")
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    seconds: float
    memory_mb: float
    cpu_seconds: float


@cache
def _compile_bytecode():
    """As pip does when it installs a wheel."""
    compileall.compile_dir(Path(knotalign.__file__).parent, quiet=1)


def measure(*command, cores=1, statuses=(0,)):
    """Run a command on so many cores, and discard its output."""
    _compile_bytecode()
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    with NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, peak.name, *map(str, command)],
            stdout=subprocess.DEVNULL,
            preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        )
        seconds = time.perf_counter() - start
        if done.returncode not in statuses:
            done.check_returncode()
        memory_kb, cpu_seconds = map(float, peak.read().split())
        return Cost(seconds, memory_kb / 1024, cpu_seconds)


def write_fasta(path, sequences):
    path.write_text("".join(f">{each.name}\n{each.residues}\n" for each in sequences))
    return path


def write_query(path, query):
    """A structure or a family as Stockholm, which both programs read."""
    if not isinstance(query, Alignment):
        query = Alignment((query.name,), (query.residues,), query.structure)
    rows = "".join(f"{name} {row}\n" for name, row in zip(query.names, query.rows, strict=True))
    path.write_text(f"# STOCKHOLM 1.0\n{rows}#=GC SS_cons {query.structure.to_wuss()}\n//\n")
    return path
