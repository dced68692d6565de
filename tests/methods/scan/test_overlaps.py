from itertools import combinations

import pytest
from annotated import family, hit, scanned
from hypothesis import given
from hypothesis import strategies as st

from knotalign import InputError
from knotalign.formats.parameters.clans import read_clans
from knotalign.methods.search.overlaps import with_antisense_marked

LSU, EUKARYA, SMALL = (family(name, clan="CL00112") for name in ("LSU", "LSU_eukarya", "5_8S"))
KNOT = family("PK-G12", accession="RF01118")
FAMILIES = (LSU, EUKARYA, family("tRNA", clan="CL00001"), KNOT)
LENGTH = 30
HITS = st.lists(
    st.builds(
        lambda query, start, length, score, strand, target: hit(
            query, start, start + length, score, strand, target=target, target_length=LENGTH
        ),
        st.sampled_from(FAMILIES),
        st.integers(0, LENGTH - 1),
        st.integers(1, LENGTH),
        st.integers(1, 2000),
        st.sampled_from("+-"),
        st.sampled_from("ab"),
    ),
    max_size=12,
    unique_by=lambda each: each.score,
)


def residues(found):
    return {(found.target, k % LENGTH) for k in range(found.start, found.end)}


def names(result):
    return [each.query.name for each in result.hits]


@given(HITS)
def test_a_hit_stays_unless_a_better_one_of_its_clan_that_stays_overlaps_it(hits):
    kept = []
    for each in sorted(hits, key=lambda each: -each.score):
        if not any(
            each.query.clan
            and (other.query.clan, other.strand) == (each.query.clan, each.strand)
            and residues(other) & residues(each)
            for other in kept
        ):
            kept.append(each)
    assert {each.score for each in scanned(*hits).hits} == {each.score for each in kept}
    assert len(scanned(*hits, keep_overlaps=True).hits) == len(hits)


@given(HITS)
def test_antisense_is_mostly_opposite_a_better_hit_of_the_same_query(hits):
    expected = {
        worse.score
        for worse, better in combinations(sorted(hits, key=lambda each: each.score), 2)
        if worse.query is better.query
        and worse.strand != better.strand
        and 2 * len(residues(worse) & residues(better)) > len(residues(worse))
    }
    assert {h.score for h in with_antisense_marked(hits) if h.antisense_of_better} == expected


def test_a_large_rrna_comes_out_once_though_evalues_underflow():
    hits = [hit(EUKARYA, 100, 3000, 1200), hit(LSU, 101, 3001, 2900), hit(SMALL, 110, 260, 45)]
    assert hits[0].evalue == hits[1].evalue == 0
    assert names(scanned(*hits, hit(KNOT, 2300, 2400, 120))) == ["LSU", "PK-G12"]


def test_hits_keep_the_order_of_the_sequences_and_run_along_each():
    hits = [hit(LSU, 50, 60, 9, target="z"), hit(KNOT, 5, 9, 1, target="z"), hit(LSU, 1, 4, 30)]
    assert [(h.target, h.start) for h in scanned(*hits).hits] == [("z", 5), ("z", 50), ("chr", 1)]


def test_given_clans_replace_the_families_own():
    hits = hit(LSU, 0, 90, 50), hit(SMALL, 10, 40, 20), hit(KNOT, 50, 70, 10)
    assert names(scanned(*hits, clans={"LSU": "x", "RF01118": "x"})) == ["LSU", "5_8S"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("A x\nB\n", ":2: expected a clan"), ("A x\nB x\n", ":2: x is in both"), ("#\n", "no clans")],
)
def test_a_bad_clan_file_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read_clans(write(text))


def test_rfams_clans_join_the_relatives_of_trna_and_rrna(shared):
    clans = read_clans(shared / "data" / "rfam" / "Rfam.clanin")
    assert clans["tRNA"] == clans["tRNA-Sec"] == clans["tmRNA"] == "CL00001"
    assert clans["5_8S_rRNA"] == clans["LSU_rRNA_bacteria"] == clans["LSU_rRNA_eukarya"]
    assert clans["SSU_rRNA_bacteria"] == clans["SSU_rRNA_archaea"] != clans["LSU_rRNA_archaea"]
