"""The results of ``fold``, in each of its output formats."""

import math
from collections.abc import Iterable
from itertools import chain, islice
from typing import TextIO

from knotalign.formats import tables
from knotalign.formats.tables import Fields
from knotalign.formats.writer import write_records
from knotalign.methods.fold.result import Folded, annotated, labelled
from knotalign.support.errors import InputError, phrase
from knotalign.support.options import use_format

_COLUMNS = (
    *("name", "sequence", "structure", "method", "rank"),
    *("probability", "log_probability", "log_partition", "confidence"),
)
_TEMPLATE_COLUMNS = ("template", "unrelated", "pairs")


def write_structures(results: Iterable[Folded], out: TextIO, *, format: str) -> None:
    if format == "bpseq" and len(results := list(islice(results, 2))) > 1:
        raise InputError(
            phrase("BPSEQ holds one structure, but there are several; {}", use_format("ct"))
        )
    write_records(map(labelled, results), out, format=format)


def write_json(results: Iterable[Folded], out: TextIO) -> None:
    tables.write_json(map(_fields, results), out)


def write_tsv(results: Iterable[Folded], out: TextIO) -> None:
    def cells(found: Folded) -> Fields:
        if found.template is None:
            return _fields(found)
        pairs = (f"{i}-{j}:{p:.3f}:{'T' if known else 'f'}" for i, j, p, known in _pairs(found))
        return {**_fields(found), "pairs": " ".join(pairs)}

    rest = iter(results)
    first = list(islice(rest, 1))
    more = _TEMPLATE_COLUMNS if first and first[0].template is not None else ()
    tables.write_tsv(map(cells, chain(first, rest)), _COLUMNS + more, out)


def write_stockholm(results: Iterable[Folded], out: TextIO) -> None:
    write_records(map(annotated, results), out, format="stockholm")


def _pairs(found: Folded) -> list[tuple[int, int, float, bool]]:
    """Positions from 1, the confidence, and whether the template supports the pair."""
    assert found.confidence is not None
    return [
        (i + 1, j + 1, round(float(found.confidence[i]), 3), (i, j) in found.supported)
        for i, j in found.structure.pairs
    ]


def _fields(found: Folded) -> Fields:
    def rounded(value: float | None) -> float | None:
        return None if value is None or math.isinf(value) else round(value, 6) + 0.0

    log_probability = found.log_probability
    fields: dict[str, object] = {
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
    fields["crossing_stems"] = [
        {"pairs": [[i + 1, j + 1] for i, j in pairs], "probability": round(probability, 3)}
        for pairs, probability in found.crossing_stems.items()
    ]
    if found.template is not None:
        keys = ("i", "j", "confidence", "supported")
        pairs = [dict(zip(keys, pair, strict=True)) for pair in _pairs(found)]
        fields |= {"template": found.template, "unrelated": found.unrelated, "pairs": pairs}
    return fields
