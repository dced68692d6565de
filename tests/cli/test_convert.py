import io
import shutil
import subprocess
import warnings
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import knotalign
from benchmarks.round_trip import FORMATS, survives
from knotalign import (
    Alignment,
    InputError,
    KnotalignWarning,
    Sequence,
    Structure,
    read_alignments,
    read_sequences,
)

KNOT = ">knot a pseudoknot\nGGGAACCAACCCAAGG\n(((..[[..)))..]]\n"
FAMILY = """# STOCKHOLM 1.0
#=GF ID family
#=GF AC RF1
#=GF ZZ unknown
#=GS a WT 2

a            GGGAACCAACCCAAGG
#=GR a XX    0123456789012345
b            GG-AACCAAUCCAAGG
#=GC SS_cons <<<..AA..>>>..aa
#=GC YY      abcdefghijklmnop
//
"""
MOTIF = Sequence(
    "motif",
    "GGAACC",
    Structure(6, [(0, 5), (1, 4), (1, 3)], families={(1, 3): "tSH", (0, 5): "cWW"}),
    breaks=(3,),
    pair_probabilities=((0, 5, 0.5),),
)
NAMES = st.from_regex(r"[a-zé][A-Za-z0-9/|.&<-]{0,12}", fullmatch=True)


@st.composite
def structures(draw, length, several=False):
    pairs = []
    for _ in range(1 + 2 * several):
        ends = draw(st.permutations(range(length)))[: draw(st.integers(0, length))]
        pairs += zip(ends[::2], ends[1::2], strict=False)
    return Structure(length, pairs)


@st.composite
def sequences(draw, format):
    residues = draw(st.text("ACGUTN", min_size=2, max_size=24))
    structure = draw(structures(len(residues), several=format in ("stockholm", "rnaml")))
    breaks = ()
    if format in ("vienna", "dbn", "ct", "rnaml", "fasta"):
        breaks = tuple(draw(st.sets(st.integers(1, len(residues) - 1), max_size=2)))
    return Sequence(draw(NAMES), residues, None if format == "fasta" else structure, breaks=breaks)


@st.composite
def alignments(draw, format):
    length = draw(st.sampled_from([1, 7, 20, 61]))
    names = draw(st.lists(NAMES, min_size=1, max_size=3, unique=True))
    rows = ["G" + draw(st.text("ACGUau-", min_size=length - 1, max_size=length - 1)) for _ in names]
    structure = None if format == "fasta" else draw(structures(length, format == "stockholm"))
    own = {names[0]: draw(structures(length))} if format == "stockholm" else {}
    return Alignment(names, rows, structure, row_structures=own)


def written(records, format):
    out = io.StringIO()
    knotalign.write(records, out, format=format)
    return out.getvalue()


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=30)
@given(data=st.data())
def test_a_sequence_comes_back(tmp_path_factory, format, data):
    sequence, path = data.draw(sequences(format)), tmp_path_factory.getbasetemp() / "sequence"
    with warnings.catch_warnings(action="error"):
        knotalign.write(sequence, path, format=format)
        assert list(read_sequences(path)) == [sequence]


@pytest.mark.parametrize("format", ["stockholm", "locarna", "pasta", "fasta"])
@settings(max_examples=30)
@given(data=st.data())
def test_an_alignment_comes_back(tmp_path_factory, format, data):
    family, path = data.draw(alignments(format)), tmp_path_factory.getbasetemp() / "family.gz"
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*if they are A2M")
        knotalign.write(family, path, format=format)
        assert list(read_alignments(path)) == [family]


@pytest.mark.filterwarnings("ignore::knotalign.KnotalignWarning")
@pytest.mark.parametrize("accession", ["RF00010", "RF00094", "RF00507"])
def test_rfam_families_come_back(shared, tmp_path, accession):
    (family,) = read_alignments(shared / "data/rfam/knotted" / f"{accession}.sto")
    assert [f for f in FORMATS if not survives(family, f, tmp_path / "family", rows=3)] == []


