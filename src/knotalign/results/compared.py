"""The results of ``compare``, in each of its output formats."""

from array import array
from collections.abc import Iterable
from dataclasses import replace
from typing import TextIO

import numpy as np

from knotalign.formats import tables
from knotalign.formats.records.names import row_name
from knotalign.formats.tables import Fields
from knotalign.formats.writer import write_records
from knotalign.methods.compare.result import Comparison
from knotalign.rna.alignment import Alignment
from knotalign.support.errors import InputError, phrase, warn
from knotalign.support.options import use_format

_COLUMNS = ("a", "b", "distance", "score", "bound", "proven", "method", "a_row", "b_row")


def write_json(results: Iterable[Comparison], out: TextIO) -> None:
    tables.write_json(map(_fields, results), out)


def write_tsv(results: Iterable[Comparison], out: TextIO) -> None:
    tables.write_tsv(map(_fields, results), _COLUMNS, out, rows=("a_row", "b_row"))


def write_stockholm(results: Iterable[Comparison], out: TextIO) -> None:
    write_records(map(_annotated, results), out, format="stockholm")


def write_phylip(results: Iterable[Comparison], out: TextIO, *, names: Iterable[str] = ()) -> None:
    """A square matrix, with the names whole as in relaxed PHYLIP.

    ``names`` must have rows even if all their comparisons failed.
    """
    place = {name: index for index, name in enumerate(names)}
    first, second, values = array("i"), array("i"), array("d")
    unproven = 0
    for found in results:
        if found.distance is None or found.a.name == found.b.name:
            raise InputError("PHYLIP holds edit distances between structures of different names")
        first.append(place.setdefault(found.a.name, len(place)))
        second.append(place.setdefault(found.b.name, len(place)))
        values.append(found.distance)
        unproven += not found.proven
    distances = np.where(np.eye(len(place)), 0, np.nan)
    distances[first, second] = distances[second, first] = values
    if np.isnan(distances).any():
        raise InputError(
            phrase("PHYLIP needs every distance, and some failed; {}", use_format("tsv"))
        )
    if unproven:
        warn(
            phrase(
                "{} of the distances are not proven least; for their bounds, {}",
                unproven,
                use_format("tsv"),
            )
        )
    out.write(f"{len(place)}\n")
    for name, row in zip(place, distances, strict=True):
        out.write(f"{row_name(name):10} {' '.join(f'{each:.10g}' for each in row)}\n")


def _fields(found: Comparison) -> Fields:
    fields = {key: getattr(found, key) for key in _COLUMNS} | {"a": found.a.name, "b": found.b.name}
    if (used := found.matches[found.matches >= 0]).size:
        fields |= {"b_start": int(used[0]) + 1, "b_end": int(used[-1]) + 1}
    if found.log_partition is not None:
        fields |= {"log_partition": round(found.log_partition, 9), "pruned": found.pruned}
    return fields


def _annotated(found: Comparison) -> Alignment:
    return replace(found.alignment(), file_annotations=(("CC", found._verdict),))
