"""The stem graph alone: held-out seed rows between random flanks (Huang 2011, section 5.4.1)."""

import time

import numpy as np

from benchmarks.cases import seed
from benchmarks.report import print_table
from knotalign import Alignment, _core, build
from knotalign.methods.search.odds import search_profile
from knotalign.methods.search.stem_graph.placement import StemGraph
from knotalign.rna.alphabet import encode, ungapped

FAMILIES = ("RF00507", "RF00162", "RF00023")
FOLDS = 5
OVERLAP = 0.85


def measure(accession, max_null_stems):
    """The rows placed, and CPU milliseconds for a window with a row and for a shuffled one."""
    family, random, budget = seed(accession), np.random.default_rng(0), _core.Budget(2e9)
    placed, seconds = 0, np.zeros(2)
    for fold in range(FOLDS):
        kept = [i for i in range(len(family.rows)) if i % FOLDS != fold]
        names, rows = (tuple(column[i] for i in kept) for column in (family.names, family.rows))
        model = build(Alignment(names, rows, family.structure), evalues=False)
        graph = StemGraph(model, search_profile(model), max_null_stems)
        for row in family.rows[fold::FOLDS]:
            codes = encode(ungapped(row))
            spare = max(round(1.6 * model.structure.length) - len(codes), 20)
            flanks, start = random.choice(codes, spare), random.integers(spare + 1)
            window, end = np.insert(flanks, start, codes), start + len(codes)
            for kind, given in ((1, random.permutation(window)), (0, window)):
                began = time.process_time()
                (found,) = graph.place([given], budget)
                seconds[kind] += time.process_time() - began
            if (matched := found.matches[found.matches >= 0]).size:
                low, high = matched[0], matched[-1] + 1
                placed += min(high, end) - max(low, start) >= OVERLAP * max(high - low, len(codes))
    return f"{placed}/{len(family.rows)}", *(1000 * seconds / len(family.rows))


def main():
    header = ("family", "NULL stems", "placed", "ms with a row", "ms shuffled")
    rows = (
        (accession, "any" if most is None else most, *measure(accession, most))
        for accession in FAMILIES
        for most in (None, 0)
    )
    print_table("Stem graph", header, rows)