def test_stockholm_keeps_unknown_annotation(run, write):
    assert run("convert", write(FAMILY * 2)) == (0, FAMILY * 2, "")


@pytest.mark.parametrize(
    ("format", "lost"),
    [
        ("rnaml", []),
        ("stockholm", ["2 pair families", "1 strand break, so strands are joined"]),
        ("ct", ["1 pair on bases with another partner", "1 pair family"]),
        ("fasta", ["3 pairs"]),
        (
            "bpseq",
            [
                "1 pair on bases with another partner",
                "1 pair family",
                "1 strand break, so strands are joined",
            ],
        ),
    ],
)
def test_what_is_left_out_is_counted(format, lost):
    with pytest.warns(KnotalignWarning) as caught:
        written(MOTIF, format)
    said = {str(warning.message).split("left out ")[1] for warning in caught}
    assert said == {*lost, "1 pair probability"}


def test_of_two_partners_the_canonical_stays():
    with pytest.warns(KnotalignWarning, match="1 pair on"):
        assert "(..)" in written(Sequence("a", "GAAC", Structure(4, [(0, 2), (0, 3)])), "vienna")


def test_rows_lose_only_half_pairs(run, write):
    text = FAMILY.replace("GGGAACC", "GG-AACC")
    status, out, err = run("convert", write(text), "--format", "vienna")
    assert (status, out.splitlines()[2]) == (0, "((..[[...))..]]")
    assert "1 consensus pair that no row has" in err
    assert "lines of annotation" in err


@pytest.mark.parametrize("format", ["stockholm", "vienna", "dbn", "locarna"])
def test_too_many_layers(run, write, tmp_path, format):
    tangle = Sequence("tangle", "G" * 80, Structure(80, [(i, i + 40) for i in range(40)]))
    out = tmp_path / "out"
    status, _, err = run("convert", write(written(tangle, "ct")), "--format", format, "-o", out)
    assert (status, out.exists()) == (2, False)
    assert "can write the input as CT" in err


@pytest.mark.parametrize("command", ["align", "compare", "msa"])
def test_the_advice_for_too_many_layers_can_be_followed(run, write, command):
    tangle = Sequence(
        "tangle", "G" * 28 + "C" * 28, Structure(56, [(i, i + 28) for i in range(28)])
    )
    path = write(written(tangle, "ct"))
    status, _, err = run(command, path, path)
    assert status == 2
    assert "'knotalign convert' can write the input as CT, or with --no-knots" in err
    assert run("convert", path, "--format", "ct").out == written(tangle, "ct")
    nested = write(run("convert", path, "--no-knots").out, "nested")
    assert run(command, nested, nested).status == 0


def test_pasta_numbers_its_stems(write):
    many = Sequence("a", "GAC" * 30, Structure.from_brackets("(.)" * 30))
    assert list(read_sequences(write(written(many, "pasta")))) == [many]
    with pytest.raises(InputError, match="300 stems"):
        written(Sequence("a", "GC" * 300, Structure.from_brackets("()" * 300)), "pasta")


@pytest.mark.parametrize("format", ["stockholm", "clustal", "locarna", "pasta"])
def test_names_are_escaped_and_kept_whole(write, format):
    family = Alignment(("a b", "a_b", "#S", "//", "x" * 300), ("GC",) * 5)
    (back,) = read_alignments(write(written(family, format)))
    assert back.names == ("a_b_2", "a_b", "_#S", "_//", "x" * 300)


def test_output_is_utf8_with_lf_and_keeps_t(run, write, tmp_path):
    out = tmp_path / "out.fa"
    assert run("convert", write(b">a caf\xe9\r\nACGT"), "-o", out).status == 0
    assert out.read_bytes() == ">a café\nACGT\n".encode()


def test_no_knots_reports_the_count(run, write):
    _, out, err = run("convert", write(KNOT), "--no-knots", "--format", "vienna")
    assert out.splitlines()[2] == "(((......)))...."
    assert "removed 2 of 5 pairs" in err


