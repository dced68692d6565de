"""The results of ``fold``, in each of its output formats."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TextIO

from knotalign.formats.tables import Fields, text_cell, write_json
from knotalign.formats.writer import write
from knotalign.methods.fold.result import Folded
from knotalign.results.merging import confidence_digits
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError, phrase
from knotalign.support.options import use_format


def write_folded(results: Iterable[Folded], format: str, out: TextIO) -> None:
    if format == "bpseq" and len(results := list(islice(results, 2))) > 1:
        raise InputError(
            phrase("BPSEQ holds one structure, but there are several; {}", use_format("ct"))
        )
    if format == "json":
        write_json(map(_fields, results), out)
    elif format == "stockholm":
        write(map(annotated, results), out, format=format)
    else:
        write(map(_labelled, results), out, format=format)


def recording_probabilities(results: Iterable[Folded], out: TextIO) -> Iterator[Folded]:
    """Pass the results on, and write the pair probabilities of each sequence as TSV."""
    out.write("name\ti\tj\tprobability\n")
    for found in results:
        if found.rank == 1:
            name = text_cell(found.name)
            out.writelines(
                f"{name}\t{i + 1}\t{j + 1}\t{p:.6g}\n"
                for i, j, p in found.sequence.pair_probabilities
            )
        yield found


def _fields(found: Folded) -> Fields:
    def rounded(value: float | None) -> float | None:
        return None if value is None or math.isinf(value) else round(value, 6) + 0.0

    log_probability = found.log_probability
    return {
        "name": found.name,
        "sequence": found.sequence.residues,
        "structure": found.structure.to_brackets(),
        "method": found.method,
        "rank": found.rank,
        "probability": None if log_probability is None else math.exp(log_probability),
        "log_probability": rounded(log_probability),
        "log_partition": rounded(found.log_partition),
        "confidence": None if found.confidence is None else rounded(float(found.confidence.mean())),
    }


def _labelled(found: Folded) -> Sequence:
    """Samples get names of their own, and a probability follows the description."""
    notes = [found.sequence.description]
    if found.log_probability is not None:
        notes.append(f"probability={_probability_text(found.log_probability)}")
    return replace(
        found.sequence,
        name=f"{found.name}_sample_{found.rank}" if found.method == "sample" else found.name,
        description=" ".join(filter(None, notes)),
        pair_probabilities=(),
    )


def _probability_text(log_probability: float) -> str:
    """Three digits, also of what a float cannot hold.

    >>> _probability_text(-1), _probability_text(-1000)
    ('0.368', '5.08e-435')
    """
    from decimal import Decimal

    return f"{Decimal(log_probability).exp():.3g}"


def annotated(found: Folded) -> Alignment:
    sequence = _labelled(found)
    name, text, confidence = sequence.name, sequence.description, found.confidence
    return Alignment(
        (name,),
        (sequence.residues,),
        sequence.structure,
        name=name,
        sequence_annotations=((name, "DE", text),) if text else (),
        residue_annotations=(
            {} if confidence is None else {(name, "PP"): confidence_digits(confidence).decode()}
        ),
    )
