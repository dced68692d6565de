"""The commands of docs/tutorial.md, run as they stand, and what the page says of their results."""

import json

from manual import ROOT, Reader, blocks, pipelines

import knotalign


def test_the_tutorial(run, tmp_path, monkeypatch):
    reader, reports = Reader(run, tmp_path, monkeypatch), {}
    for block in blocks(ROOT / "docs/tutorial.md"):
        for (command,) in pipelines(block.code):
            if reader.type([command]) and "-o" not in command:
                printed = reader.type([[*command, "--format", "json"]])
                reports[command[1]] = [json.loads(line) for line in printed.splitlines()]

    (family,), (described,) = knotalign.read("fse.sto"), reports["inspect"]
    assert described["sequences"] == len(family.row_structures) == 11
    assert described["crossing_pairs"] >= 12

    assert reports["discover"][0]["pvalue"] > 0.05
    assert reports["discover"][0]["power"] < 0.05

    (hit,) = reports["search"]
    assert (hit["start"], hit["end"], hit["strand"]) == (469, 546, "+")
    assert hit["evalue"] < 1e-10

    accuracy = reports["eval"][0]
    assert accuracy["pair_sensitivity"] > 0.5
    assert accuracy["knot_sensitivity"] > 0.5

    (wider,), (model,) = knotalign.read("wider.gfa"), knotalign.read("wider.kam")
    assert len(wider.rows) == len(model.seed.rows) == 12
    assert knotalign.evaluate(wider, family).f1 == 1
    assert model.structure.crossing_pairs