def test_choosing_a_record(run, write):
    path = write(KNOT + KNOT.replace("knot a", "other a"))
    status, out, err = run("convert", path, "--format", "bpseq")
    assert (status, out) == (2, "")
    assert "--record knot" in err
    for choice in ("other", "2"):
        assert run("convert", path, "--format", "vienna", "--record", choice).out[:6] == ">other"
    assert "from 1 to 2" in run("convert", path, "--record", "3").err
    path = write(FAMILY * 2)
    assert "--record family" in run("convert", path, "--format", "fasta").err
    assert run("convert", path, "--record", "RF1").out == FAMILY
    assert run("convert", path, "--record", "b", "--format", "fasta").out == ">b\nGGAACCAAUCCAAGG\n"
    assert run("convert", path, "--unaligned", "--format", "fasta").out.count(">") == 4


def test_fasta_of_one_length_is_an_alignment_for_clustal(run, write):
    out = run("convert", write(">a\nGAC\n>b\nGUC\n"), "--format", "clustal").out
    assert out.splitlines()[2:] == ["a GAC", "b GUC", "  * *"]
    assert "--record a" in run("convert", write(">a\nGAC\n>b\nGC\n"), "--format", "clustal").err


def test_region(run, write):
    _, out, err = run("convert", write(KNOT), "--region", "1-3,10-15", "--format", "vienna")
    assert out.splitlines()[1:] == ["GGG&CCCAAG", "(((&)))..."]
    assert "1 pair with one base outside" in err
    assert "--record a" in run("convert", write(FAMILY), "--region", "1-3").err


@pytest.mark.filterwarnings("ignore::knotalign.KnotalignWarning")
def test_align_keeps_or_counts_second_partners(run, write):
    query = write(written(replace(MOTIF, breaks=()), "stockholm"))
    arguments = "align", query, write(">t\nGGAACC\n"), "--mode", "global", "--format"
    (family,) = read_alignments(write(run(*arguments, "stockholm").out))
    assert family.structure.pairs == MOTIF.structure.pairs
    for format in ("json", "tsv", "vienna"):
        _, out, err = run(*arguments, format)
        assert "((..))" in out
        assert "1 pair on bases with another partner" in err


def test_biopython_reads_our_stockholm_with_its_knots(run, write):
    from Bio import AlignIO

    family = AlignIO.read(io.StringIO(run("convert", write(KNOT)).out), "stockholm")
    assert family.column_annotations["secondary_structure"] == "<<<..AA..>>>..aa"
    assert str(family[0].seq) == KNOT.splitlines()[1]


@pytest.mark.skipif(not shutil.which("cmbuild"), reason="Infernal is not installed")
def test_cmbuild_reads_our_stockholm(run, write, tmp_path):
    seeds, model = tmp_path / "seeds.sto", tmp_path / "model.cm"
    run("convert", write(KNOT + KNOT.replace("knot a", "other a")), "-o", seeds)
    done = subprocess.run(["cmbuild", model, seeds], check=True, capture_output=True, text=True)
    rows = [line.split() for line in done.stdout.splitlines() if line.strip() and line[0] != "#"]
    assert [(row[1], row[6]) for row in rows] == [("knot", "3"), ("other", "3")]


def test_viennarna_reads_our_vienna(run, write, tmp_path):
    import RNA

    path = tmp_path / "knot.vienna"
    run("convert", write(FAMILY), "--record", "a", "-o", path)
    with path.open() as file:
        _, name, residues, rest = RNA.file_fasta_read(file)
    table = RNA.ptable(rest[0], RNA.BRACKETS_ANY)
    (ours,) = read_sequences(write(KNOT))
    assert (name, residues) == (">a", ours.residues)
    assert tuple((i - 1, j - 1) for i, j in enumerate(table) if 0 < i < j) == ours.structure.pairs
