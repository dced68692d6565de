"""Hits as features for a genome browser: GFF3 and BED."""

import re
from typing import TextIO

from knotalign.formats.records.names import row_name
from knotalign.methods.search.result import (
    Searched,
    evalue_text,
    hits_of,
)

# The Sequence Ontology's term for a match by similarity: a family may be a gene or a cis element.
_TYPE = "nucleotide_match"
_RESERVED_IN_SEQID = re.compile(r"[^a-zA-Z0-9.:^*$@!+_?|-]")
_RESERVED_IN_VALUE = re.compile(r"[%;=&,\x00-\x1f\x7f-\x9f]")


def _escaped(text: str, reserved: re.Pattern[str] = _RESERVED_IN_VALUE) -> str:
    """Percent-encode the reserved characters.

    >>> _escaped("5'&3'")
    "5'%263'"
    """
    return reserved.sub(lambda found: "%" + found[0].encode().hex("%").upper(), text)


def write_gff3(results: Searched, out: TextIO) -> None:
    out.write("##gff-version 3\n")
    for number, hit in enumerate(hits_of(results), 1):
        attributes = {
            "ID": f"hit{number}",
            "Name": _escaped(hit.query.name),
            "accession": _escaped(hit.query.accession),
            "evalue": evalue_text(hit),
            "missing_stems": ",".join(map(_escaped, hit.missing_stems)),
            "truncated": "" if hit.truncated == "no" else _escaped(hit.truncated),
        }
        columns = (
            *(_escaped(hit.target, _RESERVED_IN_SEQID), "knotalign", _TYPE),
            *(hit.start + 1, hit.end, f"{hit.score:.1f}", hit.strand, "."),
            ";".join(f"{tag}={value}" for tag, value in attributes.items() if value),
        )
        print(*columns, sep="\t", file=out)


def write_bed(results: Searched, out: TextIO) -> None:
    for hit in hits_of(results):
        name, score = row_name(hit.query.name), min(max(round(hit.score), 0), 1000)
        print(row_name(hit.target), hit.start, hit.end, name, score, hit.strand, sep="\t", file=out)
