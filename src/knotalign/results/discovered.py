"""The results of ``discover``, in each of its output formats."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import TextIO

from knotalign.formats import tables
from knotalign.formats.tables import Fields
from knotalign.formats.writer import write_records
from knotalign.methods.discover.result import ConservedKnot
from knotalign.rna.alignment import Alignment

_HEADER = (
    "family",
    "rank",
    "pvalue",
    "power",
    "rows",
    "support",
    "name",
    "start",
    "end",
    "structure",
)


def write_table(knots: Iterable[ConservedKnot], out: TextIO) -> None:
    tables.write_table(chain([_HEADER], *map(_lines, knots)), out)


def write_json(knots: Iterable[ConservedKnot], out: TextIO) -> None:
    tables.write_json(map(_fields, knots), out)


def write_stockholm(knots: Iterable[ConservedKnot], out: TextIO) -> None:
    write_records(map(_annotated, knots), out, format="stockholm")


def _fields(knot: ConservedKnot) -> Fields:
    members = [
        {
            "name": each.name,
            "start": each.start + 1,
            "end": each.end,
            "sequence": each.residues,
            "structure": each.structure.to_brackets(),
        }
        for each in knot.members
    ]
    return {
        "family": knot.family or None,
        "rank": knot.rank,
        "score": knot.score,
        "pvalue": knot.pvalue,
        "power": round(knot.power, 3),
        "rows": knot.rows,
        "support": round(knot.support, 3),
        "members": members,
    }


def _lines(knot: ConservedKnot) -> list[tuple[object, ...]]:
    evidence = f"{knot.pvalue:.2g}", f"{knot.power:.2f}", knot.rows, f"{knot.support:.2f}"
    head = knot.family, knot.rank, *evidence
    return [
        (*head, each.name, each.start + 1, each.end, each.structure.to_brackets())
        for each in knot.members
    ]


def _annotated(knot: ConservedKnot) -> Alignment:
    found = knot.alignment
    names = {each.name: f"{each.name}/{each.start + 1}-{each.end}" for each in knot.members}
    return replace(
        found,
        names=tuple(names[name] for name in found.names),
        row_structures={names[name]: own for name, own in found.row_structures.items()},
        name=f"{knot.family}_" * bool(knot.family) + f"knot_{knot.rank}",
        file_annotations=(("CC", f"p-value {knot.pvalue:.2g}, power {knot.power:.2f}"),),
    )
