from itertools import combinations
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knotalign import Alignment, InputError, Sequence, Structure, evaluate


@st.composite
def two_alignments(draw):
    sequences = draw(st.lists(st.text("ACGU", min_size=1, max_size=5), min_size=2, max_size=4))

    def row(sequence):
        letters = iter(sequence)
        columns = draw(st.permutations(range(7)))[: len(sequence)]
        return "".join(next(letters) if column in columns else "-" for column in range(7))

    names = tuple("abcd"[: len(sequences)])
    return [Alignment(names, tuple(map(row, sequences))) for _ in range(2)]


def columns(a, b):
    def numbered(row):
        return [None if x == "-" else len(row[:i].replace("-", "")) for i, x in enumerate(row)]

    return set(zip(numbered(a), numbered(b), strict=True)) - {(None, None)}


@given(two_alignments(), st.sampled_from([None, "b"]))
def test_match_measures_against_their_definitions(alignments, query):
    f1, afi, correct, expected = [], [], 0, 0
    for a, b in combinations(range(len(alignments[0].rows)), 2):
        if query and 1 not in (a, b):
            continue
        truth, guess = (columns(each.rows[a], each.rows[b]) for each in alignments)
        afi.append(len(truth & guess) / len(truth))
        truth, guess = ({pair for pair in each if None not in pair} for each in (truth, guess))
        f1.append(2 * len(truth & guess) / (len(truth) + len(guess)) if truth or guess else 1)
        correct, expected = correct + len(truth & guess), expected + len(truth)
    scores = evaluate(*alignments, query=query)
    assert scores.f1 == pytest.approx(fmean(f1))
    assert scores.afi == pytest.approx(fmean(afi))
    assert scores.sum_of_pairs == (pytest.approx(correct / expected) if expected else None)


def test_structures_with_knots_apart():
    truth, guess = (
        [Sequence("a", "A" * 12, Structure.from_brackets(brackets))]
        for brackets in ("(((.[[))).]]", "((..[..))..]")
    )
    scores = evaluate(truth, guess)
    assert (scores.pair_sensitivity, scores.pair_ppv) == (3 / 5, 1)
    assert (scores.knot_sensitivity, scores.knot_ppv) == (1 / 2, 1)
    assert scores.f1 is None


def test_conservation_and_identity():
    structure = Structure.from_brackets("<A>a")
    reference = Alignment(("a", "b"), ("GACU", "GACC"), structure)
    predicted = Alignment(("a", "b"), ("GACU-", "GA-CC"), Structure.from_brackets("<A>a."))
    scores = evaluate(reference, predicted)
    assert scores.reference_nested_conservation == 1
    assert scores.reference_knot_conservation == 0.5
    assert scores.reference_conservation == 0.75
    assert scores.predicted_nested_conservation == 0.5
    assert (scores.reference_identity, scores.predicted_identity) == (0.75, 0.5)


@pytest.mark.parametrize(("name", "cause"), [("a", "other residues"), ("b", "no sequence name")])
def test_different_sequences_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        evaluate([Sequence("a", "ACGU")], [Sequence(name, "ACGG")])
