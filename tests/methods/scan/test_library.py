"""Building, storing and picking from a library."""

import gzip
import io
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra import numpy as arrays
from inputs import ROOT

import knotalign as ka
from knotalign.formats.parameters.library import PackedFamily
from knotalign.formats.parameters.packing import pack, unpack
from knotalign.formats.parameters.stored import model_to_json
from knotalign.profile.covariance.build import covariance_model

STORED = ROOT / "tests" / "stored" / "library-1.kal"
TARGET = ">t\nGGCGCAAGUCCAGCGCCAUAAGGACU\n"


def seed(number, labels="#=GF GA 12.5\n", structure="<<<<<..AAAA.>>>>>....aaaa."):
    return (
        f"# STOCKHOLM 1.0\n#=GF ID knot{number}\n#=GF AC RF{number:05}\n{labels}"
        f"a GGCGCAAGUCCAGCGCCAUAAGGACU\nb GGCAC{'ACGU'[number % 4]}AGUCCAGUGCCAUAAGGACU\n"
        f"#=GC SS_cons {structure}\n//\n"
    )


LABELS = "#=GF GA 12.5\n#=GF TC 13\n#=GF NC 11\n#=GF CL CL00001\n#=GF TP Gene; tRNA;\n"
SEEDS = seed(1, LABELS) + seed(2, "") + seed(3)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    (folder / "seeds.sto").write_text(SEEDS)
    library = ka.build_library(ka.read(folder / "seeds.sto"))
    ka.write(library, folder / "x.kal")
    return folder


@pytest.fixture
def decoded(monkeypatch):
    """The names of the models that are decoded."""
    names, decode = [], PackedFamily.model
    monkeypatch.setattr(
        PackedFamily, "model", lambda self, cm: names.append(self.name) or decode(self, cm)
    )
    return names


@given(
    arrays.arrays(
        arrays.floating_dtypes() | arrays.integer_dtypes(),
        arrays.array_shapes(min_dims=0, min_side=0),
    )
)
def test_packing_keeps_every_number(array):
    found = unpack(pack({"a": array, "b": [array.T, "text"]}))
    for ours, theirs in ((found["a"], array), (found["b"][0], array.T)):
        assert (ours.shape, ours.itemsize) == (theirs.shape, theirs.itemsize)
        assert np.array_equal(ours, theirs, equal_nan=True)


def test_a_stored_family_is_the_one_that_build_makes(built):
    library = ka.read_library(built / "x.kal")
    for number, family in enumerate(ka.read(built / "seeds.sto")):
        expected = ka.build(family, evalues=number == 1)
        ours, theirs = model_to_json(library[number]), model_to_json(expected)
        assert {key: ours[key] for key in theirs if key != "covariance"} == {
            key: theirs[key] for key in theirs if key != "covariance"
        }
        stored = library._covariance(number).to_arrays()
        for name, array in covariance_model(expected).to_arrays().items():
            assert np.array_equal(stored[name], array)
    assert library["knot2"] is library["RF00002"] is library[-2]
    assert [model.name for model in ka.read(built / "x.kal")] == ["knot1", "knot2", "knot3"]
    with pytest.raises(KeyError, match="did you mean knot3"):
        library["Knot3"]


def test_the_first_version_still_opens():
    library = ka.read_library(STORED)
    assert library.labels[0][:8] == ("knot1", "RF00001", "", 12.5, 13, 11, "CL00001", "tRNA")
    assert library._index["example"].tolist() == [[0, 1, 2], [3, 4, 5]]
    assert library._index["example"].ctypes.data % 64 == 0
    assert library._covariance(1).pairs.tolist() == [[i, 16 - i] for i in range(5)]
    (found,) = ka.align(library["knot2"], "GGCGCAAGUCCAGCGCCAUAAGGACU")
    assert found.structure.to_brackets() == "(((((..[[[[.)))))....]]]]."


def test_a_pickle_needs_no_file(write):
    path = write(STORED.read_bytes())
    pickled = pickle.dumps(ka.read_library(path))
    path.unlink()
    library = pickle.loads(pickled)
    assert library["RF00002"].name == "knot2"
    assert library._index["example"].sum() == 15


def test_a_library_may_be_compressed_or_piped(write, run):
    expected = run("inspect", STORED).out
    assert run("inspect", write(gzip.compress(STORED.read_bytes()))).out == expected
    command = [sys.executable, "-m", "knotalign", "inspect", "-"]
    assert subprocess.check_output(command, input=STORED.read_bytes()).decode() == expected


def test_every_cut_and_every_changed_byte_is_refused_or_harmless(write):
    def contents(data):
        library = ka.read_library(write(data))
        index = {name: array.tolist() for name, array in library._index.items()}
        return library.labels, index, list(map(model_to_json, library))

    data = STORED.read_bytes()
    whole = contents(data)
    refused = 0
    places = [*range(18, 60), *range(60, len(data), 61)]
    for place in places:
        with pytest.raises(ka.InputError, match="cut short"):
            contents(data[:place])
        try:
            assert contents(data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]) == whole
        except ka.InputError:
            refused += 1
    assert refused >= len(places) - 2  # padding has no checksum


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data.replace(b"library 1", b"library 2", 1), "upgrade knotalign"),
        (lambda data: data + data, "follow the library's end"),
        (lambda data: gzip.compress(data)[:-50], "possibly incomplete"),
        (lambda data: data.replace(b"\n", b"\r\n"), "damaged"),
        (lambda data: SEEDS.encode(), "not a library"),
    ],
)
def test_what_is_no_library_of_this_release_is_refused(change, cause, write):
    with pytest.raises(ka.InputError, match=cause):
        ka.read_library(write(change(STORED.read_bytes())))


