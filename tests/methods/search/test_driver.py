"""Chunks, thresholds and the journal: what lies around the filters and scorers."""

import signal
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from types import SimpleNamespace

import pytest
from genomes import BRACKETS, DNA, QUERY, RESIDUES, contigs, genome

from knotalign import InputError, Sequence, Structure, build, search, write_models
from knotalign.methods.search.pipeline import Pipeline
from knotalign.methods.search.top_hits import without_overlaps

STEP = 2000
# Across a cut, ending at one, beginning at one, and in both margins of one.
PLACES = [(1970, "+"), (4000 - len(DNA), "-"), (6000, "+"), (7910, "+"), (8020, "-"), (9990, "-")]
GENOME = genome(11_000, PLACES)


@pytest.fixture(scope="module")
def model():
    return build(Sequence("knot", RESIDUES, Structure.from_brackets(BRACKETS)))


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(import_module("knotalign.methods.search.chunks"), "STEP", STEP)


def summary(result):
    return [
        (hit.target, hit.start, hit.end, hit.strand, hit.score, hit.evalue, hit.matches.tolist())
        for hit in result.hits
    ]


def test_hits_at_cuts_are_found_once_and_whole(model):
    (result,) = search(model, GENOME, evalue=1e-6)
    found = sorted((hit.start, hit.end, hit.strand) for hit in result.hits)
    assert found == [(start, start + len(DNA), strand) for start, strand in PLACES]
    assert {(hit.sequence, hit.truncated) for hit in result.hits} == {(DNA, "no")}
    assert (result.sequences, result.residues, result.search_space_mb) == (1, 11_000, 0.022)


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("length", [len(DNA) + 9, 500, 2 * STEP + 20])
def test_a_hit_over_the_origin_of_a_circle_is_found_once(model, strand, length):
    linear = genome(length, [(0, strand)])
    (result,) = search(model, linear[30:] + linear[:30], evalue=1e-6, circular=True)
    assert [
        (h.start, h.end, h.strand, h.sequence, h.truncated)
        for h in result.hits
        if not h.antisense_of_better
    ] == [(length - 30, length - 30 + len(DNA), strand, DNA, "no")]


@pytest.mark.parametrize("strand", "+-")
def test_one_strand_is_half_the_search_space(model, strand):
    (result,) = search(model, GENOME, evalue=1e-6, strand=strand)
    assert sorted((hit.start, hit.strand) for hit in result.hits) == [
        place for place in PLACES if place[1] == strand
    ]
    assert result.search_space_mb == 0.011


def test_hits_keep_the_alphabet_of_the_database(model):
    (result,) = search(model, genome(300, [(100, "-")]).replace("T", "U"), evalue=1e-6)
    assert [hit.sequence for hit in result.hits] == [RESIDUES]


def test_threads_and_other_queries_change_nothing(model, monkeypatch):
    (alone,) = search(model, GENOME, threads=1)
    longer = build(
        Sequence("longer", RESIDUES + "ACGGAU" * 3, Structure.from_brackets(BRACKETS + "." * 18))
    )
    monkeypatch.setattr(import_module("knotalign.methods.search.pipeline"), "_FILTERS_PER_CHUNK", 2)
    done = []
    results = search([model, longer, model], iter([GENOME]), threads=3, on_progress=done.append)
    assert summary(results[0]) == summary(results[2]) == summary(alone)
    assert results[0].stages == alone.stages
    assert done == [2000, 4000, 6000, 8000, 10_000, 11_000]


def test_split_runs_agree_given_the_search_space(model):
    parts = [Sequence(f"part{k}", genome(3000, [(500, "+")], k)) for k in range(3)]
    (whole,) = search(model, parts)
    split = [search(model, part, search_space_mb=whole.search_space_mb)[0] for part in parts]
    assert sorted(summary(whole)) == sorted(hit for each in split for hit in summary(each))
    assert all(hit.evalue <= 10 for hit in whole.hits)
    assert [hit.score for hit in whole.hits] == sorted((h.score for h in whole.hits), reverse=True)


def test_a_score_or_the_gathering_cut_off_replaces_the_evalue(model):
    target = genome(400, [(100, "+")])
    (best,) = search(model, target, evalue=1e-6)[0].hits
    assert len(search(model, target, score=best.score, evalue=1e-300)[0].hits) == 1
    (best,) = search(replace(model, gathering_bits=30), target, cut_ga=True)[0].hits
    gathered = [replace(model, gathering_bits=best.score + more) for more in (-1, 1)]
    assert [len(result.hits) for result in search(gathered, target, cut_ga=True)] == [1, 0]


