"""The command, end to end, on made-up genomes."""

import gzip
import io
import sys
from itertools import accumulate, pairwise

import pytest
from inputs import family, random_residues, stockholm

import knotalign
from knotalign import Alignment, Structure, build, read, write_models
from knotalign.methods.search.window_aligner import WindowAligner

KNOT = "..((((((((....[[[[[[[..))))))))......((((((....)))))).....]]]]]]].."
OTHER = "...(((((((((.....[[[[[[...)))))))))............]]]]]]......."
FAMILIES = family(KNOT, rate=0.1, name="knot"), family(OTHER, seed=1, rate=0.1, name="other")
MEMBER, OTHER_MEMBER = (next(each.sequences()).residues.replace("U", "T") for each in FAMILIES)
SLACK = 3


def dna(length, seed):
    return random_residues(length, 100 + seed).replace("U", "T")


def reverse_complement(residues):
    return residues.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def fasta(**contigs):
    return "".join(f">{name}\n{residues}\n" for name, residues in contigs.items())


GENOME = dna(700, 1) + MEMBER + dna(900, 2) + reverse_complement(MEMBER) + dna(500, 3)


@pytest.fixture(scope="module")
def models():
    return [build(each) for each in FAMILIES]


@pytest.fixture
def model(models, tmp_path):
    write_models(models[:1], tmp_path / "knot.kam")
    return tmp_path / "knot.kam"


@pytest.fixture
def search(run, model):
    def hits(*arguments, query=model):
        found = run("search", query, *arguments, "-E", 1e-4, "--format", "json").records()
        return sorted(found, key=lambda hit: (hit["query"], hit["target"], hit["start"]))

    return hits


def assert_places(hits, *places, member=MEMBER):
    """Each place is (target, start from 0, strand)."""
    assert [(hit["target"], hit["strand"]) for hit in hits] == [(t, s) for t, _, s in places]
    for hit, (_, start, _) in zip(hits, places, strict=True):
        assert (hit["start"], hit["end"]) == pytest.approx(
            (start + 1, start + len(member)), abs=SLACK
        )


@pytest.mark.parametrize("flags", [(), ("--max",), ("--stem-filter",), ("--method", "stems")])
def test_both_strands(search, write, flags):
    plus, minus = hits = search(write(fasta(g=GENOME)), *flags)
    assert_places(hits, ("g", 700, "+"), ("g", 1600 + len(MEMBER), "-"))
    assert plus["sequence"] == GENOME[plus["start"] - 1 : plus["end"]]
    assert minus["sequence"] == reverse_complement(GENOME[minus["start"] - 1 : minus["end"]])
    for hit in hits:
        assert "[" in hit["structure"]
        assert (hit["truncated"], hit["missing_stems"]) == (False, [])


def test_no_knots(search, write):
    hits = search(write(fasta(g=GENOME)), "--no-knots")
    assert ["[" in hit["structure"] for hit in hits] == [False, False]


def test_many_contigs_and_none_joined(search, write):
    contigs = {f"c{i}": dna(1 + 7 * i % 150, i) for i in range(200)}
    contigs["c77"] = dna(30, 1) + MEMBER + dna(20, 2)
    contigs["c78"] = reverse_complement(MEMBER)
    assert_places(search(write(fasta(**contigs))), ("c77", 30, "+"), ("c78", 0, "-"))


def test_runs_of_n(search, write):
    contigs = fasta(g=dna(300, 1) + "N" * 3000 + MEMBER + "N" * 500, unknown="N" * 2000)
    assert_places(search(write(contigs)), ("g", 3300, "+"))


def test_only_a_contig_end_truncates(search, write):
    head, tail = MEMBER[:-15], MEMBER[15:]
    contigs = fasta(
        a=tail + dna(300, 1),
        b=dna(300, 2) + head,
        c=reverse_complement(tail + dna(300, 3)),
        d=dna(300, 4) + head + dna(300, 5),
        e=MEMBER + dna(300, 6),
    )
    hits = search(write(contigs))
    ends = {hit["target"]: hit["truncated_ends"] for hit in hits}
    assert ends == {"a": ["5'"], "b": ["3'"], "c": ["5'"], "d": [], "e": []}


@pytest.mark.parametrize("spacer", [0, 10])
def test_tandem_copies(search, write, spacer):
    unit = MEMBER + dna(spacer, 3)
    hits = search(write(fasta(g=dna(400, 1) + unit * 6 + dna(400, 2))))
    forward = [hit for hit in hits if hit["strand"] == "+"]  # stems match their own reverse too
    assert_places(forward, *(("g", 400 + k * len(unit), "+") for k in range(6)))


def test_many_models_compressed_files_and_standard_input(
    search, write, models, tmp_path, monkeypatch
):
    write_models(models, tmp_path / "both.kam")
    first = write(gzip.compress(fasta(g=dna(200, 1) + MEMBER + dna(200, 2)).encode()))
    second = fasta(g=dna(500, 3) + OTHER_MEMBER + dna(100, 4)).encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(second))))
    hits = [hit for hit in search(first, "-", query=tmp_path / "both.kam") if hit["strand"] == "+"]
    assert [hit["query"] for hit in hits] == ["knot", "other"]
    assert_places(hits[:1], ("g", 200, "+"))
    assert_places(hits[1:], ("g_2", 500, "+"), member=OTHER_MEMBER)


