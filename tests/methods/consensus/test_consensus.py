import json
import random
from dataclasses import replace

import pytest

import knotalign
from knotalign import Alignment, InputError, KnotalignWarning, Structure
from knotalign.methods.consensus.completion import completed

TRUE = Structure.from_brackets("..((((((...[[[[[...))))))......]]]]]...((((....))))..")
HAIRPIN = {(39 + k, 50 - k) for k in range(4)}


def evolved(rows=60):
    """Unrelated rows with the knot. The hairpin and the loops never change."""
    rng, texts = random.Random(0), []
    for _ in range(rows):
        row = list("A" * 39 + "GGCGAAAACGCCAA")
        for i, j in sorted(set(TRUE.pairs) - HAIRPIN):
            row[i], row[j] = rng.choice(["AU", "UA", "GC", "CG"])
        texts.append("".join(row))
    return Alignment(tuple(f"r{k}" for k in range(rows)), tuple(texts), TRUE, name="family")


FAMILY = evolved()


@pytest.fixture
def saved(tmp_path):
    def save(*alignments):
        knotalign.write(alignments, tmp_path / "in.sto")
        return tmp_path / "in.sto"

    return save


def verdicts(table):
    lines = table.split("# Stems\n")[1].split("\n\n")[0].splitlines()[1:]
    return [line.split(maxsplit=7)[7] for line in lines]


def test_the_prediction_ignores_the_given_structure_and_json_counts_from_one(run, saved):
    wrong = replace(FAMILY, structure=Structure(TRUE.length, [(0, 9)]))
    found = json.loads(run("consensus", saved(wrong), "--format", "json").out)
    assert list(found) == ["name", "structure", "pairs", "stems"]
    assert Structure.from_brackets(found["structure"]) == TRUE
    assert [(pair["i"] - 1, pair["j"] - 1) for pair in found["pairs"]] == list(TRUE.pairs)
    assert found["stems"][0]["pairs"][0] == [3, 25]
    assert [stem["crossing"] for stem in found["stems"]] == [True, True, False]
    assert [stem["pvalue"] < 0.01 for stem in found["stems"]] == [True, True, False]


def test_the_table_tells_no_variation_from_evidence_against(run, saved):
    table = run("consensus", saved(FAMILY)).out
    assert verdicts(table) == ["supported", "supported", "too little variation to tell"]
    wrong = Structure(TRUE.length, [(2 + k, 35 - k) for k in range(5)])
    table = run("consensus", saved(replace(FAMILY, structure=wrong)), "--given").out
    assert verdicts(table) == ["evidence against"]


def test_a_given_structure_is_told_the_pairs_that_it_lacks(run, saved):
    nested = replace(FAMILY, structure=TRUE.without_knots())
    found = json.loads(run("consensus", saved(nested), "--given", "--format", "json").out)
    assert {(pair["i"] - 1, pair["j"] - 1) for pair in found["others"]} == TRUE.knot_pairs
    assert "12:36" in run("consensus", saved(nested), "--given").out


def test_covariation_adds_a_missing_stem_but_no_lone_pair():
    nested = TRUE.without_knots()
    assert completed(FAMILY, nested, knots=True, max_memory="4G") == TRUE
    assert completed(FAMILY, nested, knots=False, max_memory="4G") == nested
    rows = tuple(row[:12] + "AAAA" + row[16:] for row in FAMILY.rows)
    assert completed(replace(FAMILY, rows=rows), nested, knots=True, max_memory="4G") == nested


def test_knots_can_be_turned_off():
    assert knotalign.consensus(FAMILY, knots=False).structure == TRUE.without_knots()
    with pytest.warns(KnotalignWarning, match="left out 5 pairs"):
        assert not knotalign.consensus(FAMILY, given=True, knots=False).structure.crossing_pairs


def test_stockholm_keeps_the_annotation_and_a_second_run_changes_nothing(run, saved, write):
    source = replace(
        FAMILY,
        structure=TRUE.without_knots(),
        file_annotations=(("AC", "X1"), ("CC", "a note")),
        column_annotations={"RF": "x" * TRUE.length},
        sequence_annotations=(("r0", "DE", "the first"),),
        residue_annotations={("r1", "PP"): "9" * TRUE.length},
    )
    text = run("consensus", saved(source), "--format", "stockholm").out
    path = write(text, "out.sto")
    (found,) = knotalign.read_alignments(path)
    assert (found.rows, found.structure) == (source.rows, TRUE)
    assert found.file_annotations[1:3] == source.file_annotations
    assert found.sequence_annotations == source.sequence_annotations
    assert found.residue_annotations == source.residue_annotations
    lines = found.column_annotations
    assert lines["RF"] == "x" * TRUE.length
    assert Structure.from_brackets(lines["input_SS"]) == source.structure
    assert lines["cov_SS_cons"] == "..222222...22222...222222......22222" + "." * 17
    assert lines["cov_h_SS_cons"] == lines["cov_SS_cons"].replace("2", "3")
    assert run("consensus", path, "--format", "stockholm").out == text


def test_one_of_several_alignments_may_fail(run, saved):
    bare = replace(FAMILY, structure=None, name="bare")
    done = run("consensus", saved(bare, FAMILY), "--given", "--format", "json")
    assert (done.status, json.loads(done.out)["name"]) == (3, "family")
    assert "bare: the alignment has no consensus structure" in done.err
    assert run("consensus", saved(bare), "--given").status == 2
    with pytest.raises(InputError, match="SS_cons"):
        knotalign.consensus(bare, given=True)


@pytest.mark.parametrize("format", ["html", "text"])
def test_views_show_the_verdicts(run, saved, format):
    shown = run("consensus", saved(FAMILY), "--format", format).out
    assert "3-8:20-25" in shown
    assert "too little variation to tell" in shown


@pytest.mark.parametrize("rows", [("A",), ("--", "--"), ("NNNNNNNNNN",) * 2, ("A--", "-C-", "--G")])
def test_an_alignment_with_nothing_to_pair_has_no_stems(rows):
    found = knotalign.consensus(Alignment(tuple("abc"[: len(rows)]), rows))
    assert (found.structure, found.stems) == (Structure(len(rows[0])), ())
