"""Train the shipped folding grammars, and write their parameters into the package.

    python tools/fit_grammars.py thesis mixed80.stk.gz
    python tools/fit_grammars.py default mixed80.stk.gz TrainSetA.sto.gz

The thesis's grammars are trained by counting. The default maximizes the likelihood of structures
given their sequences (Do, Woods & Batzoglou 2006), by stochastic gradient ascent.
"""

import argparse
import json
import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from knotalign.formats.reader import read_sequences
from knotalign.methods.fold.grammar import (
    SHIPPED,
    SHIPPED_FOLDER,
    by_name,
    compiled,
    parse_grammar,
)
from knotalign.methods.fold.parser import Parser, partners_of
from knotalign.methods.fold.training import observed_counts, train_grammar
from knotalign.rna.alphabet import CANONICAL, encode

# The share of the examples that each source of TrainSetA gives, by the prefix of its names. Most of
# the set is rRNA, but RF holds one RNA from each of 151 families.
SHARES = {"RF": 30, "RFA": 10, "PDB": 12, "ASE": 8, "SRP": 7, "TMR": 5, "SPR": 3, "rRNA": 25}
LONGEST = 220
SHORTEST_DOMAIN = 60
BATCH = 8
STEPS = 600
RATE = 0.05
DECAY = 0.003
PAIRS = CANONICAL[np.ix_([1, 2, 4, 8], [1, 2, 4, 8])]


def untrained(name):
    return parse_grammar((SHIPPED_FOLDER / f"{name}.grammar").read_text())


def store(grammar):
    rounded = np.vectorize(lambda value: float(f"{value:.5g}"))
    lines = (
        f'"{name}": {json.dumps(rounded(table).tolist(), separators=(",", ":"))}'
        for name, table in grammar.parameters.items()
    )
    text = '{"parameters": {\n' + ",\n".join(lines) + "\n}}\n"
    (SHIPPED_FOLDER / f"{grammar.name}.json").write_text(text)


def cleaned(sequence):
    """With only its nested canonical pairs."""
    codes, structure = encode(sequence.residues), sequence.structure
    nested = set(structure.pairs) - structure.knot_pairs
    kept = [(i, j) for i, j in nested if CANONICAL[codes[i], codes[j]]]
    return replace(sequence, structure=structure.keeping(kept))


def domain(sequence, random):
    """The sequence or, if it is long, a random stretch of it that cuts no pair."""
    if len(sequence) <= LONGEST:
        return sequence
    partners = partners_of(sequence.structure, len(sequence))
    for start in random.integers(len(sequence), size=200).tolist():
        end = start
        while end < len(sequence) and not 0 <= partners[end] < end:
            following = max(end, partners[end]) + 1
            if following - start > LONGEST:
                break
            end = following
        if end - start >= SHORTEST_DOMAIN:
            return sequence.excerpt([(start, end)])
    return None


def examples(sequences, random):
    """An endless stream, in which each source has its share."""
    sources = defaultdict(list)
    for sequence in sequences:
        prefix = re.match("[A-Z]*", sequence.name)[0]
        if set(sequence.residues) <= set("ACGUT"):
            sources[prefix if prefix in SHARES else "rRNA"].append(cleaned(sequence))
    pool = [sequence for members in sources.values() for sequence in members]
    chances = []
    for source, members in sources.items():
        sizes = np.minimum([len(each) for each in members], 100)
        chances += list(SHARES[source] * sizes / sizes.sum())
    while True:
        for k in random.choice(len(pool), 1000, p=np.array(chances) / sum(chances)):
            if example := domain(pool[k], random):
                yield example


def features(name, distribution):
    """Yield arrays that number a table's entries. Entries with one number share a coefficient."""
    at = np.indices(distribution.shape)

    def joint(*axes):
        return np.ravel_multi_index(axes, (64,) * len(axes))

    if not distribution.of_letters:
        yield joint(*at)
        if name.islower():
            for length in range(sum(distribution.shape)):
                yield at.sum(0) >= length
            if len(at) == 2:
                yield abs(at[0] - at[1])
    elif name in ("stack", "bulge_stack"):
        a, b, c, d = at
        yield np.minimum(joint(a, b, c, d), joint(d, c, b, a))
        yield np.minimum(joint(c, d), joint(d, c))
        yield PAIRS[c, d]
    elif name in ("pair", "lone"):
        yield joint(*at)
        yield np.minimum(joint(*at), joint(*at[::-1]))
        yield PAIRS
    elif name != "single":
        yield joint(*at)
        yield from at[-distribution.outcomes :]
        if len(at) > 2:
            yield joint(*at[:2])
            yield joint(*at[2:])


def design(grammar):
    """The matrix from coefficients to the log weights of all tables in a row."""
    distributions = compiled(grammar.text)[0].distributions
    ends = np.cumsum([np.prod(each.shape) for each in distributions.values()])
    columns = []
    for end, (name, each) in zip(ends, distributions.items(), strict=True):
        for numbers in features(name, each):
            for number in np.unique(numbers):
                columns.append(np.zeros(ends[-1], np.float32))
                columns[-1][end - numbers.size : end] = numbers.ravel() == number
    return np.array(columns).T


def weighted(grammar, log_odds):
    """The grammar whose letters have these odds against a uniform background."""
    parameters = {}
    for name, each in compiled(grammar.text)[0].distributions.items():
        logs, log_odds = np.split(log_odds, [np.prod(each.shape)])
        parameters[name] = np.exp(logs.reshape(each.shape)) / 4 ** (each.outcomes * each.of_letters)
    return replace(grammar, parameters=parameters)


def start(grammar):
    """Log weights that know no more than which letters pair, and that loops are rare."""
    tables = []
    for name, each in compiled(grammar.text)[0].distributions.items():
        table = np.zeros(each.shape)
        if name in ("pair", "lone", "stack"):
            table += np.where(PAIRS, 1.0 if name == "stack" else -1.0, -9.0)
        elif name == "Loop" or (name.islower() and not each.of_letters):
            table -= 1.5
        tables.append(table.ravel())
    return np.concatenate(tables)


def fit(sequences, steps=STEPS, seed=0):
    """Adam with a falling rate and a Gaussian prior. The last half of the steps are averaged."""
    grammar = untrained("default")
    matrix, origin = design(grammar), start(grammar)
    stream = examples(sequences, np.random.default_rng(seed))
    coefficients, mean, square, average = np.zeros((4, matrix.shape[1]), np.float32)
    for step in range(1, steps + 1):
        current, surplus = weighted(grammar, origin + matrix @ coefficients), 0
        for _ in range(BATCH):
            example = next(stream)
            surplus += (
                observed_counts(grammar, example) - Parser(current, example).expected_counts()
            )
        flat = np.concatenate([table.ravel() for table in by_name(grammar, surplus).values()])
        gradient = flat.astype(np.float32) @ matrix / BATCH - DECAY * coefficients
        mean += 0.1 * (gradient - mean)
        square += max(0.01, 1 / step) * (gradient**2 - square)
        coefficients += RATE * (1.1 - step / steps) * mean / (np.sqrt(square) + 0.02)
        average += (coefficients - average) / max(1, step - steps // 2)
    return weighted(grammar, origin + matrix @ average)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("which", choices=["thesis", "default"])
    parser.add_argument("files", nargs="+")
    options = parser.parse_args()
    sequences = [sequence for path in options.files for sequence in read_sequences(path)]
    if options.which == "default":
        store(fit(sequences))
    else:
        for name in SHIPPED[1:]:
            store(train_grammar(sequences, untrained(name)))


if __name__ == "__main__":
    main()
