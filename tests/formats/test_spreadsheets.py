"""Tables of names and sequences."""

from itertools import permutations

import pytest

from knotalign import InputError, KnotalignWarning, read_sequences
from knotalign.formats.records import spreadsheet

A, B = "GGCGCAGUGGGCUAGCGCCACUCAAAAGCCCA", "GGCGCAGUGGGCUUGCGCCACUCAUAAGCCCA"
KNOT = "(((((..[[[[[..))))).......]]]]]."
BOTH = [("RNA1", A), ("RNA2", B)]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "table.txt").write_text(text)
        return list(read_sequences(path))

    return read


def named(sequences):
    return [(each.name, each.residues) for each in sequences]


@pytest.mark.parametrize("separator", ["\t", ",", ";", " ", "   ", ", "])
@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("header", [False, True])
def test_columns_in_any_order(read, separator, quote, header):
    table = [("Name", "Sequence", "Structure", "Energy")] * header
    table += [("RNA1", A, KNOT, "-1.5"), ("RNA2", B, KNOT, "-2")]
    for order in (*permutations(range(4)), (0, 1), (1, 0)):
        rows = (separator.join(quote + row[k] + quote for k in order) for row in table)
        found = read("\n".join(rows))
        assert named(found) == BOTH, order
        assert [each.structure and each.structure.to_brackets() for each in found] == [
            KNOT if 2 in order else None
        ] * 2


@pytest.mark.parametrize(
    "text",
    [
        f"RNA1\t{A}\nRNA2\t{B}\n",
        f"sep=;\nid;seq\nRNA1;{A}\n;\nRNA2;{B}\n;\n",
        f'organism,name,sequence,note\n"E. coli, K12",RNA1,{A},"two\nlines"\nrat,RNA2,{B},\n',
        f'note,name,sequence\n"two\nlines",RNA1,{A}\n,RNA2,{B}\n',
        f"name,primer,sequence\nRNA1,ACGUACGU,{A}\nRNA2,ACGUACGU,{B}\n",
        f",name,sequence\n0,RNA1,{A}\n1,RNA2,{B}\n",
        f"RNA1 {A[:10]} {A[10:20]} {A[20:30]} CA\nRNA2 {B[:10]} {B[10:20]} {B[20:30]} CA\n",
    ],
)
def test_tables_as_they_are_saved(read, text):
    assert named(read(text)) == BOTH


@pytest.mark.parametrize("names", [("tRNA", "rat"), ("a", "b"), ("1", "2"), ("GAPDH", "ACTB")])
def test_names_are_never_bases(read, names):
    assert named(read(f"{names[0]}\t{A}\n{names[1]}\t{B}\n")) == [(names[0], A), (names[1], B)]


def test_an_unknown_header_is_skipped_with_a_warning(read):
    with pytest.warns(KnotalignWarning, match="skipped line 1"):
        assert named(read(f"Gen;Basen\nRNA1;{A}\nRNA2;{B}\n")) == BOTH


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"x,{A},{B}\ny,{A},{B}\n", ":1: columns 2 and 3 both hold sequences"),
        (f"x,{A}\ny,{B}\nz,unknown\n", ":3: column 2 should hold a sequence"),
        (f"x\t{A}\ny\t{B}\n\t{A}\n", ":3: column 2 should hold a sequence"),
        (f"x,{A},{KNOT}\ny,{B},{KNOT[:-1]}\n", ":2: .*length 31"),
        (f'x,{A}\ny,{B}\n"z,{A}\n', ":3: a quote"),
    ],
)
def test_what_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        f"{A}\n{B}",
        f"{A[:10]} {A[10:20]} CA",
        f"1 {A}\n33 {B}",
        f"{A} 32\n{B} 64",
        f"1 {A[:10]} {A[10:20]}\n21 {A[20:30]} CA",
        f"5' {A} 3'",
        f"{A} -1.20 1.00\n{KNOT} -1.20",
        f"my two sequences\n{A}\n{B}",
    ],
)
def test_bare_sequence_is_no_table(text):
    assert not spreadsheet.recognises(text.split("\n"))
