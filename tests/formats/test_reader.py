import gzip
import random
import warnings
from functools import partial

import pytest

from knotalign import InputError, KnotalignWarning, read, read_alignments, read_sequences
from knotalign.formats import source
from knotalign.formats.reader import read_with_formats
from knotalign.support.unique_names import UniqueNames

VIENNA = ">a first\nGGCAGC\n([.)]. ( -1.20)\n>b\nacgt\nACGT\n"
STOCKHOLM = """# STOCKHOLM 1.0
#=GF ID family
#=GS b DE second
a GC-
b GCA
#=GC SS_cons <A.

a GC
b G-
#=GC SS_cons >a
//
"""


@pytest.mark.parametrize(
    "saved",
    [
        VIENNA,
        VIENNA.replace("\n", "\r\n"),
        VIENNA.replace("\n", "\r"),
        VIENNA.encode("utf-8-sig"),
        VIENNA.encode("utf-16"),
        gzip.compress(VIENNA.encode(), mtime=0),
    ],
    ids=["plain", "crlf", "cr", "bom", "utf-16", "gzip"],
)
def test_vienna_and_fasta(write, saved):
    a, b = read(write(saved))
    assert (a.name, a.description, a.residues) == ("a", "first", "GGCAGC")
    assert a.structure.pairs == ((0, 3), (1, 4))
    assert (b.residues, b.structure) == ("ACGTACGT", None)


def test_interleaved_stockholm(write):
    first, second = read_alignments(write(STOCKHOLM * 2))
    assert first == second
    assert (first.name, first.rows) == ("family", ("GC-GC", "GCAG-"))
    assert first.structure.knot_pairs == {(1, 4)}
    _, b = read_sequences(write(STOCKHOLM))
    assert (b.description, b.structure.to_brackets()) == ("second", "(..)")


def test_mending_is_reported_once_for_each_kind(write):
    with pytest.warns(KnotalignWarning) as caught:
        sequences = list(read_sequences(write(">a\nG-C\n(.)\n>a\nA-\n>c\n>\nU\n")))
    assert [(each.name, each.residues) for each in sequences] == [
        ("a", "GC"),
        ("a_2", "A"),
        ("sequence_4", "U"),
    ]
    assert sequences[0].structure.pairs == ((0, 1),)
    assert len(caught) == 3
    assert "removed the gaps from 2 records" in str(caught[0].message)


def test_names_stay_unique_beyond_those_held_in_memory():
    names = UniqueNames()
    claimed = [names.claim(f"n{i % 6000}") for i in range(12_001)]
    names.close()
    assert len(set(claimed)) == len(claimed)
    assert claimed[-2:] == ["n5999_2", "n0_3"]


@pytest.mark.parametrize("count", [10, 6000])
def test_names_are_claimed_together_up_to_a_repeat(count):
    names = UniqueNames()
    many = [f'{i}"é\\' for i in range(count)]
    assert names.claim_new([*many, "1", "1.0", many[3], "later"]) == count + 2
    assert names.claim_new(["1", "later"]) == 0
    assert [*map(names.claim, (many[3], "later", "1.0"))] == [f"{many[3]}_2", "later", "1.0_2"]
    names.close()


ODD_RECORDS = [
    *(f"{header}\nACGU\n" for header in (">", "> a b", ">r1", ">r1_2 x", ">_a", ">é\u2003b \t c ")),
    *(f">a x>y\n{body}" for body in ("", "\n", "ac\n\ngu\n\n", "A-CG\n", "AΨZG\n", "AC&G\n")),
    *(f">b\n{body}\n" for body in ("AC!G", "MEEPQLF", "AC GU", "AC>G", "GAAC\n(..)", "GAAC\n(.")),
    *(">ENERGY = -1.2 c\nACGU\n", ">d\nGAAC\n>..<\n", ">a.\nACGU\n", "# Name: e\n", ";note\n"),
]


def outcome(reader, path):
    records = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            records.extend(reader(path))
        except InputError as error:
            records.append(str(error))
    return records, [str(each.message) for each in caught]


@pytest.mark.parametrize("seed", range(100))
def test_records_read_together_are_those_read_line_by_line(write, monkeypatch, seed):
    rng = random.Random(seed)
    records = [
        f">r{i} no. {i}\n" + "{}{}\n{}{}\n".format(*rng.choices("ACgtN", k=4)) for i in range(40)
    ]
    for odd in rng.sample(ODD_RECORDS, seed % 3):
        records.insert(rng.randrange(41), odd)
    path = write("".join(records))
    readers = (read, read_sequences, read_alignments, read_with_formats)

    def outcomes(lines):
        monkeypatch.setattr(source, "_whole_lines", partial(in_blocks, lines=lines))
        return [outcome(reader, path) for reader in readers]

    assert outcomes(rng.randint(8, 40)) == outcomes(1000) == outcomes(1)


def in_blocks(pieces, lines):
    text = "".join(pieces).splitlines(keepends=True)
    return ("".join(text[start : start + lines]) for start in range(0, len(text), lines))


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (
            "".join(f">{i}\nAC\nGU\n\n" for i in range(30_000)) + ">b\nA!\n",
            120_001,
            "not a nucleotide",
        ),
        (STOCKHOLM.replace("//", ""), 11, "possibly incomplete"),
        (STOCKHOLM.replace("b G-", "b G"), 5, "length 4 but a has length 5"),
        (STOCKHOLM.replace(">a", ".a"), 6, "column 1: unbalanced '<'"),
        (gzip.compress(VIENNA.encode(), mtime=0)[:-9], 1, "possibly incomplete"),
        (">a\nAC!GU\n", 1, "not a nucleotide"),
        (">a\n\n", None, "every sequence"),
        (b"\x00\x01\x02", None, "binary"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_errors_give_file_line_and_cause(write, content, line, cause):
    path = write(content)
    with pytest.raises(InputError, match=cause) as caught:
        list(read(path))
    assert (caught.value.source, caught.value.line) == (str(path), line)
