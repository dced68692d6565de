"""The probability of a sequence and structure, read straight from a grammar's rules."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from knotalign.methods.fold.grammar import compiled
from knotalign.methods.fold.language import PAIR, Paired, Run, Unpaired, joint_runs


class CyclicError(Exception):
    """A nonterminal derives itself without a letter."""


def randomized(grammar, seed):
    random = np.random.default_rng(seed)
    shapes = compiled(grammar.text)[0].distributions.items()
    return replace(grammar, parameters={k: random.uniform(0.1, 1, d.shape) for k, d in shapes})


def probability(grammar, residues, structure, join=sum, *, strict=False):
    """Summed over parses or, with ``join=max``, that of the best."""
    rules, tables = compiled(grammar.text)[0], grammar.parameters
    pairs, single = set(structure.pairs), tables["single"]
    paired = {end for pair in pairs for end in pair}
    active = set()

    def mean(table, places):
        letters = [residues[at] if 0 <= at < len(residues) else "N" for at in places]
        return table[tuple(slice(4) if x == "N" else "ACGU".index(x) for x in letters)].mean()

    def odds(emission, i, j):
        places = [{"i": i, "j": j - 1}[end] + k for end, k in emission.given + emission.letters]
        emitted = places[len(emission.given) :]
        return mean(tables[emission.name], places) / math.prod(mean(single, [k]) for k in emitted)

    def free(i, j):
        return paired.isdisjoint(range(i, j))

    @cache
    def nonterminal(name, i, j):
        if (name, i, j) in active:
            if strict:
                raise CyclicError
            return 0
        active.add((name, i, j))
        ways = [
            share * row(rule.symbols, i, j, rule.emissions)
            for share, rule in zip(tables[name], rules.alternatives[name], strict=True)
        ]
        active.remove((name, i, j))
        return join(ways)

    def row(symbols, i, j, emissions=()):
        if len(symbols) == 1 and isinstance(symbols[0], Paired):
            if (i, j - 1) not in pairs or j - i - 2 < rules.min_hairpin:
                return 0
            if not any(at in PAIR.letters for each in emissions for at in each.letters):
                emissions = (*emissions, PAIR)
            weight = row(symbols[0].inner, i + 1, j - 1)
        else:
            weight = join([0, *ways(symbols, i, j)])
        return weight and weight * math.prod(odds(each, i, j) for each in emissions)

    def ways(symbols, i, j):
        if ends := joint_runs(symbols):
            for (a, b), share in np.ndenumerate(tables[ends[0].name]):
                start, end = i + ends[0].shortest + a, j - ends[1].shortest - b
                if start <= end and free(i, start) and free(end, j):
                    yield share * row(symbols[1:-1], start, end)
            return
        match symbols:
            case ():
                yield i == j
            case (str(name),):
                yield nonterminal(name, i, j)
            case (Unpaired(count),):
                yield j - i == count and free(i, j)
            case (Run(name, shortest, longest),):
                if shortest <= j - i <= longest and free(i, j):
                    yield tables[name][j - i - shortest]
            case _:
                for k in range(i, j + 1):
                    parts = [(symbols[:1], i, k), (symbols[1:], k, j)]
                    shorter, longer = parts if k - i <= j - k else parts[::-1]
                    if i == j and isinstance(symbols[0], str):
                        shorter, longer = longer, shorter
                    if weight := row(*shorter):
                        yield weight * row(*longer)

    weight = nonterminal(next(iter(rules.alternatives)), 0, len(residues))
    return weight * math.prod(mean(single, [k]) for k in range(len(residues)))
