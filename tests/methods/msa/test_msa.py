"""``knotalign msa`` and ``knotalign.msa``, over every method and order."""

from itertools import combinations
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import knotalign
from knotalign import InputError, KnotalignWarning, Sequence, Structure, msa
from knotalign.methods.msa.options import Method
from knotalign.methods.msa.orders import ORDERS, guide_tree, merge_building_tree
from knotalign.methods.msa.partial_order.banding import band_around

METHODS = get_args(Method)
THESIS_METHODS = METHODS[1:]
ROWS = {
    "a": "GGCGCAA--GUCCAGCGCCAUAAGGACU",
    "b": "GGCACAACUGUCCAGUGCCAUAAGGACU",
    "c": "CGCGCAA--GACCAGCGCGAUAAGGUCU",
    "d": "GGUGCAACUGUGCAGCACCAUAAGCACU",
}
KNOT = Structure.from_brackets("(((((....[[[[.)))))....]]]].")
FAMILY = knotalign.Alignment(tuple(ROWS), tuple(ROWS.values()), KNOT)
A, B, C, D = MEMBERS = list(FAMILY.sequences())


def matches(alignment, names):
    """The residues that share a column, among these rows."""
    rows = dict(zip(alignment.names, alignment.rows, strict=True))
    numbers = {n: np.cumsum([x != "-" for x in rows[n]]) for n in names}
    return {
        (x, y, numbers[x][k], numbers[y][k])
        for x, y in combinations(names, 2)
        for k in range(alignment.length)
        if "-" not in rows[x][k] + rows[y][k]
    }


def vienna(*members):
    return "".join(f">{m.name}\n{m.residues}\n{m.structure.to_brackets()}\n" for m in members)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("method", METHODS)
def test_a_plain_family_is_aligned_with_its_knot(method, order):
    found = msa(MEMBERS, method=method, order=order)
    assert (found.rows, found.structure) == (FAMILY.rows, KNOT)
    assert list(found.sequences()) == MEMBERS


@pytest.mark.parametrize("method", METHODS)
def test_inputs_of_every_kind_come_back_unchanged(method):
    plot = tuple((i, j, 0.8) for i, j in B.structure.pairs)
    shifted = Structure(len(C), [*C.structure.pairs, (0, 15)])
    members = [
        A,
        Sequence("plot", B.residues, pair_probabilities=plot),
        Sequence("two partners", C.residues, shifted),
        Sequence("bare", D.residues.replace("U", "T"), description="as DNA"),
    ]
    found = msa(members, method=method)
    assert list(found.sequences()) == members
    assert found.predicted == {"plot", "bare"}
    assert tuple(row.replace("T", "U") for row in found.rows) == FAMILY.rows
    assert set(KNOT.pairs[:5]) <= set(found.row_structures["bare"].pairs)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=12)
@given(texts=st.lists(st.text("ACGUN", min_size=1, max_size=12), min_size=1, max_size=4))
def test_any_sequences_can_be_aligned(method, texts):
    found = msa(texts, method=method)
    assert [row.replace("-", "") for row in found.rows] == texts
    assert all(set(column) != {"-"} for column in zip(*found.rows, strict=True))


@pytest.mark.parametrize("method", METHODS)
def test_graphs_are_merged_and_extended_but_not_disturbed(run, write, tmp_path, method):
    askew = knotalign.Alignment(("a", "b"), (A.residues + "---", "-" + B.residues))
    knotalign.write(askew, tmp_path / "ab.gfa", format="gfa")
    first = run("msa", write(vienna(C, D)), "-o", tmp_path / "cd.graphml")
    assert (first.status, first.out, first.err) == (0, "", "")
    files = tmp_path / "ab.gfa", write(f">new\n{C.residues}\n"), tmp_path / "cd.graphml"
    assert run("msa", *files, "--method", method, "-o", tmp_path / "all.gfa").status == 0
    (found,) = knotalign.read(tmp_path / "all.gfa")
    assert found.names == ("a", "b", "new", "c", "d")
    assert list(found.sequences())[3:] == [C, D]
    assert matches(found, "ab") == matches(askew, "ab")
    assert matches(found, "cd") == matches(FAMILY, "cd")
    assert found.rows[2] == found.rows[3]


def test_many_new_sequences_join_a_graph():
    new = [Sequence(f"new{k}", MEMBERS[k % 4].residues) for k in range(6)]
    shares = []
    found = msa([msa([A, B]), *new], on_progress=shares.append)
    assert found.rows[2:6] == FAMILY.rows
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_an_alignment_is_aligned_afresh_unless_it_is_kept(run, write):
    path = write(f">a\n{A.residues}---\n>b\n-{B.residues}\n")
    for flags, row in (((), ROWS["a"]), (("--keep-aligned",), A.residues + "---")):
        (record,) = run("msa", path, "--format", "json", *flags).records()
        assert record["members"][0]["row"] == row


@pytest.mark.parametrize("method", ["string", "forest"])
def test_local_mode_leaves_unlike_flanks_apart(method):
    def flanked(member, letter):
        structure = member.structure.project(np.arange(len(member)) + 8, len(member) + 8)
        return Sequence(member.name, letter * 8 + member.residues, structure)

    members = [flanked(A, "A"), flanked(C, "C")]
    assert msa(members, method=method).length == len(A) + 8
    assert msa(members, method=method, mode="local").length == len(A) + 16


