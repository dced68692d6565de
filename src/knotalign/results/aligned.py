"""The results of ``align``, in each of its output formats."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import TextIO

from knotalign.formats import tables
from knotalign.formats.records import clustal, stockholm
from knotalign.formats.records.blocks import dashed
from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.fitting import Losses
from knotalign.formats.tables import Fields
from knotalign.methods.align.merging import Aligned, MergedAlignment, by_query, row_label
from knotalign.methods.align.result import AlignedTarget
from knotalign.rna.alphabet import encode
from knotalign.support.errors import warn

_FIELDS = (
    *("query", "target", "rank", "query_row", "target_row", "structure"),
    *("score", "bound", "proven", "log_partition", "pruned", "missing_5p", "missing_3p"),
)
_MERGED_TITLES = {"stockholm": "Stockholm", "fasta": "FASTA", "clustal": "plain Clustal"}


def write_json(results: Aligned, out: TextIO) -> None:
    tables.write_json(_records(results), out)


def write_tsv(results: Aligned, out: TextIO) -> None:
    tables.write_tsv(_records(results), _FIELDS, out, names=("query", "target"))


def write_vienna(results: Aligned, out: TextIO) -> None:
    losses = Losses("Vienna")
    for found in _targets(results):
        target, structure = found.target, _brackets(found, losses)
        out.write(fasta_record(row_label(found), target.description, target.residues, structure))
    losses.report()


def write_merged(results: Aligned, out: TextIO, *, format: str, include_seed: bool = False) -> None:
    """One multiple alignment for each query."""
    losses = Losses(_MERGED_TITLES[format])
    for number, (query, aligned) in enumerate(by_query(results), 1):
        if number == 2 and format == "fasta":
            warn("FASTA does not mark where each query's alignment ends; Stockholm does")
        losses.reduce(query.structure, None if format == "stockholm" else 0)
        losses.drop_breaks(query.consensus.breaks)
        with closing(MergedAlignment(query, include_seed=include_seed)) as merged:
            for found in aligned:
                merged.add(found)
            _LAYOUTS[format](merged, out)
            merged.report_renamed()
    losses.report()


def _targets(results: Aligned) -> Iterator[AlignedTarget]:
    return (found for found in results if isinstance(found, AlignedTarget))


def _records(results: Aligned) -> Iterator[Fields]:
    losses = Losses("the structure field")
    yield from (_fields(found, losses) for found in _targets(results))
    losses.report()


def _brackets(found: AlignedTarget, losses: Losses) -> str:
    return losses.reduce(found.structure, 1, encode(found.target.residues)).to_brackets()


def _fields(found: AlignedTarget, losses: Losses) -> Fields:
    fields = {
        "query": found.query.name,
        "target": found.target.name,
        "rank": found.rank,
        "query_row": found.query_row,
        "target_row": found.target_row,
        "structure": _brackets(found, losses),
        "score": round(found.score, 9),
        "bound": None if found.bound is None else round(found.bound, 9),
        "proven": found.proven,
    }
    fields["missing_5p"], fields["missing_3p"] = found.missing_ends
    if found.log_partition is not None:
        fields |= {"log_partition": round(found.log_partition, 9), "pruned": found.pruned}
    return fields


def lay_out_stockholm(merged: MergedAlignment, out: TextIO) -> None:
    consensus = stockholm.consensus_lines(merged.structure())
    consensus.append(("#=GC RF", merged.consensus_line(merged.query.consensus.residues)))

    def lines() -> Iterator[tuple[str, str]]:
        for row in merged.rows():
            yield row.name, row.residues
            if row.confidence is not None:
                yield f"#=GR {row.name} PP", row.confidence
        yield from consensus

    width = max(merged.name_width + len("#=GR  PP"), *(len(label) for label, _ in consensus))
    descriptions = ((name, "DE", text) for name, text in merged.descriptions())
    stockholm.lay_out(merged.file_annotations(), descriptions, lines(), width, out)


def _lay_out_fasta(merged: MergedAlignment, out: TextIO) -> None:
    for row in merged.rows():
        out.write(fasta_record(row.name, row.description, dashed(row.residues)))


def _lay_out_clustal(merged: MergedAlignment, out: TextIO) -> None:
    def rows() -> Iterator[tuple[str, str]]:
        return ((row.name, row.residues) for row in merged.rows())

    clustal.lay_out(rows, merged.length, merged.name_width, out)


_LAYOUTS: dict[str, Callable[[MergedAlignment, TextIO], None]] = {
    "stockholm": lay_out_stockholm,
    "fasta": _lay_out_fasta,
    "clustal": _lay_out_clustal,
}
