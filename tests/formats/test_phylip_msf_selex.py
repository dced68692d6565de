"""PHYLIP, MSF, SELEX and A2M."""

import io
import shutil
import subprocess

import pytest
from Bio import Align, AlignIO

import knotalign
from knotalign import Alignment, InputError, KnotalignWarning
from knotalign.formats.reader import read_with_formats

A, B = "GGCGCAGUGGGCUAGCGCCACUCAAAAGCCCA", "GGCGCAGUGGGCUAGCGCCACU--AAAGCCCA"
MSF = """!!NA_MULTIPLE_ALIGNMENT 1.0

 MSF: 32 Type: N Check: 1 ..

 Name: a Len: 32 Check: 1 Weight: 1.00
 Name: b Len: 32 Check: 1 Weight: 1.00

//

"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "input.txt").write_text(text)
        return list(read_with_formats(path))

    return read


def tens(row):
    return " ".join(row[k : k + 10] for k in range(0, len(row), 10))


@pytest.mark.parametrize(
    ("body", "names"),
    [
        (f"AB001234  {tens(A)}\nAB001235  {tens(B)}\n", ("AB001234", "AB001235")),
        (f"Salmo gair{A}\nH. sapiens{B}\n", ("Salmo_gair", "H._sapiens")),
        (f"Taxon 1   {A}\nTaxon 2   {B}\n", ("Taxon_1", "Taxon_2")),
        (f"Escherichia_coli {A}\nb {B}\n", ("Escherichia_coli", "b")),
        (f"rat {A[:20]}\ncat {B[:20]}\n\n{A[20:]}\n{B[20:]}\n", ("rat", "cat")),
        (f"rat {A[:20]}\ncat {B[:20]}\n\nrat {A[20:]}\ncat {B[20:]}\n", ("rat", "cat")),
        (f"rat {A[:20]}\n{A[20:]}\ncat {B[:20]}\n{B[20:]}\n", ("rat", "cat")),
        (f"rat\n{A}\ncat\n{B}\n", ("rat", "cat")),
        (f"rat {A} 32\ncat {B} 30\n", ("rat", "cat")),
    ],
)
def test_each_kind_of_phylip(read, body, names):
    [(format, found)] = read(" 2 32\n" + body)
    assert (format, found.names, found.rows) == ("phylip", names, (A, B))


@pytest.mark.parametrize("format", ["phylip", "phylip-sequential", "phylip-relaxed"])
def test_phylip_as_biopython_writes_it(read, format):
    family = AlignIO.read(io.StringIO(f">tRNA_first\n{A * 4}\n>b\n{B * 4}\n"), "fasta")
    AlignIO.write([family, family], out := io.StringIO(), format)
    found = [(each.names, each.rows) for _, each in read(out.getvalue())]
    assert found == [(("tRNA_first", "b"), (A * 4, B * 4))] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 7\nx ACGU\nA CG\nC GG\nUUUUU\n", "ambiguous"),
        (f"2 32\na {A}\nb {B[:-1]}\n", r":3: b has length 31.* states 32"),
        (f"3 32\na {A}\nb {B}\n", "states 3 rows, but there are 2"),
        (f"2 32\na {A}\nb {'.' * 32}\n", "first row's residue"),
        ("2\na 0.0 1.5\nb 1.5 0.0\n", "distance matrix"),
        ("3\na\nb 1.5\nc 0.2 0.3\n", "distance matrix"),
        (f"{MSF}a {A}\nb {B[:20]}\n", "b has length 20.*possibly incomplete"),
        (f"{MSF}a {A}\nc {B}\n", ":11: no 'Name:' line"),
        ("#=RF xxxx\na    ACGU\nb    ACGU\n\na    ACGU\n", ":5: each block"),
        ("#=RF xxxx\na    ACGU\nb     ACGU\n", ":3: this row does not line up"),
    ],
)
def test_what_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "body",
    [
        f"a {tens(A)}\nb {tens(B)}\n",
        f"  1   20\na {A[:20]}\nb {B[:20]}\n\n  21  32\na {A[20:]}\nb {B[20:].replace('--', '.~')}",
    ],
)
def test_msf(read, body):
    [(format, found)] = read(MSF + body)
    assert (format, found.names, found.rows) == ("msf", ("a", "b"), (A, B))


def test_selex_with_structures(read):
    [(format, found)] = read(
        "# a comment\n#=ID hairpin\n#=SQ a 1.0 - - 0..0::0 the first\n\n"
        "#=RF xxx.x\n#=CS >>...\na    GGA.A\n#=SS >....\nb    GCAUA\n\n"
        "#=RF xxx\n#=CS .<<\na    ACC\n#=SS ..<\nb    AGC\n"
    )
    assert (format, found.name, found.rows) == ("selex", "hairpin", ("GGA.AACC", "GCAUAAGC"))
    assert found.structure.pairs == ((0, 7), (1, 6))
    assert found.row_structures["a"].pairs == ((0, 7),)
    assert found.column_annotations == {"RF": "xxx.xxxx"}
    assert next(found.sequences()).description == "the first"


def test_a_space_is_a_gap_in_selex(read):
    with pytest.warns(KnotalignWarning, match="as gaps in 2 rows"):
        [(_, found)] = read("#=RF xxxxxx\na      ACGU\nb    GG CG\n")
    assert found.rows == ("--ACGU", "GG-CG-")


def test_selex_without_markup_is_not_a_table_of_pieces(read):
    [(_, found)] = read(f"s1 {A[:20]}\ns2 {B[:20]}\n\ns1 {A[20:]}\ns2 {B[20:]}\n")
    assert (found.names, found.rows) == (("s1", "s2"), (A, B))


@pytest.mark.parametrize(
    "rows", [("GGacC-A", "uGGCUA", "G-gCUA"), (".GGacC-A", "uGG..CUA", ".G-g.CUA")]
)
def test_a2m_with_and_without_dots(read, tmp_path, rows):
    [(format, found)] = read("".join(f">s{k}\n{row}\n" for k, row in enumerate(rows)))
    assert (format, found.rows) == ("a2m", (".GGacC-A", "uGG..CUA", ".G-g.CUA"))
    assert found.column_annotations == {"RF": ".xx..xxx"}
    assert list(knotalign.read_alignments(tmp_path / "input.txt")) == [found]


@pytest.mark.parametrize("rows", [("GGacCA", "uGGCA"), ("acgu", "acguu"), ("GGaC", "GGCa")])
def test_soft_masked_fasta_is_no_alignment(read, rows):
    found = read("".join(f">s{k}\n{row}\n" for k, row in enumerate(rows)))
    assert [(format, each.residues) for format, each in found] == [
        ("fasta", row.upper()) for row in rows
    ]


@pytest.fixture(params=["convert", "align", "msa"])
def written(request, run, tmp_path):
    """A command's output in a format, and its rows as aligned FASTA has them."""
    targets, query = tmp_path / "targets.fa", tmp_path / "query.dbn"
    query.write_text(f">q\n{A}\n(((((..[[[[[..))))).......]]]]].\n")
    rows = (A, B) if request.param == "convert" else (A[:24] + "UUU" + A[24:], A[:20] + A[22:])
    targets.write_text(f">a_name_of_many_letters first\n{rows[0]}\n>b\n{rows[1]}\n")
    command = request.param, *[query] * (request.param == "align"), targets

    def written(suffix):
        run(*command, "-o", path := tmp_path / f"out.{suffix}")
        return path, run(*command, "--format", "fasta").out.upper().splitlines()[1::2]

    return written


