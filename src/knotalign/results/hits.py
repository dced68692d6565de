"""The results of ``search``, in each of its output formats."""

from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from typing import TextIO

from knotalign.formats import tables
from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.fitting import Losses
from knotalign.formats.records.names import row_name
from knotalign.formats.tables import Fields
from knotalign.methods.align.merging import MergedAlignment
from knotalign.methods.search.result import Hit, Searched, ends_along_strand, evalue_text, hits_of
from knotalign.profile.model import Model
from knotalign.results.aligned import lay_out_stockholm
from knotalign.rna.alphabet import encode
from knotalign.support.errors import warn
from knotalign.support.unique_names import UniqueNames


def write_json(results: Searched, out: TextIO) -> None:
    losses = Losses("the structure field")
    tables.write_json((_fields(hit, losses) for hit in hits_of(results)), out)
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


def write_fasta(results: Searched, out: TextIO) -> None:
    with closing(UniqueNames()) as names:
        for hit in hits_of(results):
            out.write(fasta_record(names.claim(_label(hit)), _summary(hit), hit.sequence))


def write_stockholm(results: Searched, out: TextIO) -> None:
    """One alignment for each query. That of a family without hits would have no rows."""
    empty = []
    for query, hits in _by_query(results):
        if not hits and len(query.seed.rows) > 1:
            empty.append(query.name)
            continue
        with closing(MergedAlignment(query)) as merged:
            for hit in hits:
                merged.add_row(
                    _label(hit), _summary(hit), hit.sequence, hit.matches, hit.confidence
                )
                merged.pruned |= hit.confidence is not None
            lay_out_stockholm(merged, out)
    if empty:
        others = f" and {len(empty) - 1} more" if len(empty) > 1 else ""
        warn(f"no hits, and so no alignment, for {empty[0]}{others}")


def _by_query(results: Searched) -> Iterator[tuple[Model, list[Hit]]]:
    for source, run in groupby(results, lambda each: each.query if isinstance(each, Hit) else each):
        yield source if isinstance(source, Model) else source.query, list(hits_of(run))
