"""Command lines written for Infernal, and what search and scan share."""

import gzip
import io
import os
import subprocess

import pytest
from Bio import AlignIO, SearchIO
from genomes import BRACKETS, DNA, QUERY, RESIDUES, contigs, genome
from inputs import COMMAND, mutated

import knotalign
from knotalign.cli.databases import estimated_residues

BOTH = pytest.mark.parametrize("command", ["search", "scan"])


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """Two families of one clan. The second is a part of the first."""
    seeds = ""
    for name, residues, brackets in (
        ("whole", RESIDUES, BRACKETS.replace("[", "A").replace("]", "a")),
        ("part", RESIDUES[:30], BRACKETS[:30].replace("[", ".")),
    ):
        labels = f"#=GF ID {name}\n#=GF GA 20\n#=GF TC 21\n#=GF NC 19\n#=GF CL CL1\n"
        rows = f"a {residues}\nb {residues}\n#=GC SS_cons {brackets}\n"
        seeds += f"# STOCKHOLM 1.0\n{labels}{rows}//\n"
    folder = tmp_path_factory.mktemp("library")
    (folder / "seeds.sto").write_text(seeds)
    knotalign.write(knotalign.build_library(knotalign.read(folder / "seeds.sto")), folder / "x.kal")
    return folder / "x.kal"


@pytest.fixture
def dna(write):
    return write(f">chr\n{genome(900, [(200, '+'), (600, '-')])}\n")


def table(text):
    queries = SearchIO.parse(io.StringIO(text), "infernal-tab")
    return sorted((hsp.hit_id, getattr(hsp, "olp", "")) for query in queries for hsp in query.hsps)


def test_a_table_on_standard_output_is_added_to_a_log(library, dna, write):
    flags = "-Z 9.3 --cut_ga --rfam --nohmmonly --fmt 2 --cpu 2 --tblout /dev/stdout -o /dev/null"
    log = write("earlier\n")
    with log.open("a") as out:
        command = [*COMMAND, "scan", *flags.split(), "--noali", library, dna]
        subprocess.run(command, stdout=out, check=True)
    first, rest = log.read_text().split("\n", 1)
    assert first == "earlier"
    assert table(rest) == [("part", "=")] * 2 + [("whole", "^")] * 2


def test_the_line_with_trusted_cutoffs(run, library, dna, tmp_path):
    flags = "--noali --cut_tc -g --nohmmonly --rfam --cpu 2 --tblout"
    outcome = run("scan", *flags.split(), tmp_path / "hits", library, dna)
    assert outcome.out.startswith("2 hits from 1 of 2 families; 2 more lost")
    assert table((tmp_path / "hits").read_text()) == [("whole", "")] * 2


def test_rfams_own_line(run, library, dna, write, tmp_path):
    def found(clans):
        flags = "--cut_ga", "--rfam", "--nohmmonly", "--tblout", tmp_path / "hits", "--fmt", "2"
        outcome = run("scan", *flags, "--clanin", write(clans), "--oclan", "--oskip", library, dna)
        assert outcome.status == 0, outcome.err
        return table((tmp_path / "hits").read_text())

    assert found("CL7\twhole\tpart\n") == [("whole", "^")] * 2
    assert found("CL7\twhole\n") == [("part", "*")] * 2 + [("whole", "*")] * 2


def test_seeds_serve_as_a_library_and_a_bad_one_is_named(run, library, dna, write):
    seeds = (library.parent / "seeds.sto").read_text()
    assert run("scan", write(seeds), dna).out == run("scan", library, dna).out
    outcome = run("scan", write(seeds + "# STOCKHOLM 1.0\n#=GF ID bare\na AC\nb AC\n//\n"), dna)
    assert (outcome.status, "bare" in outcome.err, " whole " in outcome.out) == (3, True, True)
    kept = run("scan", library, dna, "--keep-overlaps", "--format", "json").records()
    assert sorted(each["query"] for each in kept) == ["part", "part", "whole", "whole"]


@BOTH
@pytest.mark.parametrize(("flag", "strand"), [("--toponly", "+"), ("--bottomonly", "-")])
def test_one_strand(run, library, dna, command, flag, strand):
    hits = run(command, library, dna, flag, "--cpu", 0, "--cut_ga", "--format", "json").records()
    assert {each["strand"] for each in hits} == {strand}


@BOTH
def test_a_repeated_name_never_becomes_that_of_another_record(run, library, write, command):
    one = write(f">ctg\n{'A' * 50}\n>ctg\n{'A' * 10}{DNA}AAAA\n")
    two = write(f">ctg_2\n{'A' * 20}{DNA}AAAA\n>ctg\n{'A' * 30}{DNA}AAAA\n")
    outcome = run(command, library, one, two, "--family", "whole", "-T", 40, "--format", "json")
    names = {each["start"]: each["target"] for each in outcome.records()}
    assert names == {11: "ctg_2_2", 21: "ctg_2", 31: "ctg_3"}
    assert "2 sequences had the name of an earlier one" in outcome.err


