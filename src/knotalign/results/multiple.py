"""The result of ``msa``, in each of its output formats."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TextIO

from knotalign.formats import tables
from knotalign.formats.records.fitting import Record
from knotalign.formats.tables import Fields
from knotalign.formats.writer import write_records
from knotalign.rna.alignment_graph import AlignmentGraph
from knotalign.rna.alphabet import encode
from knotalign.rna.structure import one_partner_each
from knotalign.support.errors import warn


def write_json(graphs: Iterable[AlignmentGraph], out: TextIO) -> None:
    tables.write_json(map(_fields, graphs), out)


def write_stockholm(graphs: Iterable[AlignmentGraph], out: TextIO) -> None:
    write_records(map(_annotated, graphs), out, format="stockholm")


def _annotated(graph: Record) -> Record:
    if not (isinstance(graph, AlignmentGraph) and graph.predicted):
        return graph
    note = ("CC", f"The SS of {len(graph.predicted)} of the {len(graph.rows)} rows is predicted.")
    return replace(graph, file_annotations=(*graph.file_annotations, note))


def _fields(graph: AlignmentGraph) -> Fields:
    members, lost = [], 0
    for member, row in zip(graph.sequences(canonical=True), graph.rows, strict=True):
        assert member.structure is not None
        shown = one_partner_each(member.structure, encode(member.residues))
        lost += len(member.structure.pairs) - len(shown.pairs)
        members.append(
            {
                "name": member.name,
                "description": member.description,
                "row": row,
                "sequence": member.residues,
                "structure": shown.to_brackets(),
                "predicted": member.name in graph.predicted,
            }
        )
    if lost:
        warn(f"dot-bracket holds one partner for each base: left out {lost} pairs; GFA keeps them")
    assert graph.structure is not None
    return {"name": graph.name, "structure": graph.structure.to_brackets(), "members": members}
