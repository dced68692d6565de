"""A repeated name is never renamed to the name of another record."""

import pytest
from inputs import QUERY

import knotalign
from knotalign import Sequence
from knotalign.formats.reader import read_alignments, read_collections, read_sequences
from knotalign.support.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::knotalign.KnotalignWarning")

NAMES, UNIQUE = ["c", "c", "c_2"], ["c", "c_3", "c_2"]
RESIDUES = ["GGGAAACCC", "GGGAAAACCC", "GGGAAAAACCC"]
FASTA = "".join(f">{name}\n{text}\n" for name, text in zip(NAMES, RESIDUES, strict=True))


@pytest.mark.parametrize(
    "record", [">{}\nGAC\n", ">{}\nGAC\n(.)\n", "# STOCKHOLM 1.0\n{} GAC\n//\n"]
)
def test_readers(write, record):
    path = write("".join(map(record.format, NAMES)))
    assert [each.name for each in read_sequences(path)] == UNIQUE
    (collection,) = read_collections(path)
    assert list(getattr(collection, "names", None) or (s.name for s in collection)) == UNIQUE
    if record[0] == ">":
        assert [each.name for each in knotalign.read(path)] == UNIQUE
        assert list(next(read_alignments(path)).names) == UNIQUE


def test_the_other_record_may_come_much_later(write):
    between = "".join(f">n{k}\n{'A' * 60}\n" for k in range(6000))
    names = [each.name for each in read_sequences(write(f">c\nA\n>c\nC\n{between}>c_2\nG\n"))]
    assert (names[:2], names[-1], len(names)) == (["c", "c_3"], "c_2", 6003)


def test_bad_input_is_raised_in_its_turn(write):
    stream = read_sequences(write("# STOCKHOLM 1.0\nc GAC\n//\n" * 3 + "# STOCKHOLM 1.0\nd GAC\n"))
    assert [next(stream).name for _ in range(3)] == ["c", "c_2", "c_3"]
    with pytest.raises(InputError, match="incomplete"):
        next(stream)


def test_commands(run, write):
    path = write(FASTA)
    assert [each["name"] for each in run("fold", path, "--format", "json").records()] == UNIQUE
    assert [r["target"] for r in run("align", QUERY, path, "--format", "json").records()] == UNIQUE


def test_python():
    sequences = list(map(Sequence, NAMES, RESIDUES))
    assert list(knotalign.msa(sequences).names) == UNIQUE
    (query,) = knotalign.read(QUERY)
    merged = knotalign.merge(knotalign.align(query, sequences))
    assert list(merged.names[1:]) == UNIQUE
