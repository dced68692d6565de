"""``knotalign.scan`` on made-up families and genomes."""

import pickle
from dataclasses import replace

import pytest
from inputs import family, mutated, random_residues

from knotalign import InputError, KnotalignWarning, Library, Sequence, build_library, scan, search
from knotalign.methods.scan import index
from knotalign.methods.search import chunks
from knotalign.methods.search.pipeline import Pipeline

KNOT = "..((((((..[[[[[....)))))).......]]]]].....((((((....))))))."
COMPLEMENT = str.maketrans("ACGU", "UGCA")


def gathered(brackets, seed, bits):
    made = family(brackets, seed=seed, rate=0.15, name=f"family{seed}")
    return replace(made, file_annotations=(("GA", str(bits)), ("TC", str(bits + 500))))


FAMILIES = [gathered(KNOT, 1, 35), gathered(KNOT * 2, 2, 60), gathered(KNOT * 7, 3, 60)]
GENES = [next(each.sequences()).residues for each in FAMILIES]
# The last is a piece from the middle of the long family.
PLANTED = [(0, GENES[0], "+"), (1, GENES[1], "-"), (2, GENES[2], "+"), (2, GENES[2][177:295], "-")]
GENOME, PLACES = random_residues(700, 99), []
for number, gene, strand in PLANTED:
    PLACES.append((FAMILIES[number].name, len(GENOME), len(GENOME) + len(gene), strand))
    GENOME += gene if strand == "+" else gene[::-1].translate(COMPLEMENT)
    GENOME += random_residues(700, len(GENOME))


@pytest.fixture(scope="module")
def library():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(index, "_FEWEST_INDEXED", 0)
        made = build_library(FAMILIES, threads=1)
    assert made._index["has_words"].all()
    return made


def summary(hits):
    return [(h.query.name, h.start, h.end, h.strand, h.score, h.matches.tolist()) for h in hits]


@pytest.mark.parametrize("options", [{}, {"mid": True}, {"filters": False}, {"evalue": 1e-6}])
def test_each_gene_is_found_once_at_its_place(library, options):
    hits = scan(library, GENOME, **options).hits
    assert [(hit.query.name, hit.strand) for hit in hits] == [(p[0], p[3]) for p in PLACES]
    for hit, (_, start, end, _) in zip(hits[:3], PLACES, strict=False):
        assert (hit.start, hit.end) == pytest.approx((start, end), abs=2)
    assert hits[3].start <= PLACES[3][1] + 2 and hits[3].end >= PLACES[3][2] - 2  # noqa: PT018
    assert hits[0].structure.crossing_pairs


def test_chunks_threads_and_pickling_change_nothing(library, monkeypatch):
    expected = summary(scan(library, GENOME, threads=1).hits)
    monkeypatch.setattr(chunks, "STEP", 730)
    work = Pipeline.__call__
    monkeypatch.setattr(Pipeline, "__call__", lambda p, c: work(pickle.loads(pickle.dumps(p)), c))
    assert summary(scan(library, GENOME, threads=3).hits) == expected


def test_a_scan_goes_on_from_its_journal(library, monkeypatch, tmp_path):
    monkeypatch.setattr(chunks, "STEP", 1000)
    path = tmp_path / "journal"
    whole, lines = scan(library, GENOME, journal=path), path.read_bytes().splitlines(True)
    path.write_bytes(b"".join(lines[:3]))
    again = scan(library, GENOME, journal=path)
    assert (summary(again.hits), again.stages) == (summary(whole.hits), whole.stages)
    with pytest.raises(InputError, match="other settings"):
        scan(library, GENOME, journal=path, cut_tc=True)


def test_search_gives_the_same_score_under_a_cut_off(library):
    (hit,) = search(FAMILIES[0], GENOME, cut_ga=True)[0].hits
    assert summary([hit]) == summary(scan(library, GENOME).hits[:1])


def test_a_stricter_cut_off_only_shortens_the_list(library):
    copies = "".join(mutated(GENES[1], k / 60, k) + random_residues(200, k) for k in range(20))
    hits = scan(library, copies).hits
    least = sorted(hit.score for hit in hits)[len(hits) // 2]
    kept = [hit for hit in hits if hit.score >= least]
    assert len(hits) > len(kept) > 3
    assert summary(scan(library, copies, score=least).hits) == summary(kept)
    assert scan(library, copies, cut_tc=True).hits == ()


def test_genes_are_found_in_tiny_contigs_and_over_an_origin(library):
    contigs = [Sequence(f"c{k}", random_residues(k % 40, k)) for k in range(300)]
    contigs[150] = Sequence("cut", GENES[1][:90])
    (hit,) = scan(library, contigs).hits
    assert (hit.target, hit.end, hit.truncated) == ("cut", 90, "3'")
    circle = GENES[1][50:] + random_residues(400) + GENES[1][:50]
    (hit,) = scan(library, circle, circular=True).hits
    assert (hit.start, hit.end) == pytest.approx((len(circle) - 50, 2 * len(circle) - 450), abs=3)


def test_a_family_with_no_cut_off_is_scored_as_in_search():
    plain = replace(FAMILIES[0], file_annotations=())
    (found,), (expected,) = scan(plain, GENOME).hits, search(plain, GENOME, evalue=0.01)[0].hits
    assert (found.start, found.end) == (expected.start, expected.end)
    assert found.score == pytest.approx(expected.score, abs=0.5)


def test_an_outdated_index_is_made_again(library):
    old = Library(library.labels, library._families, {})
    with pytest.warns(KnotalignWarning, match="build it again"):
        assert summary(scan(old, GENOME).hits) == summary(scan(library, GENOME).hits)


def test_nothing_to_scan_gives_no_hits(library):
    assert (scan(library, []).hits, scan(library, [""]).sequences) == ((), 1)
    with pytest.raises(InputError, match="not both"):
        scan(library, GENOME, evalue=1, cut_ga=True)
