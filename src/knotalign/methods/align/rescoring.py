"""``knotalign.score``."""

from dataclasses import dataclass

from knotalign.methods.align.api import Scoring, profile_of, score_rows
from knotalign.methods.align.options import Mode, ScoringOption
from knotalign.profile.model import Model, as_model
from knotalign.rna.alignment import Alignment
from knotalign.rna.alphabet import GAPS
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError
from knotalign.support.options import QueryOption


@dataclass(frozen=True)
class ScoredRow:
    """The score of the row named ``target``, against the query named ``query``."""

    query: str
    target: str
    score: float


def score(
    query: Sequence | Alignment | Model,
    alignment: Alignment,
    *,
    scoring: Scoring = ScoringOption.scoring.default,
    mode: Mode | None = ScoringOption.mode.default,
    knots: bool = QueryOption.knots.default,
) -> list[ScoredRow]:
    """Give each row of an alignment the score that ``align`` would, with the same options.

    The query's columns are those of the row that has its name, or else those of the ``RF`` line.
    """
    model = as_model(query, knots=knots)
    profile = profile_of(model, scoring, mode)
    query_row = _query_row(model, alignment)
    return [
        ScoredRow(model.name, name, score_rows(profile, query_row, row))
        for name, row in zip(alignment.names, alignment.rows, strict=True)
        if (name,) != model.seed.names
    ]


def _query_row(query: Model, alignment: Alignment) -> str:
    if len(query.seed.names) == 1 and query.seed.names[0] in alignment.names:
        return alignment.rows[alignment.names.index(query.seed.names[0])]
    if alignment.rows == query.seed.rows:
        return "".join("N" if kept else "-" for kept in query._columns)
    if "RF" not in alignment.column_annotations:
        raise InputError(f"no row is named {query.name}, and no RF line marks its positions")
    return "".join("-" if mark in GAPS else "N" for mark in alignment.column_annotations["RF"])
