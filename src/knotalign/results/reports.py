"""The results of ``inspect``, ``eval``, ``score`` and ``grammar check``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import islice
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TextIO

from knotalign.formats.tables import Fields, write_json, write_table, write_tsv

if TYPE_CHECKING:
    from knotalign.methods.align.rescoring import ScoredRow
    from knotalign.methods.evaluate.api import Evaluation
    from knotalign.methods.fold.ambiguity import Witness
    from knotalign.methods.inspect.api import Inspection
    from knotalign.profile.library import FamilyLabels

    Checked = Iterable[Witness | tuple[str, Witness | None]]

_INSPECTED = (
    *("name", "format", "length", "sequences", "strands", "pairs", "knot_pairs", "stems"),
    *("treewidth", "memory_mb", "crossing_number", "classes"),
)
_TABLE_ROWS = 10_000  # records in one table of ``inspect``; chosen by hand
_LISTED = ("name", "accession", "type", "clan", "positions", "pairs", "knot_pairs")
_CHECKED = ("grammar", "ambiguous", "witness", "parses")


def write_inspection_json(results: Iterable[Inspection], out: TextIO) -> None:
    write_json(({"name": each.name, "format": each.format} | vars(each) for each in results), out)


def write_inspection_table(results: Iterable[Inspection], out: TextIO) -> None:
    """Many records make several tables, so that they need not all be held."""
    stream = iter(results)
    _write_inspections(list(islice(stream, _TABLE_ROWS)), out)
    while more := list(islice(stream, _TABLE_ROWS)):
        out.write("\n")
        _write_inspections(more, out)


def _write_inspections(results: list[Inspection], out: TextIO) -> None:
    from knotalign.rna.stems import pairs_in_words

    brief = (
        vars(each) | {"stems": len(each.stems), "classes": ",".join(each.classes)}
        for each in results
    )
    write_table([_INSPECTED, *([each[key] for key in _INSPECTED] for each in brief)], out)
    notes = []
    for each in results:
        if each.knot_pairs or (len(results) == 1 and each.pairs):
            notes.append((each.name, pairs_in_words(each.pairs, each.knot_pairs)))
        if each.row_structures and each.sequences > 1:
            own = f"{each.row_structures:,} of the rows have their own structure"
            lacking = "; there is no consensus, so the pairs are those that most of them share"
            notes.append((each.name, own + lacking * (each.memory_mb is None)))
        if len(results) == 1 and each.stems:
            notes.append((each.name, f"stems {', '.join(each.stems)}"))
        notes += [(each.name, knot) for knot in each.knots]
    if notes:
        out.write("\n")
        write_table(notes, out)


def write_labels_json(families: Iterable[FamilyLabels], out: TextIO) -> None:
    write_json((each._asdict() for each in families), out)


def write_labels_table(families: Iterable[FamilyLabels], out: TextIO) -> None:
    cut_offs = attrgetter("gathering_bits", "trusted_bits", "noise_bits")
    rows = (
        [*attrgetter(*_LISTED)(each), *(None if x is None else f"{x:g}" for x in cut_offs(each))]
        for each in families
    )
    write_table([(*_LISTED, "GA", "TC", "NC"), *rows], out)


def write_evaluation_json(results: Iterable[Evaluation], out: TextIO) -> None:
    write_json(map(asdict, results), out)


def write_evaluation_table(results: Iterable[Evaluation], out: TextIO) -> None:
    """A column for each result, and a row for each measure that any of them has."""
    if records := [asdict(each) for each in results]:
        rows = ([key, *(record[key] for record in records)] for key in records[0])
        write_table((row for row in rows if set(row[1:]) != {None}), out)


def write_score_json(rows: Iterable[ScoredRow], out: TextIO) -> None:
    write_json(map(_score_fields, rows), out)


def write_score_tsv(rows: Iterable[ScoredRow], out: TextIO) -> None:
    columns = "query", "target", "score"
    write_tsv(map(_score_fields, rows), columns, out)


def _score_fields(row: ScoredRow) -> Fields:
    return vars(row) | {"score": round(row.score, 9)}


def write_witness_json(results: Checked, out: TextIO) -> None:
    write_json((dict(zip(_CHECKED, row, strict=True)) for row in _witness_rows(results)), out)


def write_witness_table(results: Checked, out: TextIO) -> None:
    write_table([_CHECKED, *_witness_rows(results)], out)


def _witness_rows(results: Checked) -> Iterator[tuple[Any, ...]]:
    for each in results:
        name, found = each if isinstance(each, tuple) else (each.grammar, each)
        yield name, bool(found), found and found.structure.to_brackets(), found and found.parses
