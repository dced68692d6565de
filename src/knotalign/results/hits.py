"""The results of ``search``, in each of its output formats."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import TextIO

from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.fitting import Losses
from knotalign.formats.records.names import row_name
from knotalign.formats.tables import Fields, write_json
from knotalign.methods.search.result import Hit, SearchResult
from knotalign.results import hit_features, hit_tables
from knotalign.results.aligned import write_stockholm
from knotalign.results.hit_tables import ends_along_strand, evalue_text
from knotalign.results.merging import Pile
from knotalign.rna.alphabet import encode
from knotalign.support.errors import warn
from knotalign.support.unique_names import UniqueNames

Results = Sequence[SearchResult]


def write_hits(results: Results, format: str, out: TextIO) -> None:
    """Write the hits of each query in turn."""
    _WRITERS[format](results, out)


def _hits(results: Results) -> Iterator[Hit]:
    return (hit for result in results for hit in result.hits)


def _write_json(results: Results, out: TextIO) -> None:
    losses = Losses("the structure field")
    write_json((_fields(hit, losses) for hit in _hits(results)), out)
    losses.report()


def _fields(hit: Hit, losses: Losses) -> Fields:
    return {
        "query": hit.query.name,
        "target": hit.target,
        "start": hit.start + 1,
        "end": hit.end,
        "strand": hit.strand,
        "score": round(hit.score, 3),
        "evalue": float(f"{hit.evalue:.4g}"),
        "sequence": hit.sequence,
        "structure": losses.reduce(hit.structure, 1, encode(hit.sequence)).to_brackets(),
        "missing_stems": list(hit.missing_stems),
        "truncated": hit.truncated != "no",
        "truncated_ends": [] if hit.truncated == "no" else hit.truncated.split("&"),
    }


def _label(hit: Hit) -> str:
    first, last = ends_along_strand(hit)
    return f"{row_name(hit.target)}/{first}-{last}"


def _summary(hit: Hit) -> str:
    scores = f"query={row_name(hit.query.name)} score={hit.score:.1f} evalue={evalue_text(hit)}"
    return " ".join((scores, *hit.description.split()))


def _write_fasta(results: Results, out: TextIO) -> None:
    with closing(UniqueNames()) as names:
        for hit in _hits(results):
            out.write(fasta_record(names.claim(_label(hit)), _summary(hit), hit.sequence))


def _write_stockholm(results: Results, out: TextIO) -> None:
    """One alignment for each query. That of a family without hits would have no rows."""
    empty = []
    for result in results:
        if not result.hits and len(result.query.seed.rows) > 1:
            empty.append(result.query.name)
            continue
        with closing(Pile(result.query)) as pile:
            for hit in result.hits:
                pile.add_row(_label(hit), _summary(hit), hit.sequence, hit.matches, hit.confidence)
                pile.pruned |= hit.confidence is not None
            write_stockholm(pile, out)
    if empty:
        others = f" and {len(empty) - 1} more" if len(empty) > 1 else ""
        warn(f"no hits, and so no alignment, for {empty[0]}{others}")


_WRITERS: dict[str, Callable[[Results, TextIO], None]] = {
    "table": hit_tables.write_report,
    "json": _write_json,
    "tblout": hit_tables.write_tblout,
    "gff3": hit_features.write_gff3,
    "bed": hit_features.write_bed,
    "stockholm": _write_stockholm,
    "fasta": _write_fasta,
}
