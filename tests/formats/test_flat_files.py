"""GenBank and EMBL."""

import gzip
import io
import random

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from samples import RESIDUES, SAMPLES

from knotalign import InputError, read_sequences

GENBANK, EMBL = SAMPLES["genbank"], SAMPLES["embl"]
ORIGIN = "ORIGIN      \n        1 ggcgcagtgg gctagcgcca\n       21 ctcaaaagcc ca\n"


def records(path):
    return [(each.name, each.description, each.residues) for each in read_sequences(path)]


@pytest.mark.parametrize("format", ["genbank", "embl"])
@pytest.mark.parametrize(
    "saved", [str.encode, lambda text: gzip.compress(text.replace("\n", "\r\n").encode())]
)
def test_what_biopython_writes_is_read(format, saved, write):
    rng = random.Random(1)
    given = [
        SeqRecord(
            Seq("".join(rng.choices("ACGTN", k=length))),
            f"AB{length}.3",
            f"locus{length}",
            " ".join(["A long description"] * 9),
            features=[
                SeqFeature(SimpleLocation(0, 1), "gene", qualifiers={"note": "ORIGIN " * 40})
            ],
            annotations={"molecule_type": "DNA", "comment": "ORIGIN\n//\nLOCUS a\nVERSION b.1"},
        )
        for length in (1, 60, 300_001)
    ]
    SeqIO.write(given, text := io.StringIO(), format)
    expected = [(each.id, each.description, str(each.seq)) for each in given]
    assert records(write(saved(text.getvalue()))) == expected


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (GENBANK, "X1.2"),
        (GENBANK.removesuffix("//\n"), "X1.2"),
        ("GBBCT1.SEQ   Genetic Sequence Data Bank\n\n" + GENBANK, "X1.2"),
        ("".join(f"  {line}\n" for line in GENBANK.splitlines()), "X1.2"),
        (GENBANK.replace("     X1.2", ""), "a"),
        (GENBANK.replace("     X1.2", "").replace("a   12", "NODE_1_cov_3.512"), "NODE_1_cov_3.5"),
        (GENBANK.partition("\n")[2], "X1.2"),
        (EMBL, "X1.2"),
        (EMBL.replace("X1; SV 2;", "old   standard;").replace("XX", "SV   U3.1"), "U3.1"),
        (EMBL.replace("XX", "AC * _contig").replace("X1; SV 2;", "XXX; XXX;"), "_contig"),
    ],
)
def test_the_name_is_the_versioned_accession_or_else_the_locus(text, name, write):
    assert records(write(text)) == [(name, "The first record", RESIDUES)]


@pytest.mark.parametrize("end", ["", "//\n"])
def test_a_pasted_origin_block_is_one_record(end, write):
    assert records(write(ORIGIN + end)) == [("sequence_1", "", "GGCGCAGTGGGCTAGCGCCACTCAAAAGCCCA")]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (GENBANK + GENBANK[: GENBANK.index(" gg\n")], 10, "has 10 of the 12 residues"),
        (GENBANK[: GENBANK.index("ORIGIN")], 1, "has 0 of the 12 residues"),
        (EMBL[: EMBL.index(" gg ")], 1, "has 10 of the 12 residues"),
        (GENBANK.removesuffix("//\n") + GENBANK, 9, "no '//'"),
        (GENBANK[: GENBANK.index("ORIGIN")] + GENBANK, 7, "no '//'"),
        (GENBANK[: GENBANK.index("ORIGIN")] + "CONTIG      join(A1.1:1..12)\n//\n", 1, "contigs"),
        (EMBL[: EMBL.index("SQ")] + "CO   join(A1.1:1..12)\n//\n", 1, "contigs"),
        (GENBANK.replace("12 bp", "12 aa"), 1, "protein"),
        (GENBANK + ">b\nACGU\n", 10, "must start with LOCUS"),
    ],
)
def test_a_record_without_its_whole_sequence_is_refused(text, line, cause, write):
    with pytest.raises(InputError, match=cause) as caught:
        records(write(text))
    assert caught.value.line == line
