"""Each output format, read by the programs that people hand it to."""

import csv
import io
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from Bio import Align, AlignIO, SearchIO, SeqIO
from inputs import family, random_residues, stockholm

import knotalign
from knotalign.cli import main
from knotalign.results.result_tables import read_result_table

KNOT = "GGCGCAGUGGGCUAGCGCCACUCAAAAGGCCCAUAACGGAUCCGUUCGCGGAUCCAGUAC"
PAIRS = "(((((..[[[[[[.)))))........]]]]]]....(((((((....)))))))....."
NAMES = ("HG002#1#chr1", "scaffold/1-152", "=a|b;c,d%", "x" * 70)
HOMOLOGS = (KNOT, KNOT[:22] + KNOT[24:], KNOT[:35] + "CC" + KNOT[35:], KNOT[3:])
# Each command, the extensions that it writes, and the rows of its first alignment.
RUNS = {
    "convert": ("family.sto", "sto aln fa", 8),
    "align": ("knot.dbn homologs.fa", "sto aln fa", 5),
    "msa": ("homologs.fa", "sto aln fa", 4),
    "compare": ("two.dbn", "sto", 2),
    "fold": ("homologs.fa", "sto", 1),
    "fold-align": ("a.fa b.fa", "sto", 2),
    "consensus": ("family.sto", "sto", 8),
    "discover": ("homologs.fa", "sto", 4),
    "search": ("knot.dbn genome.fa -E 1e-5", "sto fa tbl gff3 bed", 5),
    "scan": ("knot.dbn genome.fa -E 1e-5", "sto fa tbl gff3 bed", 5),
}
ALIGNMENTS = [(c, e) for c in RUNS for e in ("sto", "aln") if e in RUNS[c][1]]
SEARCHES = ("search", "scan")


def consume(program, *arguments):
    if not shutil.which(program):
        stop = pytest.fail if os.environ.get("KNOTALIGN_REQUIRE_CONSUMERS") else pytest.skip
        stop(f"{program} is not installed")
    done = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def text(path):
    return io.StringIO(Path(path).read_text())


def fasta(names, sequences):
    return "".join(f">{n} a note\n{s}\n" for n, s in zip(names, sequences, strict=True))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("consumers")
    contigs = [random_residues(40, k) + KNOT + random_residues(30, k + 9) for k in range(4)]
    contigs[1] = contigs[1][::-1].translate(str.maketrans("ACGU", "UGCA"))
    inputs = {
        "knot.dbn": f">knot\n{KNOT}\n{PAIRS}\n",
        "two.dbn": f">#1\n{KNOT}\n{PAIRS}\n>//\n{HOMOLOGS[1]}\n{PAIRS[:22] + PAIRS[24:]}\n",
        "family.sto": stockholm(family(PAIRS)),
        "homologs.fa": fasta(NAMES, HOMOLOGS),
        "a.fa": fasta(["#1"], [KNOT[35:]]),
        "b.fa": fasta(["=b"], [KNOT[37:]]),
        "genome.fa": fasta(NAMES, (each.replace("U", "T") for each in contigs)),
    }
    for name, content in inputs.items():
        (folder / name).write_text(content)
    return folder


@pytest.fixture
def made(folder, monkeypatch):
    monkeypatch.chdir(folder)

    def file_of(command, extension):
        arguments, extensions, _ = RUNS[command]
        if not Path(f"{command}.{extension}").exists():
            outputs = [f"-o{command}.{each}" for each in extensions.split()]
            assert main([command, *arguments.split(), *outputs]) == 0
        return f"{command}.{extension}"

    return file_of


@pytest.mark.parametrize(("command", "extension"), ALIGNMENTS)
def test_biopython_reads_alignments(made, command, extension):
    path, format = made(command, extension), {"sto": "stockholm", "aln": "clustal"}[extension]
    ours = list(knotalign.read(path))
    assert len(ours[0].rows) == RUNS[command][2]
    for own, old, new in zip(
        ours, AlignIO.parse(text(path), format), Align.parse(text(path), format), strict=True
    ):
        rows = [row.replace(".", "-").upper() for row in own.rows]
        assert [each.id for each in old] == [each.id for each in new.sequences] == list(own.names)
        assert [str(each.seq).upper() for each in old] == rows
        assert [str(s.seq).upper() for s in new.sequences] == [r.replace("-", "") for r in rows]


@pytest.mark.parametrize(("command", "extension"), ALIGNMENTS)
def test_hmmer_and_infernal_build_from_alignments(made, command, extension):
    path = made(command, extension)
    consume("hmmbuild", "--rna", "--cpu", "0", "out.hmm", path)
    assert f"NSEQ  {RUNS[command][2]}\n" in Path("out.hmm").read_text()
    if extension == "sto":
        quick = "--EmN", "2", "--EvN", "2", "--ElfN", "2", "--EgfN", "2"
        consume("cmbuild", "-F", *quick, "out.cm", path)
        assert f"NSEQ     {RUNS[command][2]}\n" in Path("out.cm").read_text()


