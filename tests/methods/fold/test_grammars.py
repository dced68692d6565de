"""The kernels, against the enumeration of all structures."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from derivations import CyclicError, probability, randomized
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from knotalign import InputError, MemoryLimitError, Sequence, Structure, _core
from knotalign.methods.fold.ambiguity import all_structures
from knotalign.methods.fold.evidence import Evidence
from knotalign.methods.fold.grammar import SHIPPED, compiled, parse_grammar, shipped
from knotalign.methods.fold.parser import Parser
from knotalign.methods.fold.training import observed_counts


def random_residues(length, seed=0):
    return "".join(random.Random(seed).choices("ACGU", k=length))


def allows(structure, constraint=None, unpaired=(), paired=(), max_span=None):
    ends = {end for pair in structure.pairs for end in pair}
    return (
        set(constraint.pairs if constraint else ()) <= set(structure.pairs)
        and ends.isdisjoint(unpaired)
        and ends.issuperset(paired)
        and all(j - i < (max_span or math.inf) for i, j in structure.pairs)
    )


def factor(evidence, structure):
    if evidence is None:
        return 1
    listed = sum(x for i, j, x in zip(*evidence.pairs, strict=True) if (i, j) in structure.pairs)
    return math.exp(listed + sum(evidence.paired[end] for pair in structure.pairs for end in pair))


def random_evidence(length, seed):
    """Some pairs are listed twice, and some not at all."""
    rng = np.random.default_rng(seed)
    ends = np.sort(rng.integers(length, size=(2, 3 * length)), axis=0)
    i, j = ends[:, ends[0] < ends[1]]
    return Evidence(rng.normal(0, 1, length), (i, j, rng.normal(0, 2, len(i))))


def check(grammar, residues, *, strict=False, evidence=None, **limits):
    parser = Parser(grammar, Sequence("x", residues), evidence=evidence, **limits)
    hairpin = compiled(grammar.text)[0].min_hairpin
    sums = {}
    for structure in map(Structure.from_brackets, all_structures(len(residues))):
        possible = allows(structure, **limits) and all(j - i > hairpin for i, j in structure.pairs)
        weight = probability(grammar, residues, structure, strict=strict) if possible else 0
        weight *= factor(evidence, structure)
        assert math.exp(parser.log_probability(structure)) == pytest.approx(float(weight), 1e-9, 0)
        if weight:
            sums[structure] = weight
    total = sum(sums.values())
    assert math.exp(parser.log_partition()) == pytest.approx(total, 1e-9, 0)
    if not total:
        with pytest.raises(InputError, match="has no structure for x"):
            parser.best()
        return
    tops = {s: probability(grammar, residues, s, max) * factor(evidence, s) for s in sums}
    best, log_p = parser.best()
    assert [math.exp(log_p), tops[best]] == pytest.approx([max(tops.values())] * 2, 1e-9, 0)
    expected = Counter()
    for structure, weight in sums.items():
        expected.update(dict.fromkeys(structure.pairs, weight / total))
    found = {(i, j): p for i, j, p in zip(*parser.pair_probabilities(0), strict=True)}
    assert found == pytest.approx(dict(expected))
    assert set(parser.samples(5, 1)) <= set(sums)


@st.composite
def problems(draw, longest):
    residues = draw(st.text("ACGUN", max_size=longest))
    if not residues:
        return residues, {}
    places = st.integers(0, len(residues) - 1)
    forced = {tuple(sorted(ends)) for ends in draw(st.lists(st.tuples(places, places), max_size=1))}
    forced = [(i, j) for i, j in forced if i < j]
    paired = draw(st.sets(places, max_size=1))
    return residues, {
        "constraint": Structure(len(residues), forced),
        "paired": paired,
        "unpaired": draw(st.sets(places, max_size=2)) - paired.union(*forced),
        "max_span": draw(st.none() | st.integers(1, longest)),
    }


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_grammars_agree_with_enumeration(name):
    for length in (0, 1, 9 if name == "default" else 7):
        check(randomized(shipped(name), length), random_residues(length))


@settings(max_examples=settings().max_examples // 2)
@given(st.sampled_from(SHIPPED), problems(7))
def test_constraints_and_spans_agree_with_enumeration(name, problem):
    grammar = parse_grammar(shipped(name).text.replace("min-hairpin", "#"))
    check(randomized(grammar, 0), problem[0], **problem[1])


@settings(max_examples=settings().max_examples // 2)
@given(st.sampled_from(SHIPPED), problems(7), st.integers(0, 1000))
def test_soft_evidence_agrees_with_enumeration(name, problem, seed):
    residues, limits = problem
    assume(residues)
    grammar = parse_grammar(shipped(name).text.replace("min-hairpin", "#"))
    evidence = random_evidence(len(residues), seed) + random_evidence(len(residues), seed + 1)
    check(randomized(grammar, 0), residues, evidence=evidence, **limits)


SYMBOLS = ["S", "A", "B", ".", "( S )", "( A )", "( . B )", "( A B )", "one{0..2}", ".{2}"]
ROWS = st.lists(st.sampled_from(SYMBOLS), min_size=1, max_size=3, unique=True).map(" ".join)
RULES = st.builds(
    str.format,
    st.sampled_from(
        ["{}"] * 6 + ["{} : e[i j | i-1]", "{} : f[j+1]", "two{{0..1}} {} two{{1..2}}"]
    ),
    ROWS,
)
BODIES = st.builds(
    lambda rules, last: " | ".join([*rules, last]),
    st.lists(RULES, min_size=1, max_size=2),
    st.sampled_from(["empty", ".", "( )"]),
)


@given(st.tuples(BODIES, BODIES, BODIES), problems(6), st.booleans())
def test_random_grammars_agree_with_enumeration(bodies, problem, constrained):
    text = "S -> {}\nA -> {}\nB -> {}".format(*bodies)
    try:
        grammar = randomized(parse_grammar(text), 0)
    except InputError as error:
        assume("derives itself" not in str(error))
        raise
    splits = [s for t in compiled(text)[1].tables for s in t.steps if s.second >= 0]
    assume(not any(step.margins[0].left or step.margins[0].right for step in splits))
    try:
        check(grammar, problem[0], strict=True, **(problem[1] if constrained else {}))
    except CyclicError:
        assume(False)


@pytest.mark.parametrize(
    "text",
    [
        "S -> . S | S . | ( S ) | empty",
        "S -> . A | empty \n A -> A ( S ) | S",
        "S -> A . | empty \n A -> . A | S ( S )",
        "S -> . S . | ( S ) S | .",
        "S -> A A \n A -> B . | ( S ) \n B -> A | empty",
    ],
)
def test_exterior_loops_that_recurse_on_both_sides(text):
    check(randomized(parse_grammar(text), 0), "GACUUGC", max_span=4)


@pytest.mark.parametrize(
    "brackets",
    [
        "(((((" + "." * 23 + ")))))",
        "(" + "." * 14 + "(....)" + ").(.(...))",
        "((...)" + "." * 14 + ")(..(...))",
        "(" + "." * 15 + "(.....)...)",
        "(...(...)" + "." * 15 + ")",
        "(..(.(...)...)....)",
        ".(.(...)..((...).)(.(...).).).",
    ],
)
def test_each_loop_of_the_default(brackets):
    grammar, structure = randomized(shipped("default"), 0), Structure.from_brackets(brackets)
    sequence = Sequence("x", random_residues(len(brackets)), structure)
    unpaired = [k for k, mark in enumerate(brackets) if mark == "."]
    parser = Parser(grammar, sequence, constraint=structure, unpaired=unpaired)
    expected = pytest.approx(math.log(probability(grammar, sequence.residues, structure)))
    assert parser.log_partition() == expected
    assert parser.log_probability(structure) == expected
    assert parser.best() == (structure, expected)


def test_expected_counts_agree_with_enumeration():
    grammar, residues = randomized(shipped("default"), 0), random_residues(10)
    parser = Parser(grammar, Sequence("x", residues))
    expected = 0
    for structure in map(Structure.from_brackets, all_structures(10)):
        if share := math.exp(parser.log_probability(structure) - parser.log_partition()):
            expected += share * observed_counts(grammar, Sequence("x", residues, structure))
    counted = compiled(grammar.text)[1].slices["single"].stop
    assert parser.expected_counts()[counted:] == pytest.approx(expected[counted:])


@pytest.mark.parametrize("name", ["G1", "G4", "default"])
def test_samples_follow_the_probabilities(name):
    parser = Parser(randomized(shipped(name), 2), Sequence("x", "GGACUUCC"))
    drawn = Counter(parser.samples(4000, 3))
    for structure in map(Structure.from_brackets, all_structures(8)):
        mean = 4000 * math.exp(parser.log_probability(structure) - parser.log_partition())
        assert abs(drawn[structure] - mean) <= 4 * math.sqrt(mean) + (mean > 0)
    assert parser.samples(20, 1) == parser.samples(20, 1) != parser.samples(20, 2)


def plus_one(name):
    """Each canonical pair doubles the weight, and nothing else counts."""
    grammar = parse_grammar(shipped(name).text.replace("min-hairpin 2", "min-hairpin 3"))
    pairs = np.array([[2.0 * (a + b in "AU UA GC CG GU UG") for b in "ACGU"] for a in "ACGU"])
    parameters = {
        key: np.ones(each.shape) * (pairs if key in ("pair", "lone", "stack") else 1)
        for key, each in compiled(grammar.text)[0].distributions.items()
    }
    return replace(grammar, parameters=parameters)


@pytest.mark.parametrize("seed", range(5))
def test_with_each_pair_scoring_one_all_grammars_find_the_same_maximum(seed):
    """Section 3.4.1. Grammars without lone pairs agree among themselves."""
    sequence = Sequence("x", random_residues(70, seed))
    maxima = {}
    for name in SHIPPED:
        structure, log_p = Parser(plus_one(name), sequence).best()
        assert log_p / math.log(2) == pytest.approx(len(structure.pairs))
        maxima[name] = len(structure.pairs)
    stacked = {maxima.pop(name) for name in ("G7", "G8", "G7nostack", "G8nostack")}
    assert len(stacked) == len(set(maxima.values())) == 1
    assert 10 < min(stacked) <= maxima["G1"]


@pytest.mark.parametrize("factor", [1e-30, 1e30])
def test_totals_far_beyond_the_range_of_doubles(factor):
    grammar, sequence = shipped("G5"), Sequence("x", random_residues(150))
    scaled = grammar.parameters["S"] * [factor, factor**2, 1]
    plain = Parser(grammar, sequence)
    extreme = Parser(replace(grammar, parameters={**grammar.parameters, "S": scaled}), sequence)
    assert extreme.log_partition() == pytest.approx(plain.log_partition() + 150 * math.log(factor))
    assert extreme.pair_probabilities()[2] == pytest.approx(plain.pair_probabilities()[2])


def test_cells_of_one_length_that_differ_beyond_the_range_of_doubles():
    pair = np.zeros((4, 4))
    pair[2, 1], pair[0, 3] = 1e20, 1e-20
    parameters = {"single": np.ones(4), "pair": pair, "S": np.ones(3)}
    grammar = replace(shipped("G5"), parameters=parameters)
    sequence = Sequence("x", "G" * 20 + "AA" + "C" * 20 + "A" * 20 + "CC" + "U" * 20)
    parser = Parser(grammar, sequence, paired=range(42, 62))
    assert parser.log_partition() == pytest.approx(0, abs=1e-6)
    assert parser.best()[0].to_brackets() == ("(" * 20 + ".." + ")" * 20) * 2
    assert parser.pair_probabilities()[2] == pytest.approx([1] * 40)


@pytest.mark.parametrize("name", ["default", "G3", "G8"])
def test_a_span_makes_memory_linear(name):
    sequence = Sequence("x", random_residues(6000))
    with pytest.raises(MemoryLimitError, match="max_span"):
        Parser(shipped(name), sequence, max_memory=200 << 20).best()
    parser = Parser(shipped(name), sequence, max_span=25, max_memory=200 << 20)
    structure, log_p = parser.best()
    assert 10 < max(j - i for i, j in structure.pairs) < 25
    assert parser.log_probability(structure) == pytest.approx(log_p)


def test_a_very_long_helix_has_a_probability():
    structure = Structure.from_brackets("(" * 20000 + "...." + ")" * 20000)
    parser = Parser(shipped("G6"), Sequence("x", "G" * 20000 + "AAAA" + "C" * 20000))
    assert -math.inf < parser.log_probability(structure) < 0


def test_a_knot_has_no_probability():
    parser = Parser(shipped("G6"), Sequence("x", "GGAAGGACCAACC"))
    assert parser.log_probability(Structure.from_brackets("((..[[.))..]]")) == -math.inf


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"constraint": Structure(8, [(0, 4), (2, 7)])}, "neither cross"),
        ({"constraint": Structure(8, [(0, 4), (4, 7)])}, "neither cross"),
        ({"constraint": Structure(9)}, "has length 9"),
        ({"paired": [2], "unpaired": [2]}, "position 3 cannot be both"),
        ({"unpaired": [8]}, "outside the 8 nt"),
        ({"max_span": 0}, "at least 1"),
    ],
)
def test_bad_constraints(limits, message):
    with pytest.raises(InputError, match=message):
        Parser(shipped("G6"), Sequence("x", "GGGAAACC"), **limits)


def test_cancelled_work_stops():
    budget = _core.Budget(1 << 30)
    budget.cancel()
    with pytest.raises(RuntimeError, match="cancelled"):
        Parser(shipped("G6"), Sequence("x", "GGGAAACC"), budget=budget).best()
