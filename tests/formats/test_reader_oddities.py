"""Input as people really have it."""

import bz2
import gzip
import io
import lzma

import pytest
from samples import RESIDUES, SAMPLES

from knotalign import InputError, KnotalignWarning, Structure, read, read_alignments, read_sequences
from knotalign.formats import source
from knotalign.formats.reader import read_with_formats
from knotalign.support import limits

SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "cr-cr-lf": lambda text: text.replace("\n", "\r\r\n"),
    "no-final-newline": str.rstrip,
    "blank-lines-around": lambda text: f"\n\n{text}\n \n",
    "lower-case": lambda text: text.replace(RESIDUES, RESIDUES.lower()),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip-of-utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}


def summary(path):
    return [
        (each.name, each.residues, each.structure and each.structure.to_brackets())
        for each in read_sequences(path)
    ]


@pytest.mark.filterwarnings("ignore::knotalign.KnotalignWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_format_and_content_do_not_depend_on_how_a_file_was_saved(write, name):
    expected = list(read_sequences(write(SAMPLES[name])))
    for way, save in SAVED.items():
        if (name, way) == ("a2m", "lower-case"):  # its case marks the insertions
            continue
        path = write(save(SAMPLES[name]), "wrong.docx")
        assert next(read_with_formats(path))[0] == name, way
        assert list(read_sequences(path)) == expected, way


@pytest.mark.parametrize("size", [1, 2, 3, 7, 64, 1 << 16])
def test_blocks_may_end_anywhere(write, monkeypatch, size):
    monkeypatch.setattr(source, "_BLOCK_BYTES", size)
    record = ">a{0} é\nAC\nGU\n>b{0}\nGGAACC\n<<..\n>>\n\n>c{0}\nACGU\n>d{0}\nGAC\n>.<\n"
    text = "".join(map(record.format, range(40)))
    found = summary(write(text.replace("\n", "\r\r\n")))
    assert [each[1:] for each in found] == 40 * [
        ("ACGU", None),
        ("GGAACC", "((..))"),
        ("ACGU", None),
        ("GAC", "(.)"),
    ]
    with pytest.raises(InputError) as caught:
        summary(write((text + ">e\nA\n>f\nA!\n").replace("\n", "\r\r\n")))
    assert caught.value.line == text.count("\n") + 3


def test_compressed_standard_input(monkeypatch):
    pipe = io.BufferedReader(io.BytesIO(gzip.compress(b">a\nACGU\n")))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(pipe))
    assert summary("-") == [("a", "ACGU", None)]


def test_latin_1_description(write):
    assert next(read(write(">a Müller\nA\n".encode("latin-1")))).description == "Müller"


ACCEPTED = {
    "T": (">a\nACGT\n", [("a", "ACGT", None)]),
    "IUPAC": (">a\nRYKMSWBDHVNNNN\n", [("a", "RYKMSWBDHVNNNN", None)]),
    "numbers": (">a\n  1 acg uac 6\n  7 gg 8\n", [("a", "ACGUACGG", None)]),
    "low complexity": (">a\nAAAAAAAAAA\n", [("a", "A" * 10, None)]),
    "long name": (f">../{'x|;' * 200}\nA\n", [(f"../{'x|;' * 200}", "A", None)]),
    "joined files": ("\ufeff>a\nA\n\ufeff>b\nC\n", [("a", "A", None), ("b", "C", None)]),
    "no header": (
        "GAC\n...\nGAAC\n(..)\n",
        [("sequence_1", "GAC", "..."), ("sequence_2", "GAAC", "(..)")],
    ),
    "one on each line": ("AC\nACGU\n", [("sequence_1", "AC", None), ("sequence_2", "ACGU", None)]),
    "odd pairs": (">a\nAAAA\n(())\n", [("a", "AAAA", "(())")]),
    "unpaired": (">a\nACGU\nAC\n....\n..\n", [("a", "ACGUAC", "......")]),
    "no energy": (">a\nACGU\n.... (  0.00)\n", [("a", "ACGU", "....")]),
    "ensemble": (
        ">a\nGGAACC\n((..)) ( -1.00)\n{(,.)} [ -1.20]\n.(..). { -0.50 d=1.00}\n"
        "((..)) { -1.00 MEA=5.00}\n frequency of mfe structure in ensemble 0.5; diversity 1.2\n",
        [("a", "GGAACC", "((..))")],
    ),
    "bpRNA": ("#Name: a\n#Length: 3\n#PageNumber: 1\nGAC\n(.)\n", [("a", "GAC", "(.)")]),
    "wrapped letters": (">a\nGGG\nCCC\n.A.\n(a)\n", [("a", "GGGCCC", ".(.[)]")]),
    "RNAstructure": ("> ENERGY = -3.4  a\nGAC\n(.)\n", [("a", "GAC", "(.)")]),
    "LocARNA": (">a\nGGACC\n.(x). #S\n((.)) #FS\n..AB. #1\n", [("a", "GGACC", "((.))")]),
    "constraint": (">a\nGGACC\n.(x). #S\n", [("a", "GGACC", ".(.).")]),
    "old brackets": (">a\nGGACC\n>>.<<\n", [("a", "GGACC", "((.))")]),
    "wrapped FASTQ": ("@a\nAC\nG.\n+\n@I\n+I\n", [("a", "ACGN", None)]),
}


@pytest.mark.parametrize("case", ACCEPTED)
def test_read_without_a_warning(write, case):
    text, expected = ACCEPTED[case]
    assert summary(write(text)) == expected


