"""The result of ``fold-align``, in each of its output formats."""

from dataclasses import replace
from typing import TextIO

import numpy as np

from knotalign.formats.tables import Fields, write_json
from knotalign.formats.writer import write
from knotalign.methods.fold_align.result import FoldedPair
from knotalign.results.merging import confidence_digits
from knotalign.rna.alignment import Alignment, code_matrix, residue_numbers


def write_folded_pair(found: FoldedPair, format: str, out: TextIO) -> None:
    if format == "json":
        write_json([_fields(found)], out)
    else:
        write(annotated(found), out, format=format)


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


def annotated(found: FoldedPair) -> Alignment:
    alignment = found.alignment()
    if found.log_probability is None:
        choice = "Maximum expected accuracy"
    else:
        choice = f"The optimum (ln P = {found.log_probability:.2f})"
    ensemble = "a pruned ensemble of" if found.pruned else "all"
    notes = [f"{choice} over {ensemble} structural alignments (method: {found.method})."]
    if found.pins:
        notes.append(f"Only with the pins {','.join(f'{i + 1}:{k + 1}' for i, k in found.pins)}.")
    if found.structure.crossing_pairs:
        notes.append("The crossing stems were added afterwards, by a heuristic.")
    return replace(
        alignment,
        file_annotations=tuple(("CC", note) for note in notes),
        residue_annotations=_confidence(found, alignment),
    )


def _confidence(found: FoldedPair, alignment: Alignment) -> dict[tuple[str, str], str]:
    """``PP`` lines: the probability that a residue has this match, or none."""
    if found.posteriors is None:
        return {}
    matrix, lines = found.posteriors.matrix(), {}
    numbers = residue_numbers(code_matrix(alignment))
    for name, table, own, other in zip(
        alignment.names, (matrix, matrix.T), numbers, numbers[::-1], strict=True
    ):
        present = own >= 0
        own, other = own[present], other[present]
        chances = 1 - table.sum(axis=1)
        chances[other >= 0] = table[own[other >= 0], other[other >= 0]]
        line = np.full(alignment.length, b".")
        line[present] = np.frombuffer(confidence_digits(chances.clip(0, 1)), dtype="S1")
        lines[name, "PP"] = line.tobytes().decode()
    return lines
