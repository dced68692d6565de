"""The results of ``compare``, in each of its output formats."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TextIO

import numpy as np

from knotalign.formats.records.names import row_name
from knotalign.formats.tables import Fields, write_json, write_tsv
from knotalign.formats.writer import write
from knotalign.methods.compare.result import Comparison
from knotalign.rna.alignment import Alignment
from knotalign.support.errors import InputError, phrase, warn
from knotalign.support.options import use_format

_COLUMNS = ("a", "b", "distance", "score", "bound", "proven", "method", "a_row", "b_row")


def write_compared(results: Iterable[Comparison], format: str, out: TextIO) -> None:
    if format == "json":
        write_json(map(_fields, results), out)
    elif format == "tsv":
        write_tsv(map(_fields, results), _COLUMNS, out, names=("a", "b"))
    else:
        write(map(_annotated, results), out, format=format)


def write_phylip(names: list[str], results: Iterable[Comparison], out: TextIO) -> None:
    """A square matrix, with the names whole as in relaxed PHYLIP."""
    place = {name: index for index, name in enumerate(names)}
    distances = np.where(np.eye(len(names)), 0, np.nan)
    unproven = 0
    for found in results:
        i, j = place[found.a.name], place[found.b.name]
        distances[i, j] = distances[j, i] = found.distance
        unproven += not found.proven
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
    out.write(f"{len(names)}\n")
    for name, row in zip(names, distances, strict=True):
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
