"""The result of ``msa``, in each of its output formats."""

from dataclasses import replace
from typing import TextIO

from knotalign.formats.tables import Fields, write_json
from knotalign.formats.writer import write
from knotalign.rna.alignment_graph import AlignmentGraph
from knotalign.rna.alphabet import encode
from knotalign.rna.structure import one_partner_each
from knotalign.support.errors import warn


def write_multiple(graph: AlignmentGraph, format: str, out: TextIO) -> None:
    if format == "json":
        write_json([_fields(graph)], out)
    elif format == "stockholm" and graph.predicted:
        note = f"The SS of {len(graph.predicted)} of the {len(graph.rows)} rows is predicted."
        write(replace(graph, file_annotations=(("CC", note),)), out, format=format)
    else:
        write(graph, out, format=format)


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
