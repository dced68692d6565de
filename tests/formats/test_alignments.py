import pytest

from knotalign import InputError, KnotalignWarning, read_alignments

HEADER = "# STOCKHOLM 1.0\n"


def test_consensus_lines_merge_and_may_share_a_column(write):
    text = "a GGAACC\n#=GC SS_cons_pk ..[..]\n#=GC SS_cons <<..>>\n#=GC SS_cons_1 <.>...\n//\n"
    (family,) = read_alignments(write(HEADER + text))
    assert family.structure.pairs == ((0, 2), (0, 5), (1, 4), (2, 5))
    assert family.structure.knot_pairs == {(0, 2), (2, 5)}
    assert not family.column_annotations


def test_a_name_repeated_in_a_block_is_another_row(write):
    first, second = "a GA\na GU\n#=GR a SS <.\na_2 CC\n\n", "a AC\na UC\n#=GR a SS .>\na_2 CC\n"
    with pytest.warns(KnotalignWarning, match=r"repeated name of 1 row \(a_3\)"):
        (family,) = read_alignments(write(HEADER + first + second + "//\n"))
    assert (family.names, family.rows) == (("a", "a_3", "a_2"), ("GAAC", "GUUC", "CCCC"))
    assert {name: s.pairs for name, s in family.row_structures.items()} == {"a_3": ((0, 3),)}


def test_blocks_without_blank_lines_and_comments(write):
    text = "# by hand\na GA\nb GU\n#=GC SS_cons <.\na AC\nb UC\n#=GC SS_cons .>\n//\n# end\n"
    (family,) = read_alignments(write(HEADER + text))
    assert family.rows == ("GAAC", "GUUC")
    assert family.file_annotations == (("CC", "by hand"),)


@pytest.mark.parametrize("text", [HEADER + "a GΨ-C\nb GUAC\n//", "CLUSTAL\n\na GΨ-C\nb GUAC"])
def test_modified_residues(write, text):
    with pytest.warns(KnotalignWarning, match="modified"):
        (family,) = read_alignments(write(text))
    assert family.rows[0] == "GU-C"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r\r\n"])
def test_clustal_with_locarna_lines(write, newline):
    text = "CLUSTAL W\n\na GG- 2\nb GGA 3\n#S (x|\n#A1 .1.\n  **\n\na CC\nb CC\n#S .)\n#A1 ..\n"
    (family,) = read_alignments(write(text.replace("\n", newline)))
    assert (family.rows, family.structure.pairs) == (("GG-CC", "GGACC"), ((0, 4),))
    assert family.column_annotations == {"A1": ".1..."}
    (fixed,) = read_alignments(write(text + "#FS .(.).\n"))
    assert fixed.structure.pairs == ((1, 3),)


@pytest.mark.parametrize("top", ["AB.ab", "AA.aa\n12.12"])
def test_pasta(write, top):
    text = f"{top}\n>a first\nGC-\nCG\n>b\nGCACG\n".replace("\n", "\r\r\n")
    (family,) = read_alignments(write(text))
    assert (family.rows, family.structure.pairs) == (("GC-CG", "GCACG"), ((0, 3), (1, 4)))
    assert next(family.sequences()).description == "first"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (HEADER + "a GC\n#=GR b SS <>\n//\n", 3, "no row has this name"),
        (HEADER + "a GC\n#=GC SS_cons_1 <.\n//\n", 3, "SS_cons_1: column 1: unbalanced"),
        (HEADER + HEADER, 2, "possibly incomplete"),
        ("CLUSTAL\n\na GC\nb GC\n\na GC\n", 4, "length 2 but a has length 4"),
        ("CLUSTAL\n\n", 1, "no sequences"),
        ("A.a\n1.2\n>a\nGAC\n", 1, "column 3: unbalanced 'a2'"),
        ("A.a\n>a\nGAAC\n", 1, "length 3 but a has length 4"),
    ],
)
def test_errors_name_line_and_cause(write, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        list(read_alignments(write(text)))
    assert caught.value.line == line
