"""Searching in rounds."""

import io
import json
import random
import re
from dataclasses import replace

import pytest
from genomes import BRACKETS, DNA, QUERY, RESIDUES, genome

import knotalign
from knotalign import Alignment, InputError, Sequence, Structure
from knotalign.cli.program import main
from knotalign.methods.iterate.family import revised
from knotalign.profile.trained import default_scoring
from knotalign.rna.alignment import code_matrix

KNOT = Sequence("knot", RESIDUES, Structure.from_brackets(BRACKETS))


@pytest.fixture(scope="module")
def model():
    return knotalign.build(KNOT)


def mutated(residues, changes, seed):
    """With so many places changed, and their partners to match."""
    rng, letters = random.Random(seed), list(residues)
    partners = dict(KNOT.structure.pairs) | {j: i for i, j in KNOT.structure.pairs}
    for k in rng.sample(range(len(letters)), changes):
        letters[k] = rng.choice("ACGT".replace(letters[k], ""))
        if k in partners:
            letters[partners[k]] = dict(zip("ACGT", "TGCA", strict=True))[letters[k]]
    return "".join(letters)


def contig(name, insert, seed=0):
    flanks = genome(400, seed=seed)
    return Sequence(name, flanks[:200] + insert + flanks[200:])


def search(query, database, **options):
    (result,) = knotalign.search(query, database, threads=1, **options)
    return result


NEAR = mutated(DNA, 14, 1)
FAR = mutated(NEAR, 14, 2)
CHAIN = [contig("x", NEAR, 1), contig("x", FAR, 2)]


def test_a_near_homolog_leads_to_a_far_one_and_no_member_proves_itself(model):
    near, far = search(model, CHAIN, evalue=1e3).hits[:2]
    seen = []
    result = search(
        model,
        iter(CHAIN),
        iterate=5,
        include_evalue=near.evalue * 2,
        on_round=lambda *each: seen.append(each),
    )
    assert far.evalue > near.evalue * 2
    assert [(each.new, each.rows) for each in result.rounds] == [(1, 2), (1, 3), (0, 3)]
    assert seen == [("knot", each) for each in result.rounds]
    first, second = sorted(result.hits[:2], key=lambda hit: hit.round)
    assert (first.target, first.round, first.score, first.evalue) == (
        "x",
        1,
        near.score,
        near.evalue,
    )
    assert (second.target, second.round) == ("x", 2)
    assert second.evalue < near.evalue * 2
    assert next(result.family.sequences()).structure == KNOT.structure
    assert len(search(model, CHAIN, iterate=1).rounds) == 1


def test_a_chance_hit_that_is_let_in_stays_insignificant(model):
    noise = genome(50_000, seed=3)
    result = search(model, noise, iterate=3, include_evalue=5)
    assert result.rounds[0].new > 0
    assert search(result.query, noise).hits[0].evalue < 1e-4
    assert min(hit.evalue for hit in result.hits) > 0.01


def test_duplicates_fragments_and_antisense_hits_stay_out(model):
    database = [
        contig("a", NEAR),
        contig("b", NEAR),
        contig("c", DNA),
        Sequence("d", DNA[:20] + "T" + DNA[21:32]),
    ]
    result = search(model, database, iterate=1, evalue=1e3, include_evalue=0.01)
    assert {hit.target for hit in result.hits if hit.evalue <= 0.01} == set("abcd")
    assert [name.split("/")[0] for name in result.family.names] == ["knot", "a"]

    arm = "GGCAUCGAUGCUAGGCUACG"
    stem = arm + "GAAA" + arm[::-1].translate(str.maketrans("ACGU", "UGCA"))
    hairpin = Sequence("hairpin", stem, Structure.from_brackets("(" * 20 + "...." + ")" * 20))
    result = search(hairpin, contig("e", stem.replace("GAAA", "GCAA").replace("U", "T")), iterate=1)
    assert (result.rounds[0].significant, result.rounds[0].new) == (2, 1)


def test_every_round_has_the_parameters_of_the_query():
    shipped = default_scoring()
    other = replace(
        shipped, _weights={name: 0.99 * each for name, each in shipped._weights.items()}
    )
    built = knotalign.build(KNOT, scoring=other, evalues=False)
    with pytest.raises(InputError, match="other parameters"):
        search(built, CHAIN, iterate=2)
    result = search(built, CHAIN, iterate=2, scoring=other)
    assert len(result.query.seed.rows) > 1
    assert result.query._scoring_id == other._id != shipped._id


def test_each_query_stops_on_its_own(model):
    unrelated = Sequence("unrelated", genome(50, seed=9))
    results = knotalign.search([unrelated, model], CHAIN, iterate=3, threads=1)
    assert [len(each.family.rows) for each in results] == [1, 3]
    assert len(results[0].rounds) == 1 < len(results[1].rounds)


def test_a_given_structure_changes_only_on_evidence():
    rows = ("GGAACCAGGAACC", "GAAACCACCAAGG", "GAAACCAAUAAAU", "GCAACCAUAAAUA", "GCAACCAGCAAGC")
    given = Structure.from_brackets("((..)).......")
    predicted = Structure.from_brackets(".......((..))")
    codes = code_matrix(Alignment(tuple("abcde"), rows))
    assert revised(given, predicted, codes, 1).to_brackets() == "(....).((..))"
    assert revised(given, predicted, codes[[0] * 5], 1) == given


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"iterate": 0}, "at least 1"),
        ({"iterate": 2, "cut_ga": True}, "not both"),
        ({"iterate": 2, "journal": "unused"}, "no journal"),
    ],
)
def test_refusals(model, options, cause):
    with pytest.raises(InputError, match=cause):
        search(model, CHAIN, **options)


def test_the_command_takes_a_bare_sequence_and_standard_input(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "q.fa").write_text(f">knot\n{RESIDUES}\n")
    twins = [contig("x", mutated(DNA, 4, seed), seed) for seed in (1, 2)]
    text = "".join(f">{each.name}\n{each.residues}\n" for each in twins)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(text.encode()))))
    outputs = "-o hits.json -o hits.html -o hits.table -A family.sto"
    assert main(f"search q.fa - --iterate 4 --threads 1 {outputs}".split()) == 0
    for report in (
        capsys.readouterr().err,
        *((tmp_path / f"hits.{x}").read_text() for x in ("html", "table")),
    ):
        assert re.search(r"[Rr]ound 2: \d significant hits, 0 new.*converged", report)
    hits = [json.loads(line) for line in (tmp_path / "hits.json").read_text().splitlines()]
    assert {hit["target"] for hit in hits[:2]} == {"x", "x_2"}
    assert min(hit["round"] for hit in hits) == 1
    (family,) = knotalign.read_alignments("family.sto")
    assert sorted(name.split("/")[0] for name in family.names) == ["knot", "x", "x_2"]
    assert family.structure.pairs

    (tmp_path / "q.dbn").write_text(QUERY)
    assert main(["search", "q.dbn", "q.fa", "--iterate", "2", "--resume", "-o", "x.json"]) == 2
    assert "cannot --resume" in capsys.readouterr().err
