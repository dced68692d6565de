"""The empirical test for structural ambiguity (Dowell 2004, sections 2.3.1 and 3.2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import chain

import numpy as np

from knotalign import _core
from knotalign.methods.fold.grammar import Grammar, compiled
from knotalign.methods.fold.parser import DEFAULT_MEMORY, parse_structure, partners_of
from knotalign.rna.structure import Structure

# Both bound the time of the search for an ambiguity, and were chosen by hand.
_EXHAUSTIVE_LENGTH = 8  # every structure up to this length is tried
_RANDOM_STRUCTURES = 300  # and then so many longer ones


@dataclass(frozen=True)
class Witness:
    """A structure that a grammar derives in several ways, whatever the sequence."""

    structure: Structure
    parses: int
    grammar: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"the structure '{self.structure.to_brackets()}' has {self.parses} parses"


def ambiguity(grammar: Grammar, seed: int = 0) -> Witness | None:
    """Look for a structure with more than one parse. The grammar need not be trained.

    Conditional inside, with every weight 1, counts the parses of all structures of up to 8 nt and
    of 300 random ones. A witness proves ambiguity; None is only evidence against it.

    >>> from knotalign.methods.fold.grammar import parse_grammar
    >>> print(ambiguity(parse_grammar("S -> . S | S . | ( S ) | empty")))
    the structure '.' has 2 parses
    """
    lowered = compiled(grammar.text)[1]
    weights, budget = np.ones(lowered.weight_count), _core.Budget(DEFAULT_MEMORY)
    small = chain.from_iterable(map(all_structures, range(_EXHAUSTIVE_LENGTH + 1)))
    large = _random_structures(np.random.default_rng(seed), lowered.min_hairpin)
    for brackets in chain(small, large):
        structure, letters = Structure.from_brackets(brackets), np.zeros(len(brackets), np.uint8)
        partners = partners_of(structure, len(brackets))
        assert partners is not None, "round brackets are nested"
        log_parses, _ = parse_structure(grammar, weights, letters, partners, budget, grammar.name)
        if log_parses > math.log(1.5):
            return Witness(structure, round(math.exp(min(log_parses, 700))), grammar.name)
    return None


@cache
def all_structures(length: int) -> tuple[str, ...]:
    """Every nested structure of this length.

    >>> all_structures(3)
    ('...', '.()', '().', '(.)')
    """
    if not length:
        return ("",)
    return tuple("." + rest for rest in all_structures(length - 1)) + tuple(
        f"({inner}){rest}"
        for inside in range(length - 1)
        for inner in all_structures(inside)
        for rest in all_structures(length - 2 - inside)
    )


def _random_structures(random: np.random.Generator, min_hairpin: int) -> Iterator[str]:
    def dots() -> str:
        return "." * int(random.geometric(random.choice([0.7, 0.4, 0.08])) - 1)

    def loop(depth: int, branches: int, least_stem: int) -> str:
        text = dots() + "." * min_hairpin * (not branches)
        for _ in range(branches):
            pairs = least_stem + int(random.integers(3))
            inner = int(random.choice([0, 1, 1, 1, 2, 3])) if depth else 0
            text += "(" * pairs + loop(depth - 1, inner, least_stem) + ")" * pairs + dots()
        return text

    for k in range(_RANDOM_STRUCTURES):
        yield loop(3 * k // _RANDOM_STRUCTURES + 1, int(random.integers(1, 4)), 1 + k % 2)
