from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from inputs import QUERY, designed, family, stockholm

from knotalign import MemoryLimitError, Sequence, Structure, align, inspect
from knotalign.formats import row_count, source
from knotalign.rna.stems import knots, stems
from knotalign.support import limits


def test_the_example(run):
    (record,) = run("inspect", QUERY, "--format", "json").records()
    assert (record["format"], record["sequences"], len(record["knots"])) == ("dot-bracket", 1, 1)
    assert "H-type pseudoknot at" in run("inspect", QUERY).out


def test_classes_and_crossing_number(run, write):
    path = write(">h\nGGAACCAUU\n([[.).]].\n>many\nGGGCCC\n([{)]}\n")
    simple, triple = run("inspect", path, "--format", "json").records()
    assert (simple["crossing_number"], triple["crossing_number"]) == (1, 4)
    assert triple["classes"] == ["R&E"]
    assert "L&P,D&P,A&U,CCJ,R&G,R&E" in run("inspect", path).out


@pytest.mark.parametrize(
    ("brackets", "treewidth", "words"),
    [
        ("....", 1, None),
        ("((...))", 2, None),
        ("((....((.[[.))....)).]]", 3, "H-type pseudoknot at 1-23"),
        ("(.[.).(.].)", 2, "kissing hairpins at 1-11"),
        (".([{)]}", 3, "pseudoknot of the form ABCabc at 2-7"),
    ],
)
def test_knots_in_words(brackets, treewidth, words):
    found = inspect(designed(brackets))
    assert found.treewidth == treewidth
    assert [knot.split(",")[0] for knot in found.knots] == ([words] if words else [])


def test_an_alignment_is_one_record(run, write):
    (record,) = run("inspect", write(stockholm(family("(([[.)).]]"))), "--format", "json").records()
    counts = [record[key] for key in ("sequences", "length", "pairs", "crossing_pairs")]
    assert counts == [8, 10, 4, 4]


def test_the_stated_memory_is_enough():
    query = designed("((((..[[[..))))....]]].." * 40)
    memory_mb = inspect(query).memory_mb
    assert next(align(query, query.residues, max_memory=f"{memory_mb}M")).score > 0
    with pytest.raises(MemoryLimitError):  # an optimum gets no band
        next(align(query, query.residues, decode="optimal", max_memory=f"{memory_mb // 3}M"))
    assert inspect(Sequence("bare", "ACGU")).memory_mb is None


@given(st.sets(st.tuples(st.integers(0, 11), st.integers(0, 11)).filter(lambda p: p[0] < p[1])))
def test_knots_are_the_components_of_the_crossing_graph(pairs):
    own = stems(Structure(12, pairs))
    assert sorted(pair for stem in own for pair in stem.pairs) == sorted(pairs)
    groups = {stem: {stem} for stem in own}
    for a, b in combinations(own, 2):
        (i, j), (k, m) = a.pairs[0], b.pairs[0]
        if i < k < j < m:
            joined = groups[a] | groups[b]
            groups.update(dict.fromkeys(joined, joined))
    expected = {frozenset(group) for group in groups.values() if len(group) > 1}
    assert set(map(frozenset, knots(own))) == expected


ROW, WUSS = "GGCGCAGUGGGCUAGCGCCACUCAAAAGCCCA", "<<<<<..AAAAA..>>>>>.......aaaaa."


@pytest.mark.parametrize(
    "text",
    [
        f"# STOCKHOLM 1.0\na {ROW}\n#=GR a SS {WUSS}\n//\n",
        f"# STOCKHOLM 1.0\na {ROW}\n#=GR a SS {WUSS}\nb {ROW}\n#=GR b SS {WUSS}\n//\n",
        f">a\n{ROW}-\n{WUSS}.\n>b\n{ROW}A\n{WUSS}.\n",
        f"a    {ROW}\n#=SS {WUSS}\n",
    ],
)
def test_the_structures_of_rows_are_seen(run, write, text):
    (record,) = run("inspect", write(text), "--format", "json").records()
    assert [record[key] for key in ("pairs", "knot_pairs", "crossing_pairs")] == [10, 5, 10]
    assert record["row_structures"] == record["sequences"]


def test_knots_are_counted_as_draw_counts_them(run, write):
    path = write(f"# STOCKHOLM 1.0\na {ROW}\n#=GR a SS {WUSS}\n//\n")
    for command in ("inspect", "draw"):
        assert "10 pairs, 5 in crossing stems" in run(command, path).out


def many_rows(format, count):
    if format == "fasta":
        return "".join(f">s{k}\nAC-U\n" for k in range(count))
    return "# STOCKHOLM 1.0\n\n" + "".join(f"s{k} AC-U\n" for k in range(count)) + "//\n"


@pytest.mark.parametrize("format", ["fasta", "stockholm"])
def test_rows_are_counted_before_they_are_held(run, write, monkeypatch, format):
    monkeypatch.setattr(source, "_BLOCK_BYTES", 256)
    monkeypatch.setattr(row_count, "_LARGE_ROWS", 100)
    monkeypatch.setattr(limits, "ROWS", 3000)
    path = write(many_rows(format, 3000))
    assert run("inspect", path, "--format", "json").records()[0]["sequences"] == 3000
    assert "needs --max-memory" in run("inspect", path, "--max-memory", "81M").err
    # Were this row parsed, it would be the error.
    text = many_rows(format, 4000).replace("s1000", "#=GR\ns" if format != "fasta" else "s\n)\n>t")
    outcome = run("inspect", write(text))
    assert (outcome.status, "limit of 3,000" in outcome.err) == (2, True)
