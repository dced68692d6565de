"""Saved graphs: GFA and GraphML."""

import gzip
import io
import re
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import knotalign
from knotalign import Alignment, InputError, Sequence, Structure
from knotalign.rna.alignment_graph import laid_out

FORMATS = ("gfa", "graphml")
ODD_NAMES = ("<script>alert(1)</script>", "a\tb\nS\t1\tA", "1", "*", "=x", "%41", 'é "&" ]]>\0')


@st.composite
def graphs(draw):
    names = st.text(min_size=1, max_size=6) | st.sampled_from(ODD_NAMES)
    members, places = [], []
    for name in draw(st.lists(names, min_size=1, max_size=4, unique=True)):
        own = sorted(draw(st.sets(st.integers(0, 11), min_size=1)))
        residues = draw(st.text("ACGUTN", min_size=len(own), max_size=len(own)))
        possible = [(i, j) for j in range(len(own)) for i in range(j)]
        some = (
            st.lists(st.sampled_from(possible), max_size=5, unique=True)
            if possible
            else st.just([])
        )
        pairs = draw(st.none() | some)
        structure = None
        if pairs is not None:
            structure = Structure(len(own), pairs, families=dict.fromkeys(pairs[:1], "tHS"))
        plot = tuple((i, j, draw(st.floats(0, 1))) for i, j in draw(some))
        text = draw(st.text(max_size=6) | st.sampled_from(ODD_NAMES))
        members.append(Sequence(name, residues, structure, text, pair_probabilities=plot))
        places.append(own)
    used = sorted(set().union(*places))
    columns = [np.searchsorted(used, own) for own in places]
    consensus = Structure(len(used), [(0, 2), (1, 3)] if len(used) > 3 else [])
    predictions = [Structure(len(m), [(0, 1)] if len(m) > 1 else []) for m in members]
    return members, laid_out(members, columns, consensus, predictions, draw(names))


def written(record, format):
    out = io.StringIO()
    knotalign.write(record, out, format=format)
    return out.getvalue()


def small():
    members = [
        Sequence(ODD_NAMES[0], "GCAGC", Structure.from_brackets("([.)]")),
        Sequence(ODD_NAMES[1], "GUGC", Structure.from_brackets("(..)")),
    ]
    return laid_out(members, [np.arange(5), np.array([0, 1, 3, 4])], None, [None, None])


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=60)
@given(case=graphs())
def test_a_saved_graph_gives_back_every_input(tmp_path_factory, format, case):
    members, graph = case
    path = tmp_path_factory.getbasetemp() / "graph"
    knotalign.write(graph, path, format=format)
    assert list(knotalign.read(path)) == [graph]
    assert list(knotalign.read_sequences(path)) == members


@settings(max_examples=40)
@given(case=graphs())
def test_gfa_keeps_to_its_grammar(case):
    members, graph = case
    header, *lines = (line.split("\t") for line in written(graph, "gfa").split("\n")[:-1])
    assert header[:2] == ["H", "VN:Z:1.0"]
    assert all(re.fullmatch("[ -~]+", field) for line in (header, *lines) for field in line)
    names = [line[1] for line in lines if line[0] in "SP"]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch("[!-)+-<>-~][!-~]*", name) for name in names)
    letters = {line[1]: line[2] for line in lines if line[0] == "S"}
    paths = [line[2].replace("+", "").split(",") for line in lines if line[0] == "P"]
    assert ["".join(map(letters.get, path)) for path in paths] == [m.residues for m in members]
    links = {(line[1], line[3]) for line in lines if line[0] == "L"}
    assert links == {edge for path in paths for edge in pairwise(path)}


def test_networkx_reads_the_graphml_and_what_it_writes_is_read_back(tmp_path):
    text = written(small(), "graphml")
    assert "<script" not in text
    found = nx.parse_graphml(text, force_multigraph=True)
    assert "".join(letter for _, letter in found.nodes(data="letter")) == "GCUAGC"
    edges = {(a, b, d["kind"]): d.get("members") for a, b, d in found.edges(data=True)}
    assert {edge[:2]: users for edge, users in edges.items() if edge[2] == "pair"} == {
        ("n1", "n5"): "1",
        ("n2", "n6"): "1",
        ("n1", "n6"): "2",
    }
    assert edges["n5", "n6", "backbone"] == "1 2"
    assert ("n2", "n3", "aligned") in edges
    nx.write_graphml(found, tmp_path / "again")
    assert list(knotalign.read(tmp_path / "again")) == [small()]


@pytest.mark.parametrize("format", FORMATS)
def test_every_command_reads_a_graph(run, write, format):
    path = write(gzip.compress(written(small(), format).encode()))
    (record,) = run("inspect", path, "--format", "json").records()
    assert (record["format"], record["sequences"], record["length"]) == (format, 2, 5)
    lines = run("convert", path, "--unaligned", "--format", "vienna").out.splitlines()
    assert lines[1:3] + lines[4:] == ["GCAGC", "([.)]", "GUGC", "(..)"]


def test_any_alignment_can_be_saved_as_a_graph(write):
    family = Alignment(("a", "b"), ("GA-AC", "G--AA"), Structure.from_brackets("(...)"))
    (graph,) = knotalign.read(write(written(family, "gfa")))
    assert (graph.rows, graph.structure.to_brackets()) == (("GAAC", "G-AA"), "(..)")
    assert list(graph.sequences()) == list(family.sequences())


@pytest.mark.parametrize("format", FORMATS)
def test_a_file_that_is_cut_short_is_refused(write, format):
    text = written(small(), format).rstrip()
    for end in range(20, len(text), 13):
        with pytest.raises(InputError):
            list(knotalign.read(write(text[:end])))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', ":1: this graph file has format version 2"),
        ("\tka:J:", "\txx:J:", "this graph is not from knotalign"),
        ("cl:i:1", "cl:i:x", ":2: node 1 needs one letter, and a column"),
        ("cl:i:5", "cl:i:999999999", "do not fill the graph's 5 columns"),
        ("S\t2\t", "S\t1\t", ":3: two nodes are called 1"),
        ("S\t1\tG", "S\t1\t!", "'!'"),
        ("1+,2+", "2+,1+", "from each column to a later one"),
        ("1+,2+", "1+,9+", "the path visits '9', which is no node"),
        ("[1, 4]", "[1, 40]", "cannot pair"),
    ],
)
def test_a_damaged_graph_is_refused(run, write, old, new, message):
    text = written(small(), "gfa")
    assert old in text
    outcome = run("msa", write(text.replace(old, new, 1)))
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
