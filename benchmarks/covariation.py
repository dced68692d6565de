"""The covariation test on independent columns, and on Rfam's curated structures."""

import time
from statistics import fmean

import numpy as np

from benchmarks.cases import all_families
from benchmarks.report import print_table
from knotalign import Alignment, Structure
from knotalign.methods.consensus.covariation import covariation_test
from knotalign.rna.alignment import code_matrix
from knotalign.rna.alphabet import CANONICAL

SIZES = {
    2: 200,
    6: 200,
    20: 200,
    100: 200,
    500: 50,
    4000: 20,
    20000: 5,
}  # rows, and the number of alignments
KNOTTED = "RF00162", "RF00023", "RF00010"


def simulated(rows, width, seed):
    """Independent columns along a random tree, often a lopsided one, and with no clock.

    Each column has its own rate and composition, and transitions are favoured. Deletions are
    inherited, and some rows are fragments.
    """
    rng = np.random.default_rng(seed)
    rates = rng.gamma(0.8, 1 / 0.8, width)
    shares = rng.dirichlet(np.full(4, rng.choice([1, 10])), width)
    kappa = 1 + 3 * (np.arange(4)[:, None] == (np.arange(4) + 2) % 4)
    lopsided, step = rng.choice([0, 0.5, 0.8]), rng.choice([0.01, 0.03, 0.08])

    def drawn(weights):
        return np.argmax(np.log(weights) + rng.gumbel(size=weights.shape), axis=1)

    def child(bases, gaps, pace):
        pace = pace**0.8 * rng.lognormal(0, 0.3)
        length = step * pace * rng.lognormal(0, 1)
        hit = np.flatnonzero(rng.random(width) < -np.expm1(-length * rates))
        bases, gaps = bases.copy(), gaps.copy()
        bases[hit] = drawn(shares[hit] * kappa[bases[hit]])
        if rng.random() < 2 * length:
            start = rng.integers(width)
            gaps[start : start + rng.geometric(0.3)] = rng.random() < 0.7
        return bases, gaps, pace

    tips = [(drawn(shares), np.zeros(width, bool), 1.0)]
    while len(tips) < rows:
        parent = tips.pop(-1 if rng.random() < lopsided else rng.integers(len(tips)))
        tips += [child(*parent), child(*parent)]
    texts = []
    for bases, gaps, _ in tips:
        if rng.random() < 0.05:
            gaps[: rng.integers(width // 2)] = True
        texts.append("".join(np.where(gaps, "-", np.array(list("ACGU"))[bases])))
    return Alignment(tuple(f"s{x}" for x in range(rows)), tuple(texts))


def tempting_stem(alignment, size=4):
    """The helix with the most mutual information in canonical pairs, as a predictor might pick."""
    codes, width = code_matrix(alignment), alignment.length
    gains = np.zeros((width, width))
    for a, b in np.argwhere(CANONICAL):
        left, right = (codes == a).astype(float), (codes == b).astype(float)
        joint, apart = left.T @ right / len(codes), np.outer(left.mean(0), right.mean(0))
        gains += joint * (0.5 + np.log((joint + 1e-9) / (apart + 1e-9)))
    sums = sum(gains[k : width - size + 1 + k, size - 1 - k : width - k] for k in range(size))
    i, j = np.unravel_index(np.triu(sums, size + 3).argmax(), sums.shape)
    return Structure(width, [(int(i) + k, int(j) + size - 1 - k) for k in range(size)])


def false_alarms(rows, seed, width=80):
    """Whether any pair, a stem chosen from the data, and a stem fixed beforehand reach 0.05."""
    alignment = simulated(rows, width, [rows, seed])
    chosen = covariation_test(alignment, tempting_stem(alignment), predicted=True, threads=1)
    fixed = Structure(width, [(10 + k, width - 10 - k) for k in range(6)])
    given = covariation_test(alignment, fixed, predicted=False, threads=1)
    return (
        any(pair.evalue <= 0.05 for pair in chosen.pairs + chosen.others),
        chosen.stems[0].pvalue <= 0.05,
        given.stems[0].pvalue <= 0.05,
    )


def independent_columns(sizes=SIZES, first=1000):
    """Seeds below 1000 served in development."""
    lines = []
    for rows, count in sizes.items():
        alarms = [false_alarms(rows, first + seed) for seed in range(count)]
        lines.append([rows, count, *map(fmean, zip(*alarms, strict=True))])
    header = ["rows", "alignments", "any pair", "chosen stem", "fixed stem"]
    print_table("Independent columns: the share at 0.05", header, lines)


def textbook_knots():
    lines = []
    for accession in KNOTTED:
        family, start = all_families()[accession], time.process_time()
        found = covariation_test(family, family.structure, predicted=True)
        seconds, knot = time.process_time() - start, family.structure.knot_pairs
        pvalues = [f"{stem.pvalue:.2g}" for stem in found.stems if knot.intersection(stem.pairs)]
        significant = sum(pair.evalue <= 0.05 for pair in found.pairs)
        counts = len(family.rows), len(found.pairs), significant, len(found.others)
        lines.append([accession, *counts, " ".join(pvalues), seconds])
    header = ["family", "rows", "pairs", "significant", "others", "knots' p", "seconds"]
    print_table("Curated structures, tested as if predicted", header, lines)


def power_against_outcome():
    """On the half of the knotted families that gave the power no constant."""
    knotted = [x for _, x in sorted(all_families().items()) if x.structure.crossing_pairs][1::2]
    stems = [
        stem
        for family in knotted
        for stem in covariation_test(family, family.structure, predicted=False).stems
    ]
    lines = []
    for low, high in (0, 0.2), (0.2, 0.8), (0.8, 1.1):
        some = [stem for stem in stems if low <= stem.power < high]
        lines.append(
            [len(some), fmean(x.power for x in some), fmean(x.pvalue <= 0.05 for x in some)]
        )
    print_table("Curated stems by power", ["stems", "mean power", "significant"], lines)


def main():
    independent_columns()
    textbook_knots()
    power_against_outcome()
