"""Hits as padded tables: a report to read, and the layout of Infernal's ``--tblout``."""

from collections.abc import Iterable, Iterator
from typing import TextIO

from knotalign.formats.records.names import row_name
from knotalign.formats.tables import write_table
from knotalign.methods.search.result import (
    Hit,
    Searched,
    SearchResult,
    ends_along_strand,
    evalue_text,
    hits_of,
    search_space,
)

INCLUSION_EVALUE = 0.01  # the most for a hit marked "!"; the default of Infernal's --incE
_REPORT_HEADER = (
    *("rank", "E-value", "score", "bias", "target", "start", "end", "strand"),
    *("truncated", "missing stems", "description"),
)
_TBLOUT_HEADER = (
    *("#target name", "accession", "query name", "accession", "mdl", "mdl from", "mdl to"),
    *("seq from", "seq to", "strand", "trunc", "pass", "gc", "bias", "score", "E-value", "inc"),
    "description of target",
)
_INFERNAL_PASS = {"no": 1, "5'": 2, "3'": 3, "5'&3'": 4}


def write_report(results: Iterable[SearchResult], out: TextIO) -> None:
    """For each query: the search space, its hits, and what each stage passed."""
    for number, result in enumerate(results):
        query = result.query
        accession = f" ({query.accession})" if query.accession else ""
        title = (
            f"{query.name}{accession}: {query.structure.length} positions, "
            f"{len(query.structure.pairs)} pairs, {len(query.structure.knot_pairs)} in knots"
        )
        out.write("\n\n" if number else "")
        write_table([[title], [search_space(result)]], out)
        out.write("\n")
        write_table([_REPORT_HEADER, *_report_rows(result)] if result.hits else [["no hits"]], out)
        out.write("\n")
        stages = ((s.name, s.threshold, f"{s.windows:,}", f"{s.residues:,}") for s in result.stages)
        write_table([("stage", "threshold", "windows passed", "residues passed"), *stages], out)


def _report_rows(result: SearchResult) -> Iterator[tuple[object, ...]]:
    for rank, hit in enumerate(result.hits, 1):
        yield (
            *(rank, evalue_text(hit), f"{hit.score:.1f}", f"{hit.bias:.1f}", hit.target),
            *(hit.start + 1, hit.end, hit.strand, hit.truncated, ",".join(hit.missing_stems)),
            hit.description,
        )


def write_tblout(results: Searched, out: TextIO) -> None:
    rows = [_tblout_row(hit) for hit in hits_of(results)]
    rule = ["-" * len(title) for title in _TBLOUT_HEADER]
    write_table([_TBLOUT_HEADER, ["#" + rule[0][1:], *rule[1:]], *rows], out)


def _tblout_row(hit: Hit) -> tuple[object, ...]:
    query = hit.query
    matched = (hit.matches >= 0).nonzero()[0] + 1
    gc = sum(map(hit.sequence.count, "GCS")) / len(hit.sequence)
    return (
        *(row_name(hit.target), "-", row_name(query.name)),
        query.accession and row_name(query.accession),
        *("cm", *(matched[[0, -1]] if len(matched) else "--")),
        *(*ends_along_strand(hit), hit.strand, hit.truncated, _INFERNAL_PASS[hit.truncated]),
        *(f"{gc:.2f}", f"{hit.bias:.1f}", f"{hit.score:.1f}", evalue_text(hit)),
        "!" if hit.evalue <= INCLUSION_EVALUE else "?",
        " ".join(hit.description.split()),
    )
