"""Partial, interrupted and long hits, cut-offs, and the statistics of each method."""

from dataclasses import replace

import numpy as np
import pytest
from inputs import family, random_residues

from knotalign import _core, build, read_alignments, read_sequences, search
from knotalign.engine.bands import Band, widened
from knotalign.methods.search import statistics
from knotalign.methods.search.hit_aligner import HitAligner
from knotalign.methods.search.prepare import prepare
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.text import Text
from knotalign.methods.search.window_aligner import WindowAligner
from knotalign.methods.search.windows import Stretch
from knotalign.rna.alphabet import encode

KNOT = "..((((((((....[[[[[[[..))))))))......((((((....)))))).....]]]]]]].."
SEED, LONG_SEED = family(KNOT * 2, rate=0.1), family(KNOT * 10, rate=0.1)
MEMBER, LONG_MEMBER = (next(each.sequences()).residues for each in (SEED, LONG_SEED))
FLANK, OTHER_FLANK = random_residues(400, 101), random_residues(400, 102)


@pytest.fixture(scope="module")
def model():
    return build(SEED)


@pytest.fixture(scope="module")
def long_model():
    return build(LONG_SEED)


def forward_hits(model, genome, **options):
    (result,) = search(model, [genome], **{"evalue": 1e-4, **options})
    return sorted((hit for hit in result.hits if hit.strand == "+"), key=lambda hit: hit.start)


@pytest.mark.parametrize(("lacking", "foreign"), [(2, 0), (3, 0), (40, 0), (40, 6), (90, 0)])
def test_a_cut_hit_is_flagged_and_reaches_the_edge(model, lacking, foreign):
    (hit,) = forward_hits(model, FLANK[:foreign] + MEMBER[lacking:] + OTHER_FLANK)
    assert (hit.start, hit.truncated) == (0, "5'")
    genome = OTHER_FLANK + MEMBER[:-lacking] + FLANK[:foreign]
    (hit,) = forward_hits(model, genome)
    assert (hit.end, hit.truncated) == (len(genome), "3'")


def test_truncation_can_be_turned_off(model):
    (usual,), (hit,) = (
        forward_hits(model, MEMBER[40:] + FLANK, truncated=x) for x in (True, False)
    )
    assert hit.truncated == "no"
    assert hit.score < usual.score


def test_glocal_charges_a_part_for_what_it_lacks(model):
    def scores(part):
        genome = FLANK + part + OTHER_FLANK
        return [
            max(hit.score for hit in forward_hits(model, genome, score=0, glocal=glocal))
            for glocal in (False, True)
        ]

    assert np.diff(scores(MEMBER)) == pytest.approx(0, abs=1)
    assert np.diff(scores(MEMBER[:90])) < -1


@pytest.mark.parametrize("insert", ["N" * 100, random_residues(150, 7)], ids=["N", "random"])
def test_an_interrupted_gene_is_found_whole_or_in_pieces(model, insert):
    hits = forward_hits(model, FLANK + MEMBER[:67] + insert + MEMBER[67:] + OTHER_FLANK)
    end = 400 + len(MEMBER) + len(insert)
    assert (hits[0].start, hits[-1].end) == pytest.approx((400, end), abs=3)


def test_pieces_of_5s_rrna(shared):
    five_s = build(next(read_alignments(shared / "data/curated-alignments/5S_rRNA.sto")))
    ends = {}
    for name in ("half", "interrupted", "cut", "near-edge"):
        for contig in read_sequences(shared / f"faults/search/5S-{name}.fa"):
            if hits := forward_hits(five_s, contig):
                ends[contig.name] = hits[0].start, hits[-1].end, hits[0].truncated
    ends.pop("n50_in_place", None)  # too little of it is left
    assert ends == {
        "three_prime_half": (0, 58, "5'"),
        "n100_inserted": (200, 416, "no"),
        "random150_inserted": (200, 466, "no"),
        "cut_by_contig_end": (60, 167, "3'"),
        "two_short_5prime": (0, 114, "5'"),
        "x": (0, 83, "5'"),
    }


def test_a_stricter_cut_off_only_shortens_the_list(model, monkeypatch):
    """Here the rough alignment is made to underrate windows by more than its margin."""
    roughly = WindowAligner.roughly

    def poorly(*arguments):
        return [each._replace(nats=each.nats - 6) for each in roughly(*arguments)]

    def listed(bits):
        (result,) = search(model, [random_residues(150_000, 3)], score=bits)
        return [(hit.score, hit.start, hit.end, hit.strand) for hit in result.hits]

    monkeypatch.setattr(WindowAligner, "roughly", poorly)
    every = listed(-50)
    assert len(every) > 4
    for bits, *_ in every[:4]:
        assert listed(bits) == [hit for hit in every if hit[0] >= bits]


def test_a_long_family_is_found_across_a_deletion_and_an_insertion(long_model):
    member = LONG_MEMBER[:201] + LONG_MEMBER[268:469] + FLANK[:40] + LONG_MEMBER[469:]
    (hit,) = forward_hits(long_model, FLANK + member + OTHER_FLANK)
    assert (hit.start, hit.end) == pytest.approx((400, 400 + len(member)), abs=3)


def test_the_forward_sums_of_a_long_family_stay_low_in_random_sequence(long_model):
    assert max(long_model._statistics["forward_nats"]) < 10


@pytest.mark.parametrize(("seed", "member"), [(SEED, MEMBER), (LONG_SEED, LONG_MEMBER)], ids="ab")
def test_a_given_stretch_is_aligned(seed, member):
    text = Text([Stretch(encode(FLANK + member[30:] + OTHER_FLANK), True, True)])
    start, length = int(text.starts[0]) + 400, len(member) - 30
    aligner = HitAligner(build(seed, evalues=False))
    found = aligner.candidate(text, 0, start, start + length, 50, 1, "5'")
    assert (found.start, found.end, found.score) == (400, 400 + length, 50)
    assert found.missing_stems == []
    letters = np.array([letter.isalpha() for letter in seed.rows[0]])
    true = np.where(letters, np.cumsum(letters) - 31, -1)[aligner.model._columns].clip(-1)
    assert np.mean(found.matches == true) > 0.9


def test_a_widened_band_holds_the_band_and_what_lies_between():
    low = np.r_[np.zeros(200), np.arange(100), np.zeros(50), np.arange(160, 210)].astype(np.int32)
    held = np.repeat([False, True, False, True], [200, 100, 50, 50])
    lows, highs = widened(Band(0, low, (low + 1) * held), 300)
    assert (lows[held] <= low[held]).all()
    assert (highs[held] > low[held]).all()
    assert lows[300:350].max() <= 100
    assert highs[300:350].min() >= 160
    assert (highs - lows).max() < 150


def test_outdated_statistics_are_estimated_afresh(model):
    wrong = {**model._statistics, "location_bits": [99.0] * 3}

    def locations(version):
        stored = replace(model, _statistics={**wrong, "cascade": [version]})
        return prepare(stored, Settings(), _core.Budget(1e9))[1].statistics.location_bits

    assert locations(statistics.STATISTICS_VERSION) == [99.0] * 3
    assert locations(1) == model._statistics["location_bits"]


def test_the_stem_graph_s_evalues_hold_for_many_hairpins(shared):
    seed = next(read_alignments(shared / "faults/search/ten-hairpins.sto"))
    (result,) = search(seed, [random_residues(1_000_000, 201)], method="stems")
    assert result.hits[0].evalue > 0.02
    assert 3 <= len(result.hits) <= 25