@pytest.mark.parametrize("suffix", ["phy", "a2m"])
def test_biopython_and_knotalign_read_what_is_written(written, suffix):
    path, rows = written(suffix)
    if suffix == "phy":
        assert [str(row.seq) for row in AlignIO.read(path, "phylip-relaxed")] == rows
    else:
        assert list(Align.read(path, "a2m")) == rows
    [own] = knotalign.read_alignments(path)
    assert own.names[-2:] == ("a_name_of_many_letters", "b")
    assert [row.upper().replace(".", "-") for row in own.rows] == rows


@pytest.mark.skipif(not shutil.which("hmmbuild"), reason="needs HMMER")
@pytest.mark.parametrize(("suffix", "format"), [("phy", "phylip"), ("a2m", "a2m")])
def test_hmmer_reads_what_is_written(written, suffix, format):
    path, rows = written(suffix)
    saved = path.with_suffix(".sto")
    # Under the name .phy, HMMER takes ten characters for a name and does not look for more.
    path = path.rename(path.with_suffix(".txt"))
    told = ["--informat", format] * (format == "a2m")
    command = ["hmmbuild", "--rna", *told, "-O", saved, path.with_suffix(".hmm"), path]
    subprocess.run(command, check=True, capture_output=True)
    [theirs] = knotalign.read_alignments(saved)
    assert theirs.names[-2:] == ("a_name_of_many_letters", "b")
    assert [each.residues for each in theirs.sequences()] == [row.replace("-", "") for row in rows]


def test_a2m_takes_its_insert_columns_from_rf():
    family = Alignment(("a", "b"), ("gc-A", "G.UA"), column_annotations={"RF": "xx.x"})
    knotalign.write(family, out := io.StringIO(), format="a2m")
    assert out.getvalue() == ">a\nGC.A\n>b\nG-uA\n"
