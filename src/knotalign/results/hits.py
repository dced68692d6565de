"""The results of ``search`` and ``scan`` as JSON, as sequences and as alignments."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import groupby
from typing import TextIO

from knotalign.formats import tables
from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.fitting import Losses
from knotalign.formats.records.names import row_name
from knotalign.formats.tables import Fields
from knotalign.methods.scan.result import ScanResult
from knotalign.methods.search.result import (
    Hit,
    Searched,
    SearchResult,
    ends_along_strand,
    evalue_text,
    hits_of,
)
from knotalign.profile.model import Model, as_model
from knotalign.results.aligned import MERGED_TITLES, StyledAlignment
from knotalign.rna.alphabet import encode
from knotalign.support.errors import warn
from knotalign.support.unique_names import UniqueNames


def write_json(results: Searched, out: TextIO) -> None:
    losses = Losses("the structure field")
    tables.write_json((_fields(hit, losses) for hit in hits_of(results)), out)
    losses.report()


def write_annotation(results: Iterable[ScanResult], out: TextIO) -> None:
    """The JSON of a search, with what is known of each hit's family."""
    losses = Losses("the structure field")
    records = (
        {
            **_fields(hit, losses),
            "accession": hit.query.accession or None,
            "clan": result.clans.get(hit.query.name),
            "type": hit.query.type or None,
        }
        for result in results
        for hit in result.hits
    )
    tables.write_json(records, out)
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
        "antisense_of_better": hit.antisense_of_better,
        **({"round": hit.round} if hit.round else {}),
    }


def _label(hit: Hit) -> str:
    first, last = ends_along_strand(hit)
    return f"{row_name(hit.target)}/{first}-{last}"


def _summary(hit: Hit) -> str:
    scores = f"query={row_name(hit.query.name)} score={hit.score:.1f} evalue={evalue_text(hit)}"
    scores += " antisense_of_better=true" * hit.antisense_of_better
    return " ".join((scores, *hit.description.split()))


def write_fasta(results: Searched, out: TextIO, *, dnaout: bool = False) -> None:
    with closing(UniqueNames()) as names:
        for hit in hits_of(results):
            residues = hit.sequence.replace("U", "T") if dnaout else hit.sequence
            out.write(fasta_record(names.claim(_label(hit)), _summary(hit), residues))


def write_alignments(
    results: Searched,
    out: TextIO,
    *,
    format: str,
    dnaout: bool = False,
    matchonly: bool = False,
    noprob: bool = False,
) -> None:
    """One alignment for each query. That of a family without hits would have no rows."""
    empty = []
    losses = Losses(MERGED_TITLES[format])
    for query, hits in _by_query(results):
        if not hits and len(query.seed.rows) > 1:
            empty.append(query.name)
            continue
        with closing(StyledAlignment(query, False, dnaout, matchonly, noprob)) as merged:
            for hit in hits:
                merged.add_row(
                    _label(hit), _summary(hit), hit.sequence, hit.matches, hit.confidence
                )
                merged.pruned |= hit.confidence is not None
            merged.lay_out(format, losses, out)
    losses.report()
    if empty:
        others = f" and {len(empty) - 1} more" if len(empty) > 1 else ""
        warn(f"no hits, and so no alignment, for {empty[0]}{others}")


def write_families(results: Searched, out: TextIO, *, format: str, **style: bool) -> None:
    """The family that each search in rounds ended with, in the style of ``write_alignments``."""
    losses = Losses(MERGED_TITLES[format])
    for result in results:
        if isinstance(result, SearchResult) and result.family:
            model = as_model(result.family, use_rf=True)
            with closing(StyledAlignment(model, True, **style)) as merged:
                merged.lay_out(format, losses, out)
    losses.report()


def _by_query(results: Searched) -> Iterator[tuple[Model, list[Hit]]]:
    for source, run in groupby(results, lambda each: each.query if isinstance(each, Hit) else each):
        if isinstance(source, SearchResult):
            yield source.query, list(hits_of(run))
            continue
        families: dict[Model, list[Hit]] = {}
        for hit in hits_of(run):
            families.setdefault(hit.query, []).append(hit)
        yield from families.items()