@pytest.mark.parametrize("command", ["convert", "align", "msa"])
def test_biopython_reads_aligned_fasta(made, command):
    (ours,) = knotalign.read(made(command, "sto"))
    theirs = AlignIO.read(text(made(command, "fa")), "fasta")
    assert [(each.id, str(each.seq).upper()) for each in theirs] == [
        (name, row.replace(".", "-").upper())
        for name, row in zip(ours.names, ours.rows, strict=True)
    ]


@pytest.mark.parametrize("command", SEARCHES)
def test_biopython_reads_hits(made, command):
    hsps = [
        hsp for each in SearchIO.parse(made(command, "tbl"), "infernal-tab") for hsp in each.hsps
    ]
    assert {hsp.hit_id if command == "search" else hsp.query_id for hsp in hsps} == set(NAMES)
    assert [str(each.seq) for each in SeqIO.parse(text(made(command, "fa")), "fasta")] == [
        KNOT.replace("U", "T")
    ] * 4


@pytest.mark.parametrize("command", SEARCHES)
def test_gff3_is_valid_and_bedtools_finds_the_hits(made, command):
    gff3, bed = made(command, "gff3"), made(command, "bed")
    assert "input is valid GFF3" in consume("gt", "gff3validator", gff3)
    assert "##sequence-region HG002%231%23chr1 1 130\n" in Path(gff3).read_text()
    found = consume("bedtools", "getfasta", "-s", "-tab", "-fi", "genome.fa", "-bed", bed)
    assert found.split()[1::2] == [KNOT.replace("U", "T")] * 4
    assert len(consume("bedtools", "sort", "-i", gff3).splitlines()) == 4


def test_a_name_that_a_format_changes_is_warned_of(run, write, folder):
    genome = write(fasta(["#1"], [KNOT]))
    err = run(
        "search", folder / "knot.dbn", genome, "-o", folder / "w.bed", "-o", folder / "w.gff"
    ).err
    assert "#1, written as _#1" in err
    assert "#1 as %231" in err


def test_clustal_admits_the_lost_structure_and_locarna_keeps_it(run, folder):
    assert "left out 18 pairs" in run("convert", folder / "knot.dbn", "--format", "clustal").err
    kept = run("convert", folder / "knot.dbn", "--format", "locarna")
    assert (kept.out.count("\n#S "), kept.err) == (1, "")


def table(outcome):
    rows = list(csv.DictReader(outcome.out.splitlines(), delimiter="\t"))
    cells = [cell for row in rows for cell in row.values()]
    assert all(re.fullmatch(r"-[\d.e-]+", cell) for cell in cells if cell.startswith(tuple("=+-@")))
    return rows


def test_no_tsv_cell_is_a_formula(run, write, folder):
    pair = write(f">=a\n{KNOT}\n{PAIRS}\n>@b\n{KNOT[1:]}\n{'.' * 59}\n")
    target = write(f">-t\n{KNOT[3:]}\n")
    (row,) = table(run("align", folder / "knot.dbn", target, "--mode", "global", "--format", "tsv"))
    assert (row["target"], row["query_row"], row["target_row"]) == ("'-t", KNOT, "..." + KNOT[3:])
    (row,) = table(run("compare", pair, "--format", "tsv"))
    assert (row["a"], row["b"], len(row["b_row"])) == ("'=a", "'@b", len(row["a_row"]))


def test_fold_writes_the_fields_of_its_json_as_tsv(run, write):
    path = write(f">+a\n{KNOT}\n")
    (row,) = table(run("fold", path, "--format", "tsv"))
    (record,) = run("fold", path, "--format", "json").records()
    assert record.pop("crossing_stems") == []
    assert row == {k: "" if v is None else str(v) for k, v in record.items()} | {"name": "'+a"}


def test_quoted_names_are_read_back(run, write, tmp_path):
    names = ["=a", "'=a", "'a", "-1"]
    run("fold", write(fasta(names, [KNOT] * 4)), "--posteriors", tmp_path / "p")
    assert [each.name for each in read_result_table(tmp_path / "p")] == names


def test_a_score_is_shown_with_its_unit(run, folder):
    pair = folder / "knot.dbn", folder / "knot.dbn"
    assert "score (nats)" in run("align", *pair, "--format", "text").out
    assert "nats" not in run("align", *pair, "--format", "text", "--scoring", "licorna").out
    assert re.search(r"E-value +bits", run("search", *pair).out)