MENDED = {
    "modified": (">a\nGΨIPZC\n", "modified residues", [("a", "GUAUNC", None)]),
    "modified row": ("# STOCKHOLM 1.0\na GΨ-I\n//\n", "modified", [("a", "GUA", None)]),
    "wrapped": ("ACGU\nAC\n", "one wrapped", [("sequence_1", "ACGUAC", None)]),
    "duplicate": (">a\nA\n>a\nC\n", "repeated name", [("a", "A", None), ("a_2", "C", None)]),
    "empty": (">a\n>b\n--\n>c\nA\n", r"2 records \(a, b\)", [("c", "A", None)]),
    "half pair": (">a\nGGA-C\n((.))\n", "removed the gaps", [("a", "GGAC", "(..)")]),
    "dots as gaps": (">a\nACGU\n....\nAC\n", "removed the gaps", [("a", "ACGUAC", None)]),
    "suboptimal": (
        ">a\nGAAC  -1.00   2.00\n(..)  -1.00\n....   0.00\n",
        "repeated name",
        [("a", "GAAC", "(..)"), ("a_2", "GAAC", "....")],
    ),
}


@pytest.mark.parametrize("case", MENDED)
def test_mended_with_one_warning(write, case):
    text, message, expected = MENDED[case]
    with pytest.warns(KnotalignWarning, match=message) as caught:
        assert summary(write(text)) == expected
    assert len(caught) == 1


REFUSED = {
    "empty": (" \n", None, "empty"),
    "comments": ("# nothing\n", None, "no sequences"),
    "binary": (b"\x7fELF\0\0\1", None, "binary"),
    "binary later": (b">a\n" + b"ACGU\n" * 300 + b"\0\0", 302, "binary"),
    "docx": (b"PK\x03\x04\x14\0", None, "word-processor"),
    "doc": (b"\xd0\xcf\x11\xe0\0", None, "word-processor"),
    "rtf": (r"{\rtf1 >a}", None, "word-processor"),
    "GenBank": ("LOCUS       a\n", 1, "possibly incomplete"),
    "protein": (">a\nMKLVFFAEDVGSNKGAIIGLMVGGVV\n", 1, "a: this looks like protein"),
    "collagen": (">a\nGPAGAPGTAGEAGPQGATGLAGAPGA\n", 1, "protein"),
    "lengths": (">a\nGGACC\n((.).)\n", 3, "length 6 but the sequence has length 5"),
    "short dots": (">a\nGGACC\n...\n", 3, "length 3 but the sequence has length 5"),
    "unbalanced": (">a\nGGACC\n(.]..\n", 3, "column 3: unbalanced ']'"),
    "one-sided": ("1 G 3\n2 A 0\n3 C 2\n", ..., "3"),
    "out of range": ("1 G 9\n2 A 0\n3 C 0\n", ..., "9"),
    "moved break": (">a\nGG&CC\n(&())\n", 3, "'&' is not where"),
    "empty strand": (">a\nGG&\n", 1, "strand break"),
    "cut FASTQ": ("@a\nACGU\n+\nII", 1, "possibly incomplete"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused_with_the_cause(write, case):
    content, line, cause = REFUSED[case]
    path = write(content)
    with pytest.raises(InputError) as caught:
        list(read(path))
    assert cause in caught.value.cause
    assert caught.value.source == str(path)
    assert caught.value.line if line is ... else caught.value.line == line


def test_strand_breaks_survive_mending_but_enter_no_alignment(write):
    path = write(">a\nG-G&CC\n(.(&))\n" * 2)
    with pytest.warns(KnotalignWarning):
        assert [(each.residues, each.breaks) for each in read(path)] == [("GGCC", (2,))] * 2
    with pytest.raises(InputError, match="two strands"):
        list(read_alignments(path))


def test_ragged_alignment(write):
    with pytest.raises(InputError, match="b has length 2 but a has length 3"):
        list(read_alignments(write(">a\nA-C\n>b\nAC\n")))


def test_more_layers_than_symbols():
    with pytest.raises(InputError, match="more than 30 layers"):
        Structure(62, [(i, i + 31) for i in range(31)]).to_brackets()


def test_depth_and_many_separate_knots_are_no_obstacle():
    assert len(Structure.from_brackets("(" * 20_000 + ")" * 20_000).without_knots().pairs) == 20_000
    assert len(Structure.from_brackets("([)]" * 3000).knot_pairs) == 3000


def test_too_many_crossing_pairs_are_refused():
    tangle = Structure.from_brackets("".join(symbol * 2501 for symbol in "([)]"))
    with pytest.raises(InputError, match="5,002 crossing pairs"):
        tangle.without_knots()


@pytest.mark.parametrize(
    ("limit", "text"),
    [
        ("LINE_LENGTH", ">a\nACGU\n" + "A" * 5000),
        ("PAIRS", ">a\n" + "A" * 4002 + "\n" + "()" * 2001),
        ("ROWS", ">\nA\n" * 2001),
    ],
    ids=["line", "pairs", "rows"],
)
def test_limits_are_enforced(write, monkeypatch, limit, text):
    monkeypatch.setattr(limits, limit, 2000)
    with pytest.raises(InputError, match="limit of 2,000") as caught:
        list(read_alignments(write(text)))
    assert caught.value.line


def test_query_limits():
    limits.check_query(limits.QUERY_LENGTH, limits.QUERY_PAIRS)
    for length, pairs in ((limits.QUERY_LENGTH + 1, 0), (10, limits.QUERY_PAIRS + 1)):
        with pytest.raises(InputError, match="in a query"):
            limits.check_query(length, pairs)
