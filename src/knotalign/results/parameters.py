"""Models and trained parameters, each as one line of versioned JSON, and libraries."""

from __future__ import annotations

from collections.abc import Iterable
from typing import IO, TYPE_CHECKING, Any, TextIO

from knotalign.formats.tables import write_json

if TYPE_CHECKING:
    from knotalign.methods.fold.grammar import Grammar
    from knotalign.methods.fold_align.grammar import PairGrammar
    from knotalign.profile.model import Model
    from knotalign.profile.trained import TrainedScoring


def write_models(models: Iterable[Model], out: TextIO) -> None:
    from knotalign.formats.parameters.stored import model_to_json

    write_json(map(model_to_json, models), out)


def write_library(models: Iterable[Model], out: IO[Any]) -> None:
    """Loose models are first made into a library."""
    from knotalign.formats.parameters.library import write_library
    from knotalign.methods.scan.build import build_library
    from knotalign.profile.library import Library
    from knotalign.support.output import binary

    stream = binary(out, "a library")
    write_library(models if isinstance(models, Library) else build_library(models), stream)


def write_scoring(scoring: Iterable[TrainedScoring], out: TextIO) -> None:
    from knotalign.profile.trained import scoring_to_json

    write_json(map(scoring_to_json, scoring), out)


def write_grammar(grammar: Iterable[Grammar], out: TextIO) -> None:
    from knotalign.methods.fold.grammar import grammar_to_json

    write_json(map(grammar_to_json, grammar), out)


def write_rules(grammar: Iterable[Grammar], out: TextIO) -> None:
    out.writelines(each.text.rstrip() + "\n" for each in grammar)


def write_pair_grammar(grammar: Iterable[PairGrammar], out: TextIO) -> None:
    from knotalign.methods.fold_align.grammar import pair_grammar_to_json

    write_json(map(pair_grammar_to_json, grammar), out)
