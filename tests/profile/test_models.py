"""``build``, model files, and ``align`` with a family."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from inputs import ROOT, family, stockholm

from knotalign import InputError, align, build, read, read_alignments, read_scoring, search
from knotalign.formats.parameters.stored import model_to_json
from knotalign.profile import ontology
from knotalign.profile.model import as_model
from knotalign.profile.trained import default_scoring

KNOT = ".((((..[[[..))))....]]]..(((....)))."
STORED = ROOT / "tests" / "stored"


@pytest.fixture
def seeds(write):
    first = stockholm(
        family(KNOT, name="first"), "#=GF AC XF00001", "#=GF GA 31.50", "#=GF DE A knot"
    )
    return write(
        first
        + stockholm(
            family(KNOT[::-1].translate(str.maketrans("()[]", ")(][")), seed=1, name="second")
        )
    )


@pytest.fixture
def models(run, seeds, tmp_path):
    outcome = run("build", seeds, "-o", tmp_path / "models.kam")
    assert outcome.out.splitlines()[1].split() == ["first", "XF00001", "8", "36", "10", "3", "31.5"]
    return tmp_path / "models.kam"


def test_a_file_holds_many_models_with_their_labels(models):
    first, second = read(models)
    assert (first.name, first.accession, first.description) == ("first", "XF00001", "A knot")
    assert (first.gathering_bits, second.gathering_bits) == (31.5, None)
    assert first.seed.rows == family(KNOT).rows


@pytest.mark.parametrize(
    "flags", [(), ("--no-knots",), ("--scoring", "licorna"), ("--mode", "local")]
)
def test_a_model_aligns_as_its_seed_does(run, seeds, models, flags):
    from_model, from_seed = (
        run("align", query, seeds, "--format", "json", *flags).records()
        for query in (models, seeds)
    )
    assert len(from_model) == 32
    assert from_model == from_seed


def test_include_seed(run, write):
    seed = family(KNOT)
    targets = write(f">new\nGG{next(seed.sequences()).residues}\n")
    (merged,) = read_alignments(
        write(run("align", write(stockholm(seed)), targets, "--include-seed").out)
    )
    assert merged.names == (*seed.names, "new")
    marks = merged.column_annotations["RF"]
    kept = [
        "".join(x for x, mark in zip(row, marks, strict=True) if mark != ".") for row in merged.rows
    ]
    assert kept[:-1] == list(seed.rows)
    assert (
        run("align", write(stockholm(seed)), targets, "--include-seed", "--format", "json").status
        == 2
    )


def test_realigning_a_seed_reports_conservation(run, write):
    good = family(KNOT.replace(".", ":"), rate=0.1)
    row = good.rows[0]
    text = stockholm(good).replace(row, row[:16] + row[17:] + "-", 1)  # shifts the knot's 3' side
    outcome = run("align", write(text), write(text))
    before, after = map(float, outcome.err.split("knot pairs ")[1].split(",")[0].split(" -> "))
    assert before < after == 1
    assert run("align", write(text), write(f">other\n{row}\n")).err == ""


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda record: record.update(version=99), "upgrade knotalign"),
        (lambda record: record.update(format="other"), "not a knotalign model"),
        (lambda record: record.pop("name"), "'name' is missing"),
        (lambda record: record["scores"]["bases"].pop(), "scores.bases"),
        (lambda record: record["scores"]["penalties"].__setitem__(0, float("nan")), "penalties"),
        (lambda record: record["structure"]["pairs"].append([1, 99]), "cannot pair"),
        (lambda record: record["seed"].update(rows=[1]), "list of texts"),
    ],
)
def test_a_damaged_model_is_refused(run, write, seeds, models, damage, cause):
    good, line = models.read_text().splitlines()
    record = json.loads(line)
    damage(record)
    outcome = run("align", write(f"{good}\n{json.dumps(record)}\n", "bad.kam"), seeds)
    assert outcome.status == 2
    assert "bad.kam:2: " in outcome.err
    assert cause in outcome.err


def test_a_cut_off_model_is_refused(run, write, seeds, models):
    assert "possibly incomplete" in run("align", write(models.read_text()[:-200]), seeds).err


def test_files_of_format_version_1_still_give_their_scores():
    """The stored files never change. A new format version adds files, and keeps this passing."""
    expected = json.loads((STORED / "expected-1.json").read_text())
    (model,) = read(STORED / "model-1.kam")
    options = {"decode": "optimal", "exact": True}
    assert next(align(model, expected["target"], **options)).score == pytest.approx(
        expected["score"]
    )
    scoring = read_scoring(STORED / "scoring-1.json.gz")
    rebuilt = next(align(model.seed, expected["target"], scoring=scoring, **options))
    assert rebuilt.score == pytest.approx(expected["score"], abs=1e-3)


def test_parameters_of_format_version_2_still_give_their_scores():
    target = json.loads((STORED / "expected-1.json").read_text())["target"]
    (model,) = read(STORED / "model-1.kam")
    scoring = read_scoring(STORED / "scoring-2.json.gz")
    found = next(align(model.seed, target, scoring=scoring, decode="optimal", exact=True))
    assert found.score == pytest.approx(38.725, abs=1e-3)


def test_pairs_outside_the_positions_are_reported(run, write):
    seed = write(stockholm(family("(([[..))]]", rate=0), "#=GC RF xx.xxxxxxx"))
    assert "left out 1 pair, 1 of them in knots" in run("build", seed, "--use-rf").err
    empty = write(stockholm(family("(([[..))]]"), "#=GC RF .........."))
    assert "has no positions" in run("build", empty, "--use-rf").err


def test_a_seed_scores_against_its_own_family(run, write):
    seed = write(stockholm(family(KNOT, name="row1")))
    assert len(run("score", seed, seed, "--format", "json").records()) == 8


def test_files_of_format_version_2_still_give_their_labels_and_covariance_model():
    labelled, from_cm = read(STORED / "model-2.kam")
    assert (labelled.trusted_bits, labelled.noise_bits, labelled.clan) == (13.5, 11, "CL00001")
    assert (labelled.type, labelled.type_accession) == ("ribozyme", "SO:0000374")
    assert (labelled.category, labelled._covariance) == ("Gene; ribozyme", None)
    assert from_cm._covariance.pairs.tolist() == [[1, 7], [2, 6], [9, 15], [10, 14]]
    found = next(align(from_cm, "AGCAAAGCUGGAAACCA", decode="optimal"))
    assert found.score == pytest.approx(20.036662)


def test_an_indented_file_opens(models, write):
    records = [json.loads(line) for line in models.read_text().splitlines()]
    text = "".join(json.dumps(record, indent=4, sort_keys=True) + "\n" for record in records)
    assert json.loads(json.dumps([*map(model_to_json, read(write(text)))])) == records
    with pytest.raises(InputError, match="possibly incomplete"):
        list(read(write(text[:-100])))


@pytest.mark.parametrize(
    ("name", "lines", "term"),
    [
        ("a", ["DR SO; 0000275; small nucleolar RNA;"], "snoRNA"),
        ("a", ["DR SO; 0001244; pre_miRNA;DR   GO; 0007298; migration;"], "pre_miRNA"),
        ("a", ["DR SO; 0005836; regulatory_region;", "DR SO; 0000035; riboswitch;"], "riboswitch"),
        ("a", ["DR SO; 0004725; regulatory_region;", "TP Cis-reg;"], "regulatory_region"),
        ("a", ["DR GO; 0000253; other;", "TP Gene; snRNA; snoRNA; CD-box;"], "C_D_box_snoRNA"),
        ("a", ["DR SO; 0001263; ncRNA_gene;", "TP Gene; rRNA;"], "rRNA"),
        ("RNaseP-T", ["DR SO; 0000374; ribozyme;"], "RNase_P_RNA"),
        ("alpha_tmRNA", [], "tmRNA"),
        ("a", [], ""),
    ],
)
def test_the_ontology_term(write, name, lines, term):
    (seed,) = read(write(stockholm(family(KNOT, name=name), *(f"#=GF {x}" for x in lines))))
    assert as_model(seed).type == term


def test_every_term_is_in_the_ontology():
    path = Path("/usr/share/genometools/gtdata/obo_files/so.obo")
    if not path.exists():
        pytest.skip("GenomeTools is not installed")
    terms = set(re.findall(r"^id: SO:(\d+)\nname: (.*)", path.read_text(), re.MULTILINE))
    assert {(f"{number:07}", name) for number, name in ontology._TERMS.items()} <= terms


def test_a_bad_trusted_cut_off_is_reported_and_left_out(run, write):
    outcome = run("build", write(stockholm(family(KNOT), "#=GF TC high", "#=GF NC undefined")))
    assert outcome.status == 0
    assert ("the TC line" in outcome.err, "NC" in outcome.err) == (True, False)


def test_without_knots_a_model_keeps_the_parameters_that_it_was_built_with():
    shipped = default_scoring()
    other = replace(shipped, _weights={k: 0.5 * x for k, x in shipped._weights.items()})
    model = build(family(KNOT), scoring=other, evalues=False)
    nested = as_model(model, knots=False)
    kept = [pair in nested.structure.pairs for pair in model.structure.pairs]
    assert sum(kept) == 7
    assert (nested._search_scores.bases == model._search_scores.bases).all()
    assert (nested._search_scores.pairs == model._search_scores.pairs[kept]).all()
    target = next(model.seed.sequences()).residues
    own, default = (search(x, target, knots=False)[0].hits[0].score for x in (model, model.seed))
    assert own != pytest.approx(default, abs=0.01)
