"""Grammars and graphs of format version 1. The files never change; a new version adds others."""

import pytest
from inputs import ROOT

from knotalign import fold, fold_align, msa, read, read_grammar, read_pair_grammar

STORED = ROOT / "tests" / "stored"
A, B = "GGGGCAAAAGCCCC", "GGCGCUUCGGCGCC"


def test_a_grammar_still_gives_its_probability():
    (found,) = fold(A, grammar=read_grammar(STORED / "grammar-1.json"), decode="optimal")
    assert found.structure.to_brackets() == "(((((....)))))"
    assert found.log_partition == pytest.approx(-23.641932)


def test_a_pair_grammar_still_gives_its_probability():
    grammar = read_pair_grammar(STORED / "pair-grammar-1.json")
    found = fold_align(A, B, method="full", decode="optimal", parameters=grammar)
    assert found.a.structure.to_brackets() == "(((((....)))))"
    assert found.log_probability == pytest.approx(-37.064593)
    assert fold_align(A, A, method="pins", parameters=grammar).pins == ((7, 7),)


@pytest.mark.parametrize("name", ["graph-1.gfa", "graph-1.graphml"])
def test_a_graph_still_gives_its_inputs_and_can_be_extended(name):
    (graph,) = read(STORED / name)
    assert (graph.name, graph.predicted) == ("knot", {"c"})
    assert graph.rows == (
        "GGCGCAA--GUCCAGCGCCAUAAGGACU",
        "GGCACAACUGUCCAGUGCCAUAAGGACU",
        "CGCGCAA--GACCAGCGCGAUAAGGUCU",
    )
    assert graph.structure.to_brackets() == "(((((....[[[[.)))))....]]]]."
    a, b, c = graph.sequences()
    assert (a.description, a.structure.to_brackets()) == ("first", "(((((..[[[[.)))))....]]]].")
    assert c.structure is None
    assert msa([graph, b.residues]).rows == (*graph.rows, b.residues)
