"""What the shipped parameters learn from, chosen so as to leave out what the benchmarks test."""

import random

from benchmarks.bralibase import HELD_OUT, training_families
from benchmarks.cases import all_families, table
from benchmarks.folds import relatives
from benchmarks.structures import PDB_TEST, PDB_TRAIN, PSEUDOBASE, structures
from knotalign.methods.fold_align.log_linear_training import divergent_examples
from knotalign.methods.msa.training import divergent_example
from knotalign.rna.alphabet import ungapped
from knotalign.rna.stems import knots, stems

# All were set by hand.
PAIRS_PER_FAMILY = 3  # for fold-align
WORD = 20  # for the knots: sharing so many residues with a test set bars a family or chain
LONGEST = 300  # for the knots: the longest row
ROWS_IF_KNOTTED = 12  # for the knots: rows from a knotted family; a nested one gives one
NESTED_FAMILIES = 250  # for the knots


def divergent_pairs():
    """Families unrelated to BRAliBase's that have divergent pairs of rows, each with those."""
    for family in training_families().values():
        if found := list(divergent_examples(family, PAIRS_PER_FAMILY)):
            yield family, found


def msa_examples(accessions, greatest_identity):
    families = all_families()
    found = {key: divergent_example(families[key], 10, greatest_identity) for key in accessions}
    return {key: example for key, example in found.items() if example}


def untested_families():
    """The accessions of families that have no relative in the benchmarks."""
    tested = {row["accession"] for row in table("pairs.tsv")} | HELD_OUT
    barred = set().union(*(group for group in relatives() if group & tested))
    return [key for key in all_families() if key not in barred]


def divergent_families():
    return msa_examples(untested_families(), 0.66)


def closer_families(divergent):
    return msa_examples([key for key in untested_families() if key not in divergent][::4], 0.85)


def words(residues):
    residues = ungapped(residues).upper().replace("T", "U")
    return {residues[k : k + WORD] for k in range(len(residues) - WORD + 1)}


def cut_out(sequence, rng):
    """A short knot with little around it, as people often submit one, or else a stem-loop."""
    parts = stems(sequence.structure)
    groups = [[end for stem in group for end in stem.pairs[0]] for group in knots(parts)]
    spans = [(min(ends), max(ends)) for ends in groups or (stem.pairs[0] for stem in parts)]
    spans = [(i, j) for i, j in spans if 20 < j - i < min(120, 0.8 * len(sequence))]
    for i, j in rng.sample(spans, min(len(spans), 2)):
        start, end = max(i - rng.randrange(6), 0), min(j + 1 + rng.randrange(6), len(sequence))
        yield sequence.excerpt([(start, end)])


def knot_sequences(test_sets=(PSEUDOBASE, PDB_TEST)):
    """Rows of Rfam seeds and the training half of the PDB set, unlike any in the test sets."""
    rng = random.Random(0)
    tested = set().union(*(words(each.residues) for path in test_sets for each in structures(path)))
    families = list(all_families().values())
    knotted = [family for family in families if family.structure.crossing_pairs]
    nested = [family for family in families if not family.structure.crossing_pairs]
    for family in knotted + rng.sample(nested, NESTED_FAMILIES):
        if all(tested.isdisjoint(words(row)) for row in family.rows):
            rows = [row for row in family.sequences(canonical=True) if 0 < len(row) <= LONGEST]
            count = ROWS_IF_KNOTTED if family.structure.crossing_pairs else 1
            chosen = rng.sample(rows, min(count, len(rows)))
            yield from chosen + [part for row in chosen for part in cut_out(row, rng)]
    yield from (each for each in structures(PDB_TRAIN) if tested.isdisjoint(words(each.residues)))
