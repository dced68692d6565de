"""Stating, training, storing and checking grammars."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from derivations import probability

from knotalign import InputError, KnotalignWarning, Sequence, Structure
from knotalign.methods.fold.ambiguity import ambiguity
from knotalign.methods.fold.grammar import (
    SHIPPED,
    compiled,
    grammar_from_json,
    grammar_to_json,
    parse_grammar,
    shipped,
)
from knotalign.methods.fold.parser import Parser
from knotalign.methods.fold.training import train_grammar


def known(residues, brackets):
    return Sequence("x", residues, Structure.from_brackets(brackets))


def counting(grammar):
    """With every weight 1, the probability of a structure is its number of parses."""
    return replace(grammar, parameters={k: np.ones_like(p) for k, p in grammar.parameters.items()})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "between 1 and"),
        ("S -> .\nS = .", "2: expected a rule"),
        ("| .", "1: expected a rule"),
        ("S -> . |", "blank"),
        ("S -> ( S | .", "never closed"),
        ("S -> S ) | .", "closes nothing"),
        ("S -> a S", "'a' is not a nonterminal"),
        ("\nS -> . T", "2: no rule says what T becomes"),
        ("S -> . S", "S never derives"),
        ("S -> T | .\nT -> S", "derives itself"),
        ("S -> run{3..2}", "shortest length exceeds"),
        ("S -> run{1..2} | run{1..3}", "two different shapes"),
        ("S -> . run{1..2} run{1..2}", "two ends"),
        ("S -> . : e[k]", "not a place"),
        ("S -> . : e[i | i]", "different places"),
        ("S -> . : e", "not an emission"),
        ("S -> . : pair[i]", "two different shapes"),
    ],
)
def test_bad_grammars(text, message):
    with pytest.raises(InputError, match=message):
        parse_grammar(text)


def test_the_numbers_of_parameters_are_those_of_tables_3_1_and_3_2():
    tied = {"G1": 25, "G3": 28, "G4": 26, "G5": 23, "G6": 26}
    tied |= {"G2": 283, "G7": 289, "G8": 287, "G6S": 282}
    assert {name: sum(p.size for p in shipped(name).parameters.values()) for name in tied} == tied


@pytest.mark.parametrize("name", SHIPPED)
def test_only_g1_and_g2_are_ambiguous(name):
    witness = ambiguity(parse_grammar(shipped(name).text))
    assert (witness is not None) == (name in ("G1", "G2"))
    if witness:
        residues = "A" * witness.structure.length
        assert probability(counting(shipped(name)), residues, witness.structure) == witness.parses


def test_ambiguity_that_needs_a_long_loop():
    witness = ambiguity(parse_grammar("S -> . S | ( S ) S | ( .{12} ) S | empty"))
    assert "(" + "." * 12 + ")" in witness.structure.to_brackets()


def test_the_default_derives_each_structure_once():
    """Their number follows the recurrence of Stein & Waterman (1979)."""
    numbers = [1] * 5
    for n in range(5, 61):
        numbers.append(numbers[-1] + sum(numbers[k] * numbers[n - 2 - k] for k in range(3, n - 1)))
    parser = Parser(counting(shipped("default")), Sequence("x", "A" * 60))
    assert parser.log_partition() == pytest.approx(math.log(numbers[60]), abs=1e-11)


def test_counts_have_a_laplace_prior():
    trained = train_grammar([known("GGAACCU", "((..)).")], "G6S").parameters
    assert trained["S"] == pytest.approx([2 / 5, 3 / 5])
    assert trained["L"] == pytest.approx([2 / 6, 4 / 6])
    assert trained["F"] == pytest.approx([1 / 2, 1 / 2])
    assert trained["single"] == pytest.approx([3 / 7, 1 / 7, 1 / 7, 2 / 7])
    assert trained["pair"][2, 1] == trained["stack"][2, 1, 2, 1] == pytest.approx(2 / 17)
    assert trained["stack"][0, 3] == pytest.approx(1 / 16)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_trained_grammar_has_learnt_its_example(name):
    example = known("GGGCAAAAGCCC", "((((....))))")
    trained = train_grammar([example] * 50, name)
    for key, each in compiled(trained.text)[0].distributions.items():
        assert trained.parameters[key].sum(tuple(range(-each.outcomes, 0))) == pytest.approx(1)
    assert Parser(trained, example).best()[0] == example.structure


def test_training_leaves_out_what_the_grammar_cannot_derive():
    residues = "GGAAACCAGAAACGCAAU"
    whole = train_grammar([known(residues, "<<.A.>>.<...><>..a")], "G8").parameters
    mended = train_grammar([known(residues, "<<...>>...........")], "G8").parameters
    assert all((whole[key] == mended[key]).all() for key in whole)


def test_training_tells_of_structures_it_cannot_use():
    grammar = parse_grammar("S -> . S | empty")
    with pytest.warns(KnotalignWarning, match="trained on the other 1"):
        train_grammar([known("GGACC", "((.))"), known("GAC", "...")], grammar)
    for data, message in [
        ([known("GGACC", "((.))")], "cannot derive"),
        ([Sequence("x", "GAC")], "no structure"),
        ([], "no sequences"),
    ]:
        with pytest.raises(InputError, match=message):
            train_grammar(data, grammar)


def test_grammars_survive_storage():
    sequence = Sequence("x", "GGGGAAAACCCC")
    stored = grammar_from_json(json.loads(json.dumps(grammar_to_json(shipped("default")))))
    assert Parser(stored, sequence).best() == Parser(shipped("default"), sequence).best()
    untrained = grammar_from_json(grammar_to_json(parse_grammar("S -> . S | empty")))
    with pytest.raises(InputError, match="no parameters"):
        Parser(untrained, sequence)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"S": [1, 1]}, "shape"), ({"S": [1, -1, 1]}, "positive"), ({"single": [0] * 4}, "positive")],
)
def test_damaged_parameters(change, message):
    record = grammar_to_json(shipped("G5"))
    record["parameters"] |= change
    with pytest.raises(InputError, match=message):
        grammar_from_json(record)