@BOTH
@pytest.mark.parametrize("empty", [b"", b"\n \n", b">only a header\n", gzip.compress(b"")])
def test_an_empty_input_shows_before_the_queries_are_read(run, write, dna, command, empty):
    outcome = run(command, write("no query"), dna, write(empty, "empty.fa"))
    assert (outcome.status, "empty.fa: the file holds no sequences" in outcome.err) == (2, True)


def test_only_significant_hits_are_aligned_into_the_file_of_a(run, write, tmp_path):
    weak = write(f">chr\n{genome(3000, [(200, '+')])}\n")
    outcome = run("search", write(QUERY), weak, "-A", tmp_path / "a", "--incT", 50, "--noprob")
    (aligned,) = knotalign.read(tmp_path / "a")
    assert (aligned.names, aligned.residue_annotations) == (("knot", "chr/201-268"), {})
    assert "\n2  " in outcome.out


def test_no_output_replaces_an_input_that_a_flag_names(run, write, dna):
    clans = write("CL1 knot\n")
    outcome = run("search", write(QUERY), dna, "--clanin", clans, "--tblout", clans)
    assert (outcome.status, clans.read_text()) == (2, "CL1 knot\n")
    outcome = run("align", write(QUERY), dna, "--scoring", clans, "-o", clans)
    assert "it is an input, and -o would replace it" in outcome.err


def test_any_descriptor_is_written_in_place(run, write):
    log = write("earlier\n")
    with log.open("a") as out:
        for _ in range(2):
            run("convert", write(QUERY), "--format", "vienna", "-o", f"/dev/fd/{out.fileno()}")
    assert log.read_text() == "earlier\n" + 2 * QUERY


@pytest.mark.parametrize("locked", ["file", "directory"])
def test_what_is_read_only_is_named_and_kept(run, write, monkeypatch, locked):
    query, kept = write(QUERY), write("kept")
    denied = kept if locked == "file" else kept.parent.resolve()
    monkeypatch.setattr(os, "access", lambda path, _: path != denied)  # root may write anything
    outcome = run("convert", query, "-o", kept)
    assert (outcome.status, kept.read_text()) == (2, "kept")
    assert "is read-only" in outcome.err
    assert ("its directory" in outcome.err) == (locked == "directory")


def test_the_progress_bar_has_a_total_for_files_but_not_for_pipes(write, monkeypatch):
    text = contigs(40, 20_000).encode()
    plain, packed = str(write(text)), str(write(gzip.compress(text)))
    assert estimated_residues([plain, packed]) == 1_600_000
    assert estimated_residues([str(write("LOCUS  x  5386 bp  DNA\nORIGIN\n"))]) == 5386
    assert estimated_residues([plain, "-"]) is None
    monkeypatch.setattr("knotalign.cli.databases._SAMPLED_BYTES", 200_000)
    assert estimated_residues([plain] * 3) == pytest.approx(2_400_000, rel=0.05)


@pytest.mark.parametrize(
    ("flags", "mode"), [("-g --notrunc", "global"), ("-g", "truncated"), ("--notrunc", "glocal")]
)
def test_cmaligns_modes(run, write, flags, mode):
    inputs = write(QUERY), write(f">t\n{mutated(RESIDUES[20:], 0.2)}CCCC\n"), "--format", "json"
    ours = run("align", *inputs, "--mode", mode).records()
    assert run("align", *flags.split(), "--cpu", "0", *inputs).records() == ours
    assert run("align", *flags.split(), "--mode", mode, *inputs).status == 2


def test_cmaligns_layouts(run, write):
    inputs = write(QUERY), write(f">t\n{RESIDUES[:44]}CCCCCCCC{RESIDUES[44:]}\n"), "-g", "--notrunc"
    plain = run("align", *inputs, "--dnaout", "--matchonly", "--noprob").out
    assert ("PP" in plain, plain.count(f" {DNA}\n")) == (False, 3)
    assert "#=GR t PP" in run("align", *inputs, "--matchonly", "--outformat", "Pfam").out
    for name, theirs in (("AFA", "fasta"), ("Clustal", "clustal"), ("PHYLIP", "phylip")):
        text = run("align", *inputs, "--outformat", name).out
        rows = [str(row.seq).upper() for row in AlignIO.read(io.StringIO(text), theirs)]
        assert [row.count("-") for row in rows] == [8, 0]
    a2m = run("align", *inputs, "--outformat", "A2M").out.split(">t\n")
    assert ("." in a2m[0], sum(map(str.islower, a2m[1]))) == (True, 8)