def test_bad_families_are_named_and_threads_change_no_byte(run, write, tmp_path):
    families = [seed(number, "#=GF GA 9\n#=GF TC high\n") for number in range(20)]
    families[3] = seed(3, structure="<<<<<..AAAA.>>>>.....aaaa.")
    families[5] = families[5].replace("//\n", "")
    families[7] = families[7].replace("#=GC SS_cons", "#=GC RF")
    path = write("".join(families))
    for threads in (1, 2):
        outcome = run("build", path, "-o", tmp_path / f"{threads}.kal", "--threads", threads)
        assert outcome.status == 3
        *failed, warning = outcome.err.splitlines()
        places = ":34: knot3: SS_cons", ":53: knot5: the alignment", ":62: the query knot7"
        assert len(failed) == 3
        assert all(f"{path}{place}" in line for place, line in zip(places, failed, strict=True))
        assert "TC line of knot0" in warning
        assert "likewise in 16 others" in warning
    assert (tmp_path / "1.kal").read_bytes() == (tmp_path / "2.kal").read_bytes()
    assert len(ka.read_library(tmp_path / "1.kal")) == 17


def test_a_file_of_models_goes_on_past_a_bad_family(run, write):
    outcome = run("build", write(seed(1, "#=GF GA none\n") + seed(2)))
    assert (outcome.status, json.loads(outcome.out)["name"]) == (3, "knot2")


def test_nothing_is_written_if_nothing_was_built(run, write, tmp_path):
    outcome = run("build", write(seed(1, "#=GF GA none\n") * 2), "-o", tmp_path / "x.kal")
    assert outcome.status == 2
    assert not (tmp_path / "x.kal").exists()


def test_a_bad_output_path_shows_before_the_input_is_read(run, tmp_path):
    outcome = run("build", tmp_path / "missing", "-o", tmp_path / "no" / "x.kal")
    assert (outcome.status, "cannot write" in outcome.err) == (2, True)


def test_files_are_joined_with_clans_and_a_warning_of_repeats(built, run, write, tmp_path):
    clans = write("CL00009 knot3 knot4\n")
    more = write(seed(3) + seed(4))
    outcome = run("build", built / "x.kal", more, "--clanin", clans, "-o", tmp_path / "y.kal")
    assert (outcome.status, outcome.err.count("\n")) == (0, 1)
    assert "(knot3, RF00003)" in outcome.err
    found = [each.clan for each in ka.read_library(tmp_path / "y.kal").labels]
    assert found == ["CL00001", "", "CL00009", "CL00009", "CL00009"]


def test_a_part_of_a_library_is_the_library_of_those_seeds(built, run, write, tmp_path):
    names = write("# two\nRF00002\nknot1 a comment\n")
    for source in ("x.kal", "seeds.sto"):
        path = tmp_path / f"{source}.kal"
        assert run("build", built / source, "--family-list", names, "-o", path).status == 0
        assert [each.name for each in ka.read_library(path).labels] == ["knot1", "knot2"]
    assert path.read_bytes() == (tmp_path / "x.kal.kal").read_bytes()


def test_listing_and_writing_decode_no_model(built, run, decoded):
    header, first, *_ = map(str.split, run("inspect", built / "x.kal").out.splitlines())
    assert dict(zip(header, first, strict=True)) == {
        **{"name": "knot1", "accession": "RF00001", "type": "tRNA", "clan": "CL00001"},
        **{
            "positions": "26",
            "pairs": "9",
            "knot_pairs": "4",
            "GA": "12.5",
            "TC": "13",
            "NC": "11",
        },
    }
    listed = run("inspect", built / "x.kal", "--format", "json").records()
    assert [each["gathering_bits"] for each in listed] == [12.5, None, 12.5]
    ka.write(ka.read_library(built / "x.kal"), out := io.BytesIO())
    assert out.getvalue() == (built / "x.kal").read_bytes()
    assert decoded == []


@pytest.mark.parametrize("command", ["align", "search", "score", "draw", "inspect"])
@pytest.mark.parametrize("source", ["x.kal", "seeds.sto"])
def test_a_family_is_picked_without_the_others(command, source, built, run, write, decoded):
    targets = {"align": TARGET, "search": TARGET, "score": seed(2)}
    arguments = command, built / source, *([write(targets[command])] if command in targets else [])
    outcome = run(*arguments, "--family", "RF00002")
    assert outcome.status == 0, outcome.err
    assert ("knot2" in outcome.out, "knot1" in outcome.out) == (True, False)
    assert decoded == ["knot2"] * (source == "x.kal")
    outcome = run(*arguments, "--family", "knot2", "--family", "knoot3")
    assert (outcome.status, "did you mean knot3" in outcome.err) == (2, True)
