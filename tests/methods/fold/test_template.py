import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs import ROOT

from knotalign import InputError, Sequence, Structure, align, fold, read_alignments, read_sequences
from knotalign.methods.align.result import Posteriors
from knotalign.methods.fold.evidence import no_pairs
from knotalign.methods.fold.template.carrying import carried
from knotalign.rna.structure import one_partner_each

QUERY, TARGETS = ROOT / "examples/sars-cov-2-fse.dbn", ROOT / "examples/coronavirus-fse.fa"
TEMPLATE = next(read_sequences(QUERY))
BAT = next(read_sequences(TARGETS))
HAIRPIN = "GGCGCGGAAACGCGCC"
JUNK = "".join(random.Random(1).choices("ACGU", k=80))


def test_knots_come_from_the_template():
    (alone,), (found,) = fold(BAT), fold(BAT, template=TEMPLATE)
    assert not alone.structure.crossing_pairs
    assert found.structure.knot_pairs == TEMPLATE.structure.knot_pairs <= found.supported
    assert min(found.confidence[i] for i, _ in found.structure.knot_pairs) > 0.5
    assert (found.template, found.unrelated) == (TEMPLATE.name, False)


def test_a_hairpin_that_the_template_lacks_is_folded_but_not_supported():
    (found,) = fold(BAT.residues + "AAAA" + HAIRPIN, template=TEMPLATE)
    start = len(BAT) + 4
    hairpin = {(start + k, start + 15 - k) for k in range(5)}
    assert hairpin <= set(found.structure.pairs) - found.supported
    assert TEMPLATE.structure.knot_pairs <= found.supported


def test_an_unrelated_sequence_is_folded_alone_and_named(run, write):
    result = run("fold", write(f">junk\n{JUNK}\n"), "--template", QUERY)
    (alone,) = fold(JUNK)
    assert result.out.split() == [
        ">junk",
        "template=unrelated",
        JUNK,
        alone.structure.to_brackets(),
    ]
    assert "1 sequence without the template" in result.err


def test_a_pair_is_carried_by_every_alignment():
    posteriors = Posteriors(
        (2, 7), *map(np.array, ([0, 0, 1, 1], [0, 1, 5, 6], [0.7, 0.3, 0.6, 0.4]))
    )
    found = carried(Structure(2, [(0, 1)]), Sequence("x", "GGAAACC"), posteriors, no_pairs())
    shares = {(i, j): p for i, j, p in zip(*found.nested, strict=True)}
    assert shares == pytest.approx({(0, 5): 0.42, (0, 6): 0.28, (1, 5): 0.18, (1, 6): 0.12})


@pytest.mark.filterwarnings("ignore:.*without the template")
@settings(max_examples=20)
@given(
    st.lists(st.integers(0, 77), min_size=4, max_size=4, unique=True),
    st.booleans(),
    st.integers(30, 80),
)
def test_constraints_hold_for_the_knots_too(places, knots, span):
    marks = ["."] * len(BAT)
    for place, mark in zip(places, "xxx|", strict=True):
        marks[place] = mark
    (found,) = fold(BAT, template=TEMPLATE, constraint="".join(marks), knots=knots, max_span=span)
    ends = set().union(*found.structure.pairs)
    assert ends & set(places) == {places[3]}
    assert all(j - i < span for i, j in found.structure.pairs)
    assert one_partner_each(found.structure) == found.structure


def test_forced_pairs_overrule_the_template():
    forced = Structure(len(BAT), [(0, 20), (19, 72)])
    (found,) = fold(BAT, template=TEMPLATE, constraint=forced.to_brackets())
    assert set(forced.pairs) <= set(found.structure.pairs)
    assert one_partner_each(found.structure) == found.structure


@pytest.mark.filterwarnings("ignore:.*without the template")
def test_odd_sequences_and_templates():
    failures = []
    odd = [Sequence("a", ""), Sequence("b", "GGGCCC", breaks=(3,)), Sequence("c", "N" * 40), BAT]
    found = list(fold(odd, template=TEMPLATE, on_failure=failures.append))
    assert [bool(each.structure.pairs) for each in found] == [False, False, True]
    assert len(failures) == 1
    (found,) = fold(BAT, template=Sequence("open", BAT.residues, Structure(len(BAT))))
    assert not found.supported


@pytest.mark.parametrize("other", [{"samples": 2}, {"given": True}, {"decode": "optimal"}])
def test_other_decodings_are_refused(other):
    with pytest.raises(InputError, match="template chooses pairs by expected accuracy"):
        fold(BAT, template=TEMPLATE, **other)


def test_every_format_tells_of_each_pair(run):
    command = ("fold", TARGETS, "--template", QUERY, "--format")
    record = run(*command, "json").records()[1]
    pairs = Structure.from_brackets(record["structure"]).pairs
    assert [(pair["i"] - 1, pair["j"] - 1) for pair in record["pairs"]] == list(pairs)
    assert {pair["supported"] for pair in record["pairs"]} == {True, False}
    cells = run(*command, "tsv").out.splitlines()[2].split("\t")[-1].split()
    marks = ["."] * len(record["sequence"])
    for cell, pair in zip(cells, record["pairs"], strict=True):
        mark = marks[pair["i"] - 1] = marks[pair["j"] - 1] = "fT"[pair["supported"]]
        assert cell == f"{pair['i']}-{pair['j']}:{pair['confidence']:.3f}:{mark}"
    assert "".join(marks) in run(*command, "stockholm").out
    assert "".join(marks)[:40] in run(*command, "text").out
    assert "not from the template" in run(*command, "html").out


def test_one_of_several_templates_must_be_chosen(run, write):
    both = write(QUERY.read_text() + (ROOT / "examples/mers-cov-fse.dbn").read_text())
    command = ("fold", TARGETS, "--template", both, "--format", "json")
    assert "choose with --family" in run(*command).err
    assert run(*command, "--family", TEMPLATE.name).records()[0]["template"] == TEMPLATE.name
    assert run("fold", TARGETS, "--family", "x").status == 2


@pytest.mark.parametrize("query", [QUERY, ROOT / "examples/fse-family.sto"])
def test_align_writes_the_same_structures(run, write, query):
    folded = run("fold", TARGETS, "--template", query, "--format", "json").records()
    (aligned,) = read_alignments(write(run("align", query, TARGETS, "--fold").out))
    rows = {row.name: row.structure for row in aligned.sequences()}
    assert [rows[each["name"]].to_brackets() for each in folded] == [
        each["structure"] for each in folded
    ]


@pytest.mark.filterwarnings("ignore:.*without the template")
def test_align_and_fold_tell_a_long_distant_homolog_from_its_shuffle():
    rng = random.Random(2)
    query = "".join(rng.choices("ACGU", k=300))
    template = Sequence("long", query, next(fold(query)).structure)
    distant = "".join(rng.choice("ACGU") if rng.random() < 0.55 else base for base in query)
    targets = [distant, "".join(rng.sample(distant, len(distant)))]
    aligned = list(align(template, targets, posteriors=True))
    assert aligned[0].bits < 0
    assert [found.unrelated for found in aligned] == [False, True]
    assert [found.unrelated for found in fold(targets, template=template)] == [False, True]
