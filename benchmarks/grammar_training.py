"""The structures that the folding grammars are trained on."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.structures import structures
from knotalign.methods.fold.parser import partners_of
from knotalign.rna.alphabet import CANONICAL, encode

MIXED80 = "conus/mixed80.stk.gz"
TRAIN_SET_A = "tornado/TrainSetA.sto.gz"

# The share of the examples that each source of TrainSetA gives, by the prefix of its names. Most of
# the set is rRNA, but RF holds one RNA from each of 151 families.
SHARES = {"RF": 30, "RFA": 10, "PDB": 12, "ASE": 8, "SRP": 7, "TMR": 5, "SPR": 3, "rRNA": 25}
LONGEST = 220
SHORTEST_DOMAIN = 60


def training_sequences():
    return structures(MIXED80) + structures(TRAIN_SET_A)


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


def examples(sequences):
    """An endless stream, in which each source has its share."""
    sources, random = defaultdict(list), np.random.default_rng(0)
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
