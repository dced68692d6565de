import io
import json
from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import pytest

import knotalign
from knotalign import Alignment, KnotalignWarning, Structure, read, read_sequences
from knotalign.methods.search.result import Hit, SearchResult, Stage
from knotalign.profile.model import as_model

KNOT = "((.[[.)).]]"
FAMILY = as_model(
    Alignment(
        ("a", "b"),
        ("GGACCACCAGG", "GCACGAGCACG"),
        Structure.from_brackets(KNOT),
        file_annotations=(("ID", "knot"), ("AC", "RF1"), ("GA", "12.5")),
    )
)
WHOLE = Hit(
    query=FAMILY,
    target="chr1",
    description="first one",
    start=100,
    end=112,
    strand="-",
    score=31.26,
    bias=0.5,
    evalue=1.234e-7,
    sequence="GGATCCACCAGG",
    matches=np.array([0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11], np.int32),
    confidence=np.full(12, 0.9, np.float32),
    missing_stems=(),
    truncated="no",
)
CUT = replace(
    WHOLE,
    description="",
    start=0,
    end=8,
    strand="+",
    score=-2.0,
    evalue=3.0,
    sequence="CCACCAGG",
    matches=np.array([-1, -1, -1, *range(8)], np.int32),
    confidence=None,
    missing_stems=("1-2:7-8",),
    truncated="5'",
)
ODD_TEXT = "#a b;c=d,e%f&\t\x1b\né"
ODD = replace(WHOLE, target=ODD_TEXT, description=ODD_TEXT, query=replace(FAMILY, name=ODD_TEXT))


def result(*hits):
    stages = (Stage("ungapped", "P <= 0.3", 1234, 56789),)
    return SearchResult(hits[0].query if hits else FAMILY, hits, 2, 5000, 0.01, stages)


def written(format, *results):
    out = io.StringIO()
    knotalign.write(results, out, format=format, result_type=knotalign.SearchResult)
    return out.getvalue()


def rows(format, *hits, separator=None):
    lines = written(format, result(*hits)).splitlines()
    return [line.split(separator) for line in lines if not line.startswith("#")]


def test_json_counts_from_one_and_keeps_the_knot():
    whole, cut = map(json.loads, written("json", result(WHOLE, CUT)).splitlines())
    assert whole == {
        **{"query": "knot", "target": "chr1", "start": 101, "end": 112, "strand": "-"},
        **{"score": 31.26, "evalue": 1.234e-7, "sequence": "GGATCCACCAGG"},
        **{"structure": "((..[[.)).]]", "missing_stems": []},
        **{"truncated": False, "truncated_ends": [], "antisense_of_better": False},
    }
    assert (cut["structure"], cut["missing_stems"]) == ("((....))", ["1-2:7-8"])
    assert (cut["truncated"], cut["truncated_ends"]) == (True, ["5'"])


def test_tblout_runs_backwards_on_the_minus_strand():
    assert [" ".join(row) for row in rows("tblout", WHOLE, CUT)] == [
        "chr1 - knot RF1 cm 1 11 112 101 - no 1 0.67 0.5 31.3 1.2e-07 ! first one",
        "chr1 - knot RF1 cm 4 11 1 8 + 5' 2 0.75 0.5 -2.0 3 ? -",
    ]


def test_gff3():
    assert written("gff3", result()) == "##gff-version 3\n"
    whole, cut = rows("gff3", WHOLE, CUT, separator="\t")
    assert whole[:8] == ["chr1", "knotalign", "nucleotide_match", "101", "112", "31.3", "-", "."]
    assert whole[8] == "ID=hit1;Name=knot;accession=RF1;evalue=1.2e-07"
    assert cut[8].endswith(";missing_stems=1-2:7-8;truncated=5'")


def test_gff3_ids_are_unique_across_queries():
    text = written("gff3", result(WHOLE), result(WHOLE))
    assert text.count("ID=hit1;") == text.count("ID=hit2;") == 1


def test_bed_counts_from_zero_and_clamps_the_score():
    assert rows("bed", WHOLE, CUT, replace(WHOLE, score=1500.0), separator="\t") == [
        ["chr1", "100", "112", "knot", "31", "-"],
        ["chr1", "0", "8", "knot", "0", "+"],
        ["chr1", "100", "112", "knot", "1000", "-"],
    ]


def test_fasta_names_stay_unique_when_two_queries_hit_one_place(write):
    hits = list(read_sequences(write(written("fasta", result(WHOLE, CUT), result(WHOLE)))))
    assert [hit.name for hit in hits] == ["chr1/112-101", "chr1/1-8", "chr1/112-101_2"]
    assert hits[0].residues == WHOLE.sequence
    assert hits[0].description == "query=knot score=31.3 evalue=1.2e-07 first one"


def test_stockholm_is_a_query_again(write):
    (alignment,) = read(write(written("stockholm", result(WHOLE, CUT))))
    assert alignment.names == ("chr1/112-101", "chr1/1-8")
    assert alignment.rows == ("GGAtCCACCAGG", "---.CCACCAGG")
    assert alignment.residue_annotations == {("chr1/112-101", "PP"): "9" * 12}
    again = as_model(alignment, use_rf=True)
    assert (again.structure.to_brackets(), again.gathering_bits) == (KNOT, 12.5)


def test_stockholm_leaves_out_a_family_without_hits():
    with pytest.warns(KnotalignWarning, match="no hits, and so no alignment, for knot"):
        assert written("stockholm", result(), result(WHOLE)).count("//\n") == 1


def test_table_gives_search_space_hits_and_stages():
    lines = [" ".join(line.split()) for line in written("table", result(CUT), result()).split("\n")]
    assert lines[0] == "knot (RF1): 11 positions, 4 pairs, 2 in knots"
    assert lines[1] == "search space 0.01 Mb; read 5,000 nt in 2 sequences"
    assert "1 3 -2.0 0.5 chr1 1 8 + 5' 1-2:7-8 -" in lines
    assert lines.count("ungapped P <= 0.3 1,234 56,789") == 2
    assert lines.count("no hits") == 1


def test_odd_names_stay_in_their_fields(write):
    with pytest.warns(KnotalignWarning, match="GFF3 must escape characters in 1 sequence name"):
        ((seqid, *_, attributes),) = rows("gff3", ODD, separator="\t")
    values = dict(pair.split("=") for pair in attributes.split(";"))
    assert unquote(seqid) == unquote(values["Name"]) == ODD_TEXT
    assert seqid.startswith("%23a%20b%3Bc")
    with pytest.warns(KnotalignWarning, match="BED cannot hold 1 sequence name"):
        assert [len(row) for row in rows("bed", ODD)] == [6]
    assert [row[7:10] for row in rows("tblout", ODD)] == [["112", "101", "-"]]
    assert json.loads(written("json", result(ODD)))["target"] == ODD_TEXT
    assert "\x1b" not in written("table", result(ODD))
    for format in ("fasta", "stockholm"):
        (sequence,) = read_sequences(write(written(format, result(ODD))))
        assert sequence.residues == ODD.sequence
