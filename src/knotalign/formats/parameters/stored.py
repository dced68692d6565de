"""Model files and parameter files: versioned JSON. ``docs/models.md`` describes them."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from knotalign.formats.source import Lines, Source, open_lines
from knotalign.profile.covariance.model import CovarianceModel
from knotalign.profile.model import Model
from knotalign.profile.scores import Scores, check_scores, score_shapes
from knotalign.profile.trained import TrainedScoring, scoring_from_json
from knotalign.rna.alignment import Alignment
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, located
from knotalign.support.stored import check_header, header, stored_array, stored_value

_VERSION = 2
_NUMBER = (int, float, type(None))
# The labels that version 2 added, with their types.
_LABELS: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("trusted_bits", "noise_bits"), _NUMBER),
    **dict.fromkeys(("clan", "type", "type_accession", "category"), str),
}


def read_scoring(source: Source) -> TrainedScoring:
    """Load what ``write_scoring`` or ``knotalign train scoring`` stored."""
    with open_lines(source) as lines:
        return scoring_from_json(decoded_json("\n".join(line for _, line in lines)))


def parse_models(lines: Lines) -> Iterator[Model]:
    for number, line in lines:
        if line:
            with located(line=number):
                text = _indented(lines) if line == "{" else line
                model = _model_from_json(decoded_json(text))
            yield model


def _indented(lines: Lines) -> str:
    """An object that was laid out on many lines, as by ``python -m json.tool``, after its first."""
    parts, depth = ["{"], 1
    for _, line in lines:
        parts.append(line)
        depth += line.endswith("{") - line.startswith("}")
        if not depth:
            break
    return "\n".join(parts)


def decoded_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "nested too deeply")
        raise InputError(f"not valid JSON, and possibly incomplete: {cause}") from None


def model_to_json(model: Model) -> dict[str, Any]:
    seed = model.seed
    return {
        **header("model", _VERSION),
        "name": model.name,
        "accession": model.accession,
        "description": model.description,
        "gathering_bits": model.gathering_bits,
        **{name: getattr(model, name) for name in _LABELS},
        "columns": "".join(".x"[kept] for kept in model._columns.tolist()),
        "structure": structure_to_json(model.structure),
        "breaks": model.breaks,
        "seed": {
            "names": seed.names,
            "rows": seed.rows,
            "structure": structure_to_json(seed.structure or Structure(seed.length)),
        },
        "scoring": model._scoring_id,
        "statistics": model._statistics,
        "scores": _scores_to_json(model._scores),
        "search_scores": _scores_to_json(model._search_scores),
        "covariance": model._covariance
        and {name: array.tolist() for name, array in model._covariance.to_arrays().items()},
    }


def _model_from_json(record: Any) -> Model:
    version = check_header(record, "model", _VERSION)
    name = stored_value(record, "name", str)
    columns = np.array([mark == "x" for mark in stored_value(record, "columns", str)], dtype=bool)
    structure = structure_from_json(record, int(columns.sum()))
    stored_seed = stored_value(record, "seed", dict)
    seed = Alignment(
        _texts(stored_seed, "names"),
        _texts(stored_seed, "rows"),
        structure_from_json(stored_seed, len(columns)),
        name=name,
    )
    model = Model(
        name,
        stored_value(record, "accession", str),
        stored_value(record, "description", str),
        stored_value(record, "gathering_bits", _NUMBER),
        seed,
        structure,
        columns,
        tuple(stored_array(record, ("breaks",), (-1,)).astype(int).tolist()),
    )
    if not all(0 < each < structure.length for each in model.breaks):
        raise InputError("a strand break must lie between two positions")
    if version > 1:
        labels = {name: stored_value(record, name, kind) for name, kind in _LABELS.items()}
        model = replace(model, **labels, _covariance=_covariance_from_json(record, seed))
    statistics = {
        name: stored_array(record, ("statistics", name), (-1,)).tolist()
        for name in stored_value(record, "statistics", (dict, type(None))) or ()
    }
    return replace(
        model,
        _scores=_scores_from_json(record, "scores", model),
        _search_scores=_scores_from_json(record, "search_scores", model),
        _scoring_id=stored_value(record, "scoring", str),
        _statistics=statistics or None,
    )


def _covariance_from_json(record: Any, seed: Alignment) -> CovarianceModel | None:
    arrays = stored_value(record, "covariance", (dict, type(None)))
    if arrays is None:
        return None
    covariance = CovarianceModel.from_arrays(arrays)
    if covariance.columns[-1] >= seed.length:
        raise InputError("the covariance model has a position beyond the seed's last column")
    return covariance


def _scores_to_json(scores: Scores | None) -> dict[str, Any]:
    assert scores is not None, "public models come from build or read"
    return {name: values.tolist() for name, values in vars(scores).items()}


def _scores_from_json(record: Any, key: str, model: Model) -> Scores:
    shapes = score_shapes(model._secondary.structure)
    scores = Scores(**{name: stored_array(record, (key, name), shapes[name]) for name in shapes})
    check_scores(scores)
    return scores


def _texts(record: Any, key: str) -> tuple[str, ...]:
    texts = stored_value(record, key, list)
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"the field {key!r} should be a list of texts")
    return tuple(texts)


def structure_to_json(structure: Structure) -> dict[str, Any]:
    families = structure.families
    return {
        "pairs": [(i + 1, j + 1) for i, j in structure.pairs],
        "knots": [(i + 1, j + 1) for i, j in sorted(structure.knot_pairs)],
        "families": [families.get(pair, "") for pair in structure.pairs] if families else [],
    }


def structure_from_json(record: Any, length: int) -> Structure:
    pairs, knots = (
        [(int(i) - 1, int(j) - 1) for i, j in stored_array(record, ("structure", key), (-1, 2))]
        for key in ("pairs", "knots")
    )
    labels = _texts(record["structure"], "families")
    if labels and len(labels) != len(pairs):
        raise InputError("the field 'families' should have an entry for each pair, or none")
    families = {pair: label for pair, label in zip(pairs, labels, strict=False) if label}
    return Structure(length, pairs, knots=knots, families=families)
