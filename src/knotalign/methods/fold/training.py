"""Parameters by counting, with a Laplace prior (Dowell 2004, section 3.4)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from knotalign import _core
from knotalign.methods.fold.grammar import Grammar, by_name, compiled, shipped
from knotalign.methods.fold.parser import DEFAULT_MEMORY, letters_of, parse_structure, partners_of
from knotalign.methods.fold.steps import LETTERS
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import encode
from knotalign.rna.sequence import Sequence, one_strand
from knotalign.rna.structure import Structure, one_partner_each
from knotalign.support.errors import InputError, warn


def train_grammar(sequences: Iterable[Sequence], grammar: Grammar | str = "default") -> Grammar:
    """Estimate a grammar's parameters from sequences with known structures.

    Knots are left out, as are pairs that close too short a hairpin, and lone pairs if the grammar
    has none. An ambiguous grammar counts one parse of each structure.

    >>> hairpin = Sequence("a", "GGAAACC", Structure.from_brackets("((...))"))
    >>> train_grammar([hairpin], "G5").parameters["S"].round(2).tolist()
    [0.36, 0.27, 0.36]
    """
    grammar = shipped(grammar) if isinstance(grammar, str) else grammar
    total = np.zeros(compiled(grammar.text)[1].weight_count)
    used, skipped = 0, []
    for sequence in sequences:
        counts = observed_counts(grammar, sequence)
        if counts is None:
            skipped.append(sequence.name)
        else:
            total += counts
            used += 1
    if skipped:
        cause = f"the grammar {grammar.name} cannot derive the structure of {skipped[0]}"
        cause += f" and {len(skipped) - 1} more" * (len(skipped) > 1)
        if not used:
            raise InputError(cause)
        warn(f"{cause}; trained on the other {used}")
    if not used:
        raise InputError("there are no sequences to train on")
    return estimated(grammar, total)


def estimated(grammar: Grammar, counts: Floats) -> Grammar:
    """The grammar whose distributions are these counts, each plus one."""
    distributions = compiled(grammar.text)[0].distributions
    parameters = {}
    for name, table in by_name(grammar, counts + 1).items():
        outcomes = tuple(range(-distributions[name].outcomes, 0))
        parameters[name] = table / table.sum(outcomes, keepdims=True)
    return replace(grammar, parameters=parameters)


def observed_counts(grammar: Grammar, sequence: Sequence) -> Floats | None:
    """The uses of each weight in a parse of the sequence's structure, or None if it has none."""
    if one_strand(sequence).structure is None:
        raise InputError(f"{sequence.name} has no structure to train on")
    lowered = compiled(grammar.text)[1]
    letters, weights = letters_of(sequence), np.ones(lowered.weight_count)
    budget = _core.Budget(DEFAULT_MEMORY)
    for structure in _simplified(sequence, lowered.min_hairpin):
        partners = partners_of(structure, len(sequence))
        assert partners is not None, "the structure has been made nested"
        found, counts = parse_structure(
            grammar, weights, letters, partners, budget, sequence.name, first_only=True
        )
        if found > -math.inf:
            counts[lowered.slices["single"]] = np.bincount(letters[partners < 0], minlength=LETTERS)
            return counts
    return None


def _simplified(sequence: Sequence, min_hairpin: int) -> Iterator[Structure]:
    assert sequence.structure is not None
    whole = one_partner_each(sequence.structure, encode(sequence.residues))
    pairs = {(i, j) for i, j in set(whole.pairs) - whole.knot_pairs if j - i > min_hairpin}
    yield Structure(whole.length, pairs)
    stacked = [(i, j) for i, j in pairs if (i + 1, j - 1) in pairs or (i - 1, j + 1) in pairs]
    yield Structure(whole.length, stacked)
