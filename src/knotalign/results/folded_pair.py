"""The result of ``fold-align``, in each of its output formats."""

from collections.abc import Iterable
from typing import TextIO

from knotalign.formats import tables
from knotalign.formats.tables import Fields
from knotalign.formats.writer import write_records
from knotalign.methods.fold_align.result import FoldedPair, annotated


def write_json(results: Iterable[FoldedPair], out: TextIO) -> None:
    tables.write_json(map(_fields, results), out)


def write_stockholm(results: Iterable[FoldedPair], out: TextIO) -> None:
    write_records(map(annotated, results), out, format="stockholm")


def _fields(found: FoldedPair) -> Fields:
    a, b = found.a, found.b
    assert a.structure is not None
    assert b.structure is not None
    return {
        "a": a.name,
        "b": b.name,
        "a_row": found.a_row,
        "b_row": found.b_row,
        "structure": found.structure.to_brackets(),
        "a_structure": a.structure.to_brackets(),
        "b_structure": b.structure.to_brackets(),
        "method": found.method,
        "decode": found.decode,
        "pins": [(i + 1, k + 1) for i, k in found.pins],
        "pruned": found.pruned,
        "log_probability": _rounded(found.log_probability),
        "log_partition": _rounded(found.log_partition),
    }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 6)
