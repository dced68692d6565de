"""``discover``, from Python and from the command line."""

import json

import numpy as np
import pytest

from knotalign import (
    Alignment,
    InputError,
    KnotalignWarning,
    MemoryLimitError,
    Sequence,
    Structure,
    discover,
    read_alignments,
)

KNOT = "....((((((..[[[[[[))))))........]]]]]]...."
HAIRPINS = "....((((((....))))))...((((((....))))))..."


def family(brackets, name="", seed=0, count=6):
    """Rows whose pairs vary, and whose loops do not."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(count):
        row = ["A"] * len(brackets)
        for i, j in Structure.from_brackets(brackets).pairs:
            row[i], row[j] = rng.choice(["GC", "CG", "AU", "UA"], p=[0.4, 0.4, 0.1, 0.1])
        rows.append("".join(row))
    return Alignment(tuple(f"s{x}" for x in range(count)), tuple(rows), name=name)


def fasta(alignment):
    """Each row has a flank of its own length, so that the rows are not aligned."""
    return "".join(f">s{x}\n{'A' * x}{row}\n" for x, row in enumerate(alignment.rows))


def stockholm(alignment):
    rows = "".join(
        f"{name} {row}\n" for name, row in zip(alignment.names, alignment.rows, strict=True)
    )
    return f"# STOCKHOLM 1.0\n#=GF ID {alignment.name}\n{rows}//\n"


def test_a_planted_knot_is_found_in_unaligned_homologs(run, write):
    status, out, _ = run("discover", write(fasta(family(KNOT))), "--format", "json")
    best = json.loads(out.splitlines()[0])
    assert (status, best["rank"]) == (0, 1)
    assert best["pvalue"] < 0.05 < best["score"]
    assert [each["name"] for each in best["members"]] == [f"s{x}" for x in range(6)]
    true = set(Structure.from_brackets(KNOT).pairs)
    for x, each in enumerate(best["members"]):
        assert len(each["structure"]) == each["end"] - each["start"] + 1
        placed = Structure.from_brackets("." * (each["start"] - 1 - x) + each["structure"])
        assert len(true.intersection(placed.pairs)) >= 10


def test_nested_stems_that_covary_are_no_significant_knot():
    families = [family(HAIRPINS, seed=seed) for seed in range(3)]
    assert [knot for knot in discover(families, support_margin=1) if knot.pvalue < 0.05] == []


def test_threads_and_given_structures_change_nothing():
    families = [family(KNOT, f"f{seed}", seed) for seed in range(3)]
    found = list(discover(families, threads=1))
    assert [knot.family for knot in found if knot.rank == 1] == ["f0", "f1", "f2"]
    wrong = Structure.from_brackets(HAIRPINS)
    marked = [Alignment(each.names, each.rows, wrong, name=each.name) for each in families]
    assert list(discover(marked, threads=3)) == found


def test_many_alignments_with_one_that_fails(run, write, tmp_path):
    lone = Alignment(("x",), ("ACGU",), name="lone")
    path = write("".join(map(stockholm, [lone, family(KNOT, "a"), family(KNOT, "b", 1)])))
    status, _, err = run("discover", path, "-o", str(tmp_path / "knots.sto"))
    assert status == 3
    assert "lone needs at least two homologs" in err
    found = {each.name: each for each in read_alignments(tmp_path / "knots.sto")}
    assert found["a_knot_1"].structure.knot_pairs
    assert len(found["b_knot_1"].row_structures) == 6
    _, out, _ = run("discover", path, "--realign", "--format", "json")
    scores = [json.loads(line)["score"] for line in out.splitlines()]
    assert len(scores) >= 2
    assert scores == sorted(scores, reverse=True)


@pytest.mark.parametrize("realign", [False, True])
def test_every_row_tests_a_knot_that_few_representatives_found(realign):
    whole = family(KNOT, count=30)
    with pytest.warns(KnotalignWarning, match="took 4 of the 30"):
        best, *_ = discover(whole, max_homologs=4, realign=realign)
    assert (len(best.members), best.rows, best.pvalue) == (4, 30, 0.005)
    assert best.power > 0.9


def test_the_table_leads_with_the_evidence(run, write):
    header, first, *_ = run("discover", write(stockholm(family(KNOT, "a", count=30))))[
        1
    ].splitlines()
    assert header.split()[:5] == ["family", "rank", "pvalue", "power", "rows"]
    assert first.split()[:5] == ["a", "1", "0.005", "1.00", "30"]


@pytest.mark.parametrize("realign", [False, True])
def test_the_sam_riboswitch_has_a_significant_knot(shared, realign):
    (seed,) = read_alignments(shared / "data/rfam/knotted/RF00162.sto")
    with pytest.warns(KnotalignWarning, match="took 12 of the 457"):
        best, *_ = discover(seed, realign=realign)
    assert best.rows == 457
    assert best.pvalue < 0.01


@pytest.mark.parametrize("rows", [["A", "C"], ["AAAAAAAAAA"] * 3, ["NNNNNNNN", "ACGUN", "G"]])
def test_homologs_that_cannot_pair_give_nothing(rows):
    assert list(discover(rows)) == []


@pytest.mark.parametrize(
    ("homologs", "options", "cause"),
    [
        ([], {}, "no sequences"),
        ("ACGU", {}, "at least two"),
        ([Sequence("a", "AC")] * 2, {}, "different names"),
        (["AC", family(KNOT)], {}, "not both"),
        (["AC", "AC"], {"support_margin": float("nan")}, "support_margin"),
        (["AC", "AC"], {"shuffles": 0}, "shuffles"),
        (["AC", "AC"], {"max_homologs": 1}, "max_homologs"),
    ],
)
def test_bad_input(homologs, options, cause):
    with pytest.raises(InputError, match=cause):
        list(discover(homologs, **options))


def test_work_is_sized_first():
    with pytest.raises(MemoryLimitError, match="max_memory"):
        list(discover(["ACGU" * 5000] * 2, max_memory="200M"))
