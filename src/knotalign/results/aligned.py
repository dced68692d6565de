"""The results of ``align``, in each of its output formats."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from knotalign.formats import tables
from knotalign.formats.records import a2m, clustal, phylip, stockholm
from knotalign.formats.records.blocks import dashed
from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.fitting import Losses
from knotalign.formats.tables import Fields
from knotalign.methods.align.merging import (
    Aligned,
    MergedAlignment,
    by_query,
    row_description,
    row_label,
    with_missing_ends,
)
from knotalign.methods.align.result import AlignedTarget
from knotalign.profile.model import Model
from knotalign.rna.alphabet import encode
from knotalign.support.errors import warn

_FIELDS = (
    *("query", "target", "rank", "query_row", "target_row", "structure"),
    *("score", "bound", "proven", "log_partition", "pruned", "missing_5p", "missing_3p"),
    *("bits", "unrelated"),
)
MERGED_TITLES = {
    "stockholm": "Stockholm",
    "fasta": "FASTA",
    "clustal": "plain Clustal",
    "a2m": "A2M",
    "phylip": "PHYLIP",
}


def write_json(results: Aligned, out: TextIO) -> None:
    tables.write_json(_records(results), out)


def write_tsv(results: Aligned, out: TextIO) -> None:
    tables.write_tsv(_records(results), _FIELDS, out, rows=("query_row", "target_row"))


def write_vienna(results: Aligned, out: TextIO) -> None:
    losses = Losses("Vienna")
    for found in _targets(results):
        target, structure = found.target, _brackets(found, losses)
        out.write(
            fasta_record(row_label(found), row_description(found), target.residues, structure)
        )
    losses.report()


class StyledAlignment(MergedAlignment):
    """With T for U, without its insertions or without its posteriors, as ``cmalign`` can write."""

    def __init__(
        self, query: Model, include_seed: bool, dnaout: bool, matchonly: bool, noprob: bool
    ) -> None:
        self._letters = str.maketrans({"U": "T"} if dnaout else {})
        self._matchonly, self._noprob = matchonly, noprob
        super().__init__(query, include_seed=include_seed)

    def add_row(
        self,
        name: str,
        description: str,
        residues: str,
        matches: NDArray[np.int32],
        confidence: NDArray[np.float32] | None = None,
        structure: str | None = None,
        bits: float | None = None,
    ) -> None:
        confidence = None if self._noprob else confidence
        if self._matchonly:
            kept = matches[matches >= 0]
            residues = "".join(residues[k] for k in kept.tolist())
            confidence = None if confidence is None else confidence[kept]
            matches = np.where(matches >= 0, np.cumsum(matches >= 0) - 1, -1).astype(np.int32)
        super().add_row(
            name,
            description,
            residues.translate(self._letters) if self._letters else residues,
            matches,
            confidence,
            structure,
            bits,
        )

    def consensus_line(self, symbols: str) -> str:
        return super().consensus_line(symbols.translate(self._letters))

    def lay_out(self, format: str, losses: Losses, out: TextIO) -> None:
        self.pruned &= not self._noprob
        losses.reduce(self.query.structure, None if format == "stockholm" else 0)
        losses.drop_breaks(self.query.consensus.breaks)
        _LAYOUTS[format](self, out)


def write_merged(
    results: Aligned,
    out: TextIO,
    *,
    format: str,
    include_seed: bool = False,
    dnaout: bool = False,
    matchonly: bool = False,
    noprob: bool = False,
) -> None:
    """One multiple alignment for each query."""
    losses = Losses(MERGED_TITLES[format])
    for number, (query, aligned) in enumerate(by_query(results), 1):
        if number == 2 and format in ("fasta", "a2m"):
            warn("FASTA does not mark where each query's alignment ends; Stockholm does")
        with closing(StyledAlignment(query, include_seed, dnaout, matchonly, noprob)) as merged:
            for found in aligned:
                merged.add(found)
            merged.lay_out(format, losses, out)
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
    fields["bits"] = None if found.bits is None else round(found.bits, 2)
    fields["unrelated"] = found.unrelated
    if found.log_partition is not None:
        fields |= {"log_partition": round(found.log_partition, 9), "pruned": found.pruned}
    if found.banded:
        fields["banded"] = True
    return fields


def lay_out_stockholm(merged: MergedAlignment, out: TextIO) -> None:
    consensus = stockholm.consensus_lines(merged.structure())
    consensus.append(("#=GC RF", merged.consensus_line(merged.query.consensus.residues)))

    def lines() -> Iterator[tuple[str, str]]:
        for row in merged.rows():
            yield row.name, with_missing_ends(row.residues)
            if row.structure is not None:
                yield f"#=GR {row.name} SS", row.structure
            if row.confidence is not None:
                yield f"#=GR {row.name} PP", row.confidence
        yield from consensus

    width = max(merged.name_width + len("#=GR  PP"), *(len(label) for label, _ in consensus))
    stockholm.lay_out(merged.file_annotations(), merged.sequence_annotations(), lines(), width, out)


def _lay_out_fasta(merged: MergedAlignment, out: TextIO) -> None:
    for row in merged.rows():
        out.write(fasta_record(row.name, row.description, dashed(row.residues)))


def _lay_out_clustal(merged: MergedAlignment, out: TextIO) -> None:
    def rows() -> Iterator[tuple[str, str]]:
        return ((row.name, row.residues) for row in merged.rows())

    clustal.lay_out(rows, merged.length, merged.name_width, out)


def _lay_out_a2m(merged: MergedAlignment, out: TextIO) -> None:
    rows = ((row.name, row.description, row.residues) for row in merged.rows())
    a2m.lay_out(rows, merged.consensus_line(merged.query.consensus.residues), out)


def _lay_out_phylip(merged: MergedAlignment, out: TextIO) -> None:
    rows = ((row.name, row.residues) for row in merged.rows())
    phylip.lay_out(rows, sum(1 for _ in merged.rows()), merged.length, merged.name_width, out)


_LAYOUTS: dict[str, Callable[[MergedAlignment, TextIO], None]] = {
    "stockholm": lay_out_stockholm,
    "fasta": _lay_out_fasta,
    "clustal": _lay_out_clustal,
    "a2m": _lay_out_a2m,
    "phylip": _lay_out_phylip,
}
