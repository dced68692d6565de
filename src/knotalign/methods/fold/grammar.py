"""A folding grammar with its parameters, and those that are shipped."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from knotalign import _core
from knotalign.methods.fold.language import Rules, parse_rules
from knotalign.methods.fold.lowering import Lowered, lower
from knotalign.methods.fold.steps import LETTERS
from knotalign.profile.profile import Floats
from knotalign.support.errors import InputError, located
from knotalign.support.stored import check_header, header, stored_array, stored_value

SHIPPED = (
    *("default", "G1", "G2", "G3", "G4", "G5", "G6", "G6S", "G7", "G8"),
    *("G8LP", "G8noN", "G7nostack", "G8nostack"),
)
SHIPPED_FOLDER = Path(__file__).with_name("grammars")
_VERSION = 1


@dataclass(frozen=True, eq=False)
class Grammar:
    """A stochastic context-free grammar for RNA structure: its text, and its parameters by name.

    ``parameters`` is None until the grammar is trained.
    """

    name: str
    text: str = field(repr=False)
    parameters: Mapping[str, Floats] | None = field(default=None, repr=False)

    @cached_property
    def _weights(self) -> Floats:
        """The parameters as the kernels read them: letters weigh their odds against ``single``."""
        if self.parameters is None:
            raise InputError(
                f"the grammar {self.name} has no parameters; run 'knotalign train grammar'"
            )
        rules, lowered, _ = compiled(self.text)
        weights = np.ones(lowered.weight_count)
        for name, distribution in rules.distributions.items():
            values = self.parameters[name]
            if distribution.of_letters:
                values = with_unknown(values)
                for axis in range(distribution.outcomes):
                    values = values / self._background.reshape(-1, *[1] * axis)
            weights[lowered.slices[name]] = values.ravel()
        return weights

    @cached_property
    def _background(self) -> Floats:
        assert self.parameters is not None, "_weights is asked first"
        return with_unknown(self.parameters["single"])


@lru_cache(maxsize=32)
def compiled(text: str) -> tuple[Rules, Lowered, _core.GrammarProgram]:
    rules = parse_rules(text)
    lowered = lower(rules)
    return rules, lowered, _core.GrammarProgram(lowered)


def with_unknown(table: Floats) -> Floats:
    """A table over letters, with one more on each axis that weighs the mean of the four."""
    for axis in range(table.ndim):
        table = np.concatenate([table, table.mean(axis, keepdims=True)], axis)
    return table


def by_name(grammar: Grammar, values: Floats) -> dict[str, Floats]:
    """Split numbers laid out as the weights into their distributions, without unknown letters."""
    rules, lowered, _ = compiled(grammar.text)
    tables = {}
    for name, each in rules.distributions.items():
        shape = (LETTERS,) * len(each.shape) if each.of_letters else each.shape
        tables[name] = values[lowered.slices[name]].reshape(shape)[tuple(map(slice, each.shape))]
    return tables


def parse_grammar(text: str) -> Grammar:
    """The untrained grammar that a text states.

    >>> parse_grammar("grammar tiny \\n S -> . S | ( S ) S | empty")
    Grammar(name='tiny')
    """
    return Grammar(compiled(text)[0].name, text)


@cache
def shipped(name: str) -> Grammar:
    """One of ``SHIPPED``, trained. Case does not matter."""
    for known in SHIPPED:
        if known.lower() == name.lower():
            text = (SHIPPED_FOLDER / f"{known}.grammar").read_text()
            record = json.loads((SHIPPED_FOLDER / f"{known}.json").read_text())
            return _with_parameters(text, record)
    raise InputError(f"no grammar is named {name!r}; choose from {', '.join(SHIPPED)}")


def grammar_to_json(grammar: Grammar) -> dict[str, Any]:
    """A record that holds both the rules and the parameters."""
    tables = grammar.parameters and {name: p.tolist() for name, p in grammar.parameters.items()}
    return {**header("grammar", _VERSION), "text": grammar.text, "parameters": tables}


def grammar_from_json(record: Any) -> Grammar:
    check_header(record, "grammar", _VERSION)
    text = stored_value(record, "text", str)
    if stored_value(record, "parameters", (dict, type(None))) is None:
        return parse_grammar(text)
    return _with_parameters(text, record)


def _with_parameters(text: str, record: Any) -> Grammar:
    with located(what="in the grammar's text"):
        rules = compiled(text)[0]
    parameters = {}
    for name, distribution in rules.distributions.items():
        table = parameters[name] = stored_array(record, ("parameters", name), distribution.shape)
        table.flags.writeable = False
        if (table < 0).any() or (name == "single" and not table.all()):
            raise InputError(f"the parameters {name!r} must be positive")
    return Grammar(rules.name, text, parameters)