@pytest.mark.parametrize("database", [[], [""]])
def test_an_empty_database_has_no_hits(model, database):
    (result,) = search(model, database)
    assert (result.hits, result.sequences, result.residues) == ((), len(database), 0)


def test_overlaps_go_to_the_best_on_each_strand():
    def kept(start, end, score, strand="+", number=1):
        return number, SimpleNamespace(
            start=start, end=end, strand=strand, score=score, target_length=99
        )

    winners = [kept(10, 20, 9), kept(19, 30, 7), kept(10, 20, 6, "-"), kept(10, 20, 5, number=2)]
    losers = [kept(17, 25, 8), kept(10, 20, 9), kept(0, 13, 3), kept(0, 40, 2), kept(12, 14, 1)]
    assert list(without_overlaps(losers + winners[::-1])) == winners


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cut_ga": True}, "knot has no GA cut-off"),
        ({"cut_ga": True, "score": 1}, "not both"),
        ({"evalue": 0}, "positive"),
        ({"search_space_mb": float("nan")}, "positive"),
        ({"score": float("inf")}, "finite"),
        ({"method": "best"}, "one of full, stems"),
        ({"max_null_stems": -1}, "between 0"),
        ({"queries": []}, "at least one query"),
        ({"database": Sequence("duplex", "GGCC", breaks=(2,))}, "strand break"),
    ],
)
def test_bad_arguments(model, arguments, message):
    with pytest.raises(InputError, match=message):
        search(**{"queries": model, "database": "ACGU", **arguments})


@pytest.fixture
def journalled(model, tmp_path):
    path = tmp_path / "journal"
    (result,) = search(model, GENOME, journal=path)
    return path, result


@pytest.mark.parametrize(("lines", "more_bytes"), [(0, 9), (1, 0), (4, 30), (7, 0)])
def test_a_cut_off_journal_is_completed(model, journalled, monkeypatch, lines, more_bytes):
    path, expected = journalled
    whole = path.read_bytes()
    path.write_bytes(whole[: len(b"".join(whole.splitlines(True)[:lines])) + more_bytes])
    scanned, scan = [], Pipeline.__call__
    monkeypatch.setattr(Pipeline, "__call__", lambda *given: scanned.append(1) or scan(*given))
    (result,) = search(model, GENOME, journal=path)
    assert (summary(result), result.stages) == (summary(expected), expected.stages)
    assert len(scanned) == 7 - max(lines, 1)
    assert path.read_bytes() == whole


def test_a_journal_that_does_not_fit_is_refused_and_kept(model, journalled):
    path, _ = journalled
    whole = path.read_bytes()
    for changes, content, message in [
        ({"evalue": 1}, whole, ":1: .*other settings"),
        ({"queries": replace(model, name="other")}, whole, ":1: .*other queries"),
        ({"database": GENOME[:5000] + "N" + GENOME[5001:]}, whole, ":4: .*another database"),
        ({"database": []}, whole, ":2: .*another database"),
        ({}, whole.replace(b'"+"', b'"-"', 1), ":2: .*damaged"),
        ({}, whole.replace(b'"version":1', b'"version":9'), "format version 9"),
        ({}, b"my notes", "not a knotalign journal"),
    ]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            search(**{"queries": model, "database": GENOME, "journal": path, **changes})
        assert path.read_bytes() == content


KILLED_AFTER_THREE_CHUNKS = f"""
import os, signal, sys
from knotalign.cli import main
from knotalign.methods.search.journal import Journal

sys.modules["knotalign.methods.search.chunks"].STEP = {STEP}
append, chunks = Journal.append, []

def append_and_die(*arguments):
    append(*arguments)
    chunks.append(1)
    if len(chunks) == 3:
        os.kill(os.getpid(), signal.SIGKILL)

Journal.append = append_and_die
main(sys.argv[1:])
"""


@pytest.mark.parametrize("stored", [True, False])
def test_kill_and_resume_gives_the_same_bytes(model, run, write, tmp_path, stored):
    query = write(QUERY)
    if stored:
        write_models([model], query)
    command = ["search", query, write(contigs(6, 2500)), "--format", "stockholm"]
    output, journal = tmp_path / "hits", tmp_path / "hits.journal"
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_AFTER_THREE_CHUNKS, *command, "-o", output], timeout=80
    )
    assert killed.returncode == -signal.SIGKILL
    assert not output.exists()
    assert len(journal.read_text().splitlines()) == 4
    assert run(*command, "-o", output, "--resume").status == 0
    assert output.read_text() == run(*command).out
    assert "contig5" in output.read_text()
    assert not journal.exists()
