"""The results of ``align``, in each of its output formats."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import count
from typing import TextIO

import numpy as np

from knotalign.formats.records import clustal, stockholm
from knotalign.formats.records.blocks import dashed
from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.fitting import Losses
from knotalign.formats.records.names import row_name
from knotalign.formats.tables import Fields, text_cell, write_json, write_tsv
from knotalign.methods.align.result import AlignedTarget, Posteriors
from knotalign.profile.model import Model
from knotalign.results.merging import Pile
from knotalign.rna.alphabet import encode
from knotalign.support.errors import warn

Runs = Iterable[tuple[Model, Iterable[AlignedTarget]]]

_FIELDS = (
    *("query", "target", "rank", "query_row", "target_row", "structure"),
    *("score", "bound", "proven", "log_partition", "pruned", "missing_5p", "missing_3p"),
)
_TITLES = {
    "json": "the structure field",
    "tsv": "the structure field",
    "vienna": "Vienna",
    "stockholm": "Stockholm",
    "fasta": "FASTA",
    "clustal": "plain Clustal",
}
_SMALLEST_POSTERIOR = 1e-9


def write_aligned(runs: Runs, format: str, out: TextIO, *, include_seed: bool = False) -> None:
    """Write the alignments to each query in turn."""
    losses = Losses(_TITLES[format])
    results = (found for _, aligned in runs for found in aligned)
    fields = (_fields(found, losses) for found in results)
    if format == "json":
        write_json(fields, out)
    elif format == "tsv":
        write_tsv(fields, _FIELDS, out, names=("query", "target"))
    elif format == "vienna":
        for found in results:
            target, structure = found.target, _brackets(found, losses)
            out.write(
                fasta_record(row_label(found), target.description, target.residues, structure)
            )
    else:
        for number, (query, aligned) in enumerate(runs, 1):
            if number == 2 and format == "fasta":
                warn("FASTA does not mark where each query's alignment ends; Stockholm does")
            losses.reduce(query.structure, None if format == "stockholm" else 0)
            losses.drop_breaks(query.consensus.breaks)
            with closing(Pile(query, include_seed=include_seed)) as pile:
                for found in aligned:
                    pile.add(found, row_label(found))
                _PILE_WRITERS[format](pile, out)
                if pile.renamed:
                    warn(f"added a suffix to names that an earlier row has too ({pile.renamed})")
    losses.report()


def _brackets(found: AlignedTarget, losses: Losses) -> str:
    return losses.reduce(found.structure, 1, encode(found.target.residues)).to_brackets()


def row_label(found: AlignedTarget) -> str:
    return row_name(found.target.name) + (f"_rank{found.rank}" if found.rank > 1 else "")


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


def write_stockholm(pile: Pile, out: TextIO) -> None:
    query = pile.query
    features = [("ID", row_name(query.name))]
    if query.accession:
        features.append(("AC", row_name(query.accession)))
    if query.gathering_bits is not None:
        features.append(("GA", f"{query.gathering_bits:g}"))
    if pile.pruned:
        features.append(("CC", "PP lines are posteriors over a pruned ensemble of alignments."))
    consensus = stockholm.consensus_lines(pile.structure())
    consensus.append(("#=GC RF", pile.consensus_line(query.consensus.residues)))

    def lines() -> Iterator[tuple[str, str]]:
        for row in pile.rows():
            yield row.name, row.residues
            if row.confidence is not None:
                yield f"#=GR {row.name} PP", row.confidence
        yield from consensus

    width = max(pile.name_width + len("#=GR  PP"), *(len(label) for label, _ in consensus))
    descriptions = ((name, "DE", text) for name, text in pile.descriptions())
    stockholm.lay_out(features, descriptions, lines(), width, out)


def _write_fasta(pile: Pile, out: TextIO) -> None:
    for row in pile.rows():
        out.write(fasta_record(row.name, row.description, dashed(row.residues)))


def _write_clustal(pile: Pile, out: TextIO) -> None:
    def rows() -> Iterator[tuple[str, str]]:
        return ((row.name, row.residues) for row in pile.rows())

    clustal.lay_out(rows, pile.length, pile.name_width, out)


_PILE_WRITERS: dict[str, Callable[[Pile, TextIO], None]] = {
    "stockholm": write_stockholm,
    "fasta": _write_fasta,
    "clustal": _write_clustal,
}


class PosteriorTable:
    """Tab-separated posteriors: for each query position, its matches and then its gap, as 0."""

    def __init__(self, out: TextIO) -> None:
        self._out = out
        out.write("query\ttarget\tquery_position\ttarget_position\tprobability\tentropy_bits\n")

    def recording(self, results: Iterable[AlignedTarget]) -> Iterator[AlignedTarget]:
        for found in results:
            if found.rank == 1:
                self.add(found.query.name, found.target.name, found.posteriors)
            yield found

    def add(self, query: str, target: str, posteriors: Posteriors | None) -> None:
        assert posteriors is not None
        names = f"{text_cell(query)}\t{text_cell(target)}"
        starts = np.searchsorted(posteriors.positions, range(posteriors.shape[0] + 1))
        for k, gap, entropy in zip(count(), posteriors.unmatched(), posteriors.entropy_bits()):
            own = slice(starts[k], starts[k + 1])
            matches = zip(posteriors.residues[own] + 1, posteriors.probabilities[own], strict=True)
            for residue, probability in (*matches, (0, gap)):
                if probability >= _SMALLEST_POSTERIOR:
                    self._out.write(
                        f"{names}\t{k + 1}\t{residue}\t{probability:.9g}\t{abs(entropy):.6f}\n"
                    )
