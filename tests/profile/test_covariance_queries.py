"""Infernal's ``.cm`` files as queries."""

import numpy as np
import pytest
from inputs import ROOT, family, random_residues

from knotalign import KnotalignWarning, align, build, read, search
from knotalign.profile.covariance.build import covariance_model
from knotalign.profile.covariance.scores import model_of
from knotalign.profile.model import as_model

pytestmark = pytest.mark.filterwarnings("ignore:covariance models hold no")
CM = ROOT / "tests/stored/hairpins.cm"
SCORING = ROOT / "tests/stored/scoring-1.json.gz"
CONSENSUS = "AGCAAAGCUGGAAACCA"


def test_a_cm_is_a_model_with_its_labels():
    (model,) = read(CM)
    assert (model.name, model.accession) == ("hairpins", "XF00002")
    assert (model.gathering_bits, model.trusted_bits, model.noise_bits) == (12, 13.5, 11)
    assert model.seed.rows == (CONSENSUS,)
    assert model.structure.to_brackets() == ".((...)).((...))."


def test_emissions_are_the_files_own():
    (model,) = read(CM)
    bases, pairs = model._scores.bases / np.log(2), model._scores.pairs / np.log(2)
    assert bases[0] == pytest.approx([1.844, -3.161, -2.717, -2.785], abs=2e-3)
    assert bases[1, 2] + bases[7, 1] + pairs[0, 2, 1] == pytest.approx(3.835, abs=2e-3)
    assert bases[1, 2] + bases[7, 3] + pairs[0, 2, 3] == pytest.approx(-1.484, abs=2e-3)


@pytest.mark.parametrize("command", ["align", "search", "build", "inspect", "draw"])
def test_commands_take_it_and_say_once_that_it_has_no_knots(run, write, tmp_path, command):
    two = write(CM.read_text() + CM.read_text().replace("hairpins", "other"))
    targets = write(f">t\n{CONSENSUS}\n")
    rest = {"align": [targets], "search": [targets], "inspect": []}
    outcome = run(command, two, *rest.get(command, ["-o", tmp_path / "out.html"]))
    assert outcome.status == 0, outcome.err
    assert outcome.err.count("hold no pseudoknots") == 1


def test_a_homolog_is_aligned_and_found():
    seed = family("..((((((....))))))...(((((.(((....)))..)))))......", rows=9, rate=0.15)
    *_, homolog = seed.sequences()
    model = model_of({"NAME": "x"}, covariance_model(as_model(seed)))
    assert next(align(model, homolog.residues)).target_row.upper() == seed.rows[-1]
    genome = random_residues(500, 1) + homolog.residues + random_residues(500, 2)
    (hit,) = search(model, genome, evalue=1e-3)[0].hits
    assert (hit.start, hit.end) == pytest.approx((500, 500 + len(homolog)), abs=3)


def test_building_and_storing_keep_its_parameters(run, tmp_path):
    assert run("build", CM, "--no-knots", "-o", tmp_path / "m.kam").status == 0
    (original,), (stored,) = read(CM), read(tmp_path / "m.kam")
    for name, table in original._covariance.to_arrays().items():
        assert np.array_equal(stored._covariance.to_arrays()[name], table)
    for model in (stored, build(stored, evalues=False)):
        found = next(align(model, CONSENSUS, knots=False))
        assert found.score == next(align(original, CONSENSUS)).score


@pytest.mark.parametrize("scoring", ["licorna", SCORING])
def test_other_scoring_is_reported(run, write, scoring):
    outcome = run("align", CM, write(f">t\n{CONSENSUS}\n"), "--scoring", scoring)
    assert outcome.err.count("only the consensus of this covariance model") == 1


def test_the_note_is_a_warning_in_python():
    with pytest.warns(KnotalignWarning, match="hold no pseudoknots"):
        list(read(CM))


def test_a_binary_file_is_refused_with_the_remedy(run, write):
    outcome = run("inspect", write(b"\xb2\xb0\xed\xe3\x80\x03\x01\x00" + bytes(50), "x.cm.i1m"))
    assert outcome.status == 2
    assert "cmconvert" in outcome.err
