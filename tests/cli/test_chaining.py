"""The output of one command as the input of another."""

import pytest
from viewed import BRACKETS, COVARIED, RESIDUES, commands

QUERY = f">query\n{RESIDUES}\n{BRACKETS}\n"


@pytest.mark.parametrize(
    ("command", "format"),
    [
        *((command, format) for command in ("align", "compare") for format in ("json", "tsv")),
        *(("search", format) for format in ("table", "json", "tblout", "bed")),
    ],
)
def test_a_table_of_results_is_refused_as_what_it_is(run, write, command, format):
    table = write(run(*commands(write)[command], "--format", format).out)
    refusal = run("convert", table)
    assert refusal.status == 2
    assert refusal.err.startswith(f"knotalign: error: {table}: this is a table of results")


def test_an_all_gap_record_does_not_make_structures_an_alignment(run, write):
    path = write(f">empty\n----\n{QUERY}")
    (scores,) = run("eval", path, path, "--format", "json").records()
    assert (scores["sequences"], scores["pair_sensitivity"]) == (1, 1)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_fasta_warns_once_that_it_runs_alignments_together(run, write, count):
    aligned = run("align", write(QUERY * count), write(f">t\n{COVARIED}\n"), "--format", "fasta")
    assert aligned.err.count("where each query's alignment ends") == (count > 1)


def test_max_null_stems_drops_the_hits_that_lack_more(run, write):
    arms = ("GGCAUCG", "CGAUGCC"), ("CUGACGU", "ACGUCAG"), ("AGCCUAG", "CUAGGCU")
    loops, linker = ("GAAA", "UUCG", "GCAA"), "AAUACAUUAACA"
    hairpins = [f"{a}{loop}{b}" for (a, b), loop in zip(arms, loops, strict=True)]
    brackets = ("." * len(linker)).join(["(((((((....)))))))"] * 3)
    query = write(f">query\n{linker.join(hairpins)}\n{brackets}\n")
    broken = [hairpins[0], "C" * 18, hairpins[2]]
    flank = "CU" * 20
    database = write(
        f">whole\n{flank}{linker.join(hairpins)}{flank}\n"
        f">broken\n{flank}{linker.join(broken)}{flank}\n"
    )

    def missing(most):
        found = run("search", query, database, "-T", 30, "--max-null-stems", most, "--format=json")
        return {
            hit["target"]: hit["missing_stems"] for hit in found.records() if hit["strand"] == "+"
        }

    assert missing(1) == {"whole": [], "broken": ["31-37:42-48"]}
    assert missing(0) == {"whole": []}