@pytest.mark.parametrize("method", ["string", "forest"])
def test_gap_costs_decide_between_one_gap_and_two(method):
    texts = "GAUCCAGUCAAAGUAGGCUAC", "GAUCCAGUCGGGCUAC"
    members = [Sequence(f"s{k}", x, Structure(len(x))) for k, x in enumerate(texts)]
    runs = [
        len(
            msa(members, method=method, gap_costs=gaps, band_posterior=0)
            .rows[1]
            .replace("-", " ")
            .split()
        )
        - 1
        for gaps in ((1, 1), (40, 1))
    ]
    assert runs == [2, 1]


@pytest.mark.parametrize("method", THESIS_METHODS)
def test_bands_profiles_and_threads_keep_a_plain_alignment(method):
    for options in (
        {"band_posterior": 0, "profile": False, "threads": 1},
        {"band_posterior": 0.1, "profile": True},
    ):
        assert msa(MEMBERS, method=method, **options).rows == FAMILY.rows


def test_each_output_format(run, write):
    path = write(vienna(A, B, C) + f">d\n{D.residues}\n", "knots.dbn")
    (record,) = run("msa", path, "--format", "json").records()
    assert (record["name"], record["structure"]) == ("knots", KNOT.to_brackets())
    assert [each["predicted"] for each in record["members"]] == [False, False, False, True]
    assert record["members"][0]["structure"] == A.structure.to_brackets()
    for format in ("stockholm", "fasta", "locarna", "gfa", "graphml"):
        outcome = run("msa", path, "--format", format)
        (found,) = knotalign.read_alignments(write(outcome.out))
        assert found.rows == FAMILY.rows
        if format == "fasta":
            assert "left out 9 pairs" in outcome.err
        else:
            assert found.structure == KNOT
        if format == "stockholm":
            assert dict(found.row_structures) == dict.fromkeys(ROWS, KNOT)


def test_a_name_that_two_files_share_gets_a_suffix():
    with pytest.warns(KnotalignWarning, match="first a_2"):
        assert msa([msa([A, B]), A]).names == ("a", "b", "a_2")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--mode", "local"), "mode local needs a string or forest method"),
        (("--gap-costs", "3,1"), "--gap-costs needs a string or forest method"),
        (("--method", "string", "--gap-costs", "1,nan"), "0 <= extend <= open"),
        (
            ("--method", "string", "--band-posterior", "2"),
            "--band-posterior must lie between 0 and 1",
        ),
        (("--method", "forest", "--passes", "0"), "passes must lie between 1"),
        (("--max-memory", "80M"), "--max-memory"),
        (("--max-memory", "80M", "--method", "string"), "--max-memory"),
        (("--max-memory", "80M", "--method", "forest", "--band-posterior", "0"), "--max-memory"),
    ],
)
def test_bad_usage_leaves_no_file(run, write, tmp_path, flags, message):
    outcome = run("msa", write(vienna(A, B)), *flags, "-o", tmp_path / "out.sto")
    assert outcome.status == 2
    assert message in outcome.err
    assert not (tmp_path / "out.sto").exists()


def test_bad_inputs(run, write):
    assert "two.dbn: x has a strand break" in run("msa", write(">x\nGG&CC\n((&))\n", "two.dbn")).err
    with pytest.raises(InputError, match="no sequences"):
        msa([])
    with pytest.raises(InputError, match="sequence_2 has no residues"):
        msa(["ACGU", ""])


@given(st.integers(1, 8), st.integers(0, 1000))
def test_the_guide_tree_is_that_of_average_linkage(count, seed):
    table = np.random.default_rng(seed).random((count, count))
    table += table.T

    def mean(pairs):
        return [table[np.ix_(x, y)].mean() for x, y in pairs]

    def join(x, y):
        joined.append(sorted(x + y))
        return x + y

    joined, groups = [], [[k] for k in range(count)]
    merge_building_tree(groups, mean, join)
    for i, j in guide_tree(table):
        groups.append(sorted(groups[i] + groups[j]))
    assert groups[count:] == joined


@given(arrays(bool, st.tuples(st.integers(1, 6), st.integers(1, 6))))
def test_a_band_holds_what_is_plausible_and_rises(plausible):
    band = band_around(plausible)
    assert band[plausible].all()
    spans = [np.flatnonzero(row) for row in band if row.any()]
    assert all((np.diff(span) == 1).all() for span in spans)
    assert all((np.diff([span[end] for span in spans]) >= 0).all() for end in (0, -1))


def test_a_row_of_gaps_alone_is_skipped(run, write):
    outcome = run("msa", write(">a\nGGACC\n>b\n-----\n>c\nGGACC\n"), "--format", "fasta")
    assert outcome.out == ">a\nGGACC\n>c\nGGACC\n"
    assert "skipped b" in outcome.err


def test_a_long_run_of_n_is_no_stem():
    found = msa(["GGGGC" + "N" * 20 + "GCCCC"] * 2)
    assert found.structure.to_brackets() == "(((((" + "." * 20 + ")))))"