def test_a_fixed_search_space_makes_split_runs_agree(search, write):
    a, b = write(fasta(a=GENOME)), write(fasta(b=dna(3000, 9) + MEMBER + dna(50, 8)))
    together = search(a, b, "-Z", 2)
    assert together == search(a, "-Z", 2, "--threads", 1) + search(b, "-Z", 2)
    assert search(a, "-Z", 20)[0]["evalue"] == pytest.approx(10 * together[0]["evalue"], rel=0.01)


def test_score_thresholds(run, write, model):
    genome = write(fasta(g=GENOME))
    best = run("search", model, genome, "--format", "json").records()[0]["score"]
    assert run("search", model, genome, "-T", best + 1, "--format", "json").records() == []
    gathered = write(stockholm(FAMILIES[0], f"#=GF GA {best / 2}"))
    assert len(run("search", gathered, genome, "--cut-ga", "--format", "json").records()) == 2
    refused = run("search", model, genome, "--cut-ga")
    assert refused.status == 2
    assert "GA" in refused.err


def test_the_search_space_is_always_printed(run, write, model):
    genome = write(fasta(g=dna(2500, 1)))
    table, bed = run("search", model, genome), run("search", model, genome, "--format", "bed")
    assert "search space 0.005 Mb" in table.out
    assert "search space 0.005 Mb" in bed.err
    assert not table.err


def test_hits_are_a_query_again_and_no_journal_stays(run, search, write, model, tmp_path):
    genome, output = write(fasta(g=GENOME)), tmp_path / "hits.sto"
    journal = write("left by another search", "hits.sto.journal")
    assert run("search", model, genome, "-E", 1e-4, "-o", output).status == 0
    assert not journal.exists()
    assert next(read(output)).structure.crossing_pairs
    assert len(search(genome, query=output)) == 2


def test_resume_after_a_bad_file_gives_the_same_output(run, write, model, tmp_path):
    good, output = write(fasta(g=GENOME)), tmp_path / "hits.json"
    late = write(gzip.compress(fasta(h=GENOME).encode())[:-20], "late")
    assert run("search", model, good, late, "-o", output).status == 2
    assert not output.exists()
    write(fasta(h=GENOME), "late")
    assert run("search", model, good, late, "-o", output, "--resume").status == 0
    assert output.read_text() == run("search", model, good, late, "--format", "json").out


def test_starting_afresh_says_that_a_journal_goes(run, write, model, tmp_path):
    write("{}", "hits.json.journal")
    outcome = run("search", model, write(fasta(g=GENOME)), "-o", tmp_path / "hits.json")
    assert (outcome.status, "--resume continues" in outcome.err) == (0, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--resume",), "--resume needs"),
        (("-E", 1, "-T", 1), "not allowed with"),
        (("-E", -1), "-E: it must be a positive"),
        (("-Z", 0), "-Z: it must be a positive"),
        (("no-such.fa",), "no-such.fa: cannot read"),
        (("-", "-"), "only one input"),
        (("-o", "no-such/hits.bed"), "cannot write"),
    ],
)
def test_bad_usage(run, write, model, flags, cause):
    outcome = run("search", model, write(fasta(g=GENOME)), *flags)
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_hit_spans_an_insertion_like_those_of_its_seed():
    """The last arm lies further off than the window of the full alignment reaches."""
    seed, cut = FAMILIES[0], KNOT.index("]") - 2

    def widened(row, filling):
        return row[:cut] + filling.ljust(70, "-") + row[cut:]

    rows = [
        widened(row, random_residues(40 + 10 * (k % 4), k) if k % 3 == 0 else "")
        for k, row in enumerate(seed.rows)
    ]
    query = Alignment(seed.names, tuple(rows), Structure.from_brackets(widened(KNOT, "." * 70)))
    member = widened(MEMBER, dna(70, 7))
    (result,) = knotalign.search(query, dna(300, 1) + member + dna(300, 2), evalue=1e-4)
    hit = result.hits[0]
    assert (hit.start, hit.end) == pytest.approx((300, 300 + len(member)), abs=SLACK)
    assert hit.missing_stems == ()


def test_a_part_takes_nothing_from_its_neighbours_at_any_cut_off(models):
    copies = [MEMBER, MEMBER[:-18], MEMBER]
    genome = dna(300, 1) + "".join(copies) + dna(300, 2)

    def forward(bits):
        (result,) = knotalign.search(models[0], genome, score=bits)
        return [(hit.start, hit.end, hit.score) for hit in result.hits if hit.strand == "+"]

    hits, spans = forward(20), pairwise(accumulate(map(len, copies), initial=300))
    for hit, span, slack in zip(sorted(hits), spans, [SLACK, 9, SLACK], strict=True):
        assert hit[:2] == pytest.approx(span, abs=slack)
    assert forward(hits[1][2] - 0.01) == hits[:2]


def test_the_full_alignment_never_lowers_a_homolog_s_score(models, monkeypatch):
    """A wider ensemble can miss what the rough one found. Here it is made to."""
    fully = WindowAligner.fully

    def best():
        return knotalign.search(models[0], dna(300, 1) + MEMBER + dna(300, 2))[0].hits[0].score

    def poorly(*arguments):
        return [each._replace(nats=each.nats - 20) for each in fully(*arguments)]

    usual = best()
    monkeypatch.setattr(WindowAligner, "fully", poorly)
    assert best() == pytest.approx(usual, abs=2)
