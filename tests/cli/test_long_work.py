"""Ctrl-C stops long work, and limits are checked before it."""

import json
import re
import signal
import subprocess

import pytest
from inputs import COMMAND, designed, random_residues

from knotalign import build
from knotalign.cli.messages import Bar
from knotalign.methods.align.aligner import Aligner
from knotalign.support.shares import listening

KNOTS = designed("(((.[[[.{{{..))).]]]..}}}" * 8, 1)
OTHER = designed("..((((...[[[[.))))..((..)).]]]]" * 7, 2)

# The command, with a step that is run without end, and says when it starts.
ENDLESS = """
import sys
from importlib import import_module
from knotalign.cli import main
owner = import_module("knotalign.methods." + sys.argv[1])
*classes, name = sys.argv[2].split(".")
owner = getattr(owner, *classes) if classes else owner
step = getattr(owner, name)
def endless(*arguments, **options):
    print("started", flush=True)
    while True:
        step(*arguments, **options)
setattr(owner, name, endless)
sys.exit(main(sys.argv[3:]))
"""


def vienna(*records):
    return "".join(
        f">s{n}\n{each.residues}\n{each.structure.to_brackets()}\n"
        for n, each in enumerate(records)
    )


@pytest.mark.parametrize(
    ("module", "step", "command", "output"),
    [
        ("search.prepare", "calibrate", ["build"], "x.kam"),
        ("search.prepare", "calibrate", ["build"], "x.kal"),
        ("fold.api", "Folding.results", ["fold"], "x.dbn"),
    ],
)
def test_an_interrupt_ends_the_command(write, tmp_path, module, step, command, output):
    arguments = [module, step, *command, write(vienna(KNOTS)), "-o", tmp_path / output]
    with subprocess.Popen(
        [COMMAND[0], "-c", ENDLESS, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        try:
            assert process.stdout.readline() == b"started\n"
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()
        assert process.stderr.read() == b""
    assert len(list(tmp_path.iterdir())) == 1


def test_too_many_layers_are_refused_before_aligning(run, write, monkeypatch):
    monkeypatch.setattr(Aligner, "__call__", lambda *_: pytest.fail("it aligned"))
    partners = [*range(29, 57), *range(1, 29)]
    query = write("".join(f"{i} {'GC'[i > 28]} {j}\n" for i, j in enumerate(partners, 1)))
    found = run("align", query, write(">t\nGGGGCCCC\n"))
    assert found.status == 2
    assert "more than 27 layers" in found.err


@pytest.mark.parametrize("length", [60, 200])
def test_a_refusal_names_about_the_least_memory_that_works(run, write, length):
    arguments = ["align", write(vienna(KNOTS)), write(f">t\n{random_residues(length)}\n")]
    (asked,) = re.findall(r"--max-memory (\d+)M", run(*arguments, "--max-memory", "80M").err)
    assert run(*arguments, "--max-memory", f"{asked}M").status == 0
    half = 80 * 1024 + (int(asked) - 81) * 512
    assert run(*arguments, "--max-memory", f"{half}K").status != 0


def test_a_timed_comparison_has_all_the_memory_whatever_the_threads(run, write):
    small = [designed("(((.[[[..))).]]]" * 2, 1), designed(".((..[[[.))..]]]" * 2, 2)]
    arguments = ["compare", write(vienna(*small)), "--method", "fpt", "--time-limit", "1000"]
    arguments += ["--max-memory", "81M", "--format", "json"]
    one, many = (run(*arguments, "--threads", threads) for threads in (1, 1000))
    assert one == many
    assert json.loads(many.out)["method"] == "fpt"


@pytest.mark.parametrize(("families", "shown"), [(1, 2 / 3), (2, 0)])
def test_the_bar_of_a_single_family_follows_its_calibration(families, shown):
    display = pytest.importorskip("rich.progress").Progress(disable=True)
    bar = Bar(display)
    bar.restart("building", lambda: families)
    with listening(bar.show_share):
        build(designed("(((.[[[..))).]]]"))
    assert display.tasks[0].completed == shown
