"""``compare``: proofs, speed beside the unpruned thesis algorithm, and accuracy."""

import random
import time
from statistics import fmean

from benchmarks.cases import all_families, pair_cases, structured_pairs
from benchmarks.folds import held_out_scoring
from benchmarks.report import print_table
from knotalign import EditCosts, MemoryLimitError, _core, compare, evaluate
from knotalign.methods.compare.fpt.solver import solve
from knotalign.methods.compare.problem import Problem

# The families of Möhl (2009), Table 6.1.
THESIS = ("RF00233", "RF00523", "RF00499", "RF00381", "RF00507", "RF00165", "RF00041", "RF00140")


def timed(work, *arguments, **options):
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def random_pairs(accession, count):
    rows = list(all_families()[accession].sequences(canonical=True))
    rng = random.Random(accession)
    return [rng.sample(rows, 2) for _ in range(count)]


def structured():
    cases, rows = structured_pairs(pair_cases()), []
    for scoring in ("distance", "similarity"):
        outcomes = []
        for case in cases:
            options = {"scoring": scoring, "max_memory": "1G"}
            if scoring == "similarity":
                options["parameters"] = held_out_scoring(case.accession)
            found, seconds = timed(compare, case.query, *case.targets, **options)
            outcomes.append((found.proven, evaluate(case.seed, found.alignment()).f1, seconds))
        proven, f1, seconds = zip(*outcomes, strict=True)
        rows.append((scoring, f"{sum(proven)} of {len(cases)}", fmean(f1), sum(seconds)))
    print_table("Structured pairs, within 1 GB", ("scoring", "proven", "F1", "total s"), rows)


def tmrnas():
    rows = []
    for a, b in random_pairs("RF00023", 5):
        found, seconds = timed(compare, a, b, max_memory="2G")
        gap = f"{1 - found.bound / found.distance:.2%}"
        rows.append((f"{len(a)} and {len(b)}", f"{found.distance:g}", found.proven, gap, seconds))
    print_table("tmRNAs, within 2 GB", ("nt", "distance", "proven", "gap", "s"), rows)


def beside_fpt():
    """As in the thesis: five random pairs of each family, no band, and 8 GB."""

    def by_auto(pairs):
        return [compare(a, b).distance for a, b in pairs]

    def by_fpt(pairs):
        problems = (Problem.of(a, b, EditCosts()) for a, b in pairs)
        return [p.unmatched_cost - p.gain(solve(p, _core.Budget(8 << 30))) for p in problems]

    def median_of_three(method, pairs):
        return sorted(timed(method, pairs) for _ in range(3))[1]

    rows = []
    for accession in THESIS:
        pairs = random_pairs(accession, 5)
        distances, seconds = median_of_three(by_auto, pairs)
        try:
            expected, slow = median_of_three(by_fpt, pairs)
        except MemoryLimitError:
            rows.append((accession, 1000 * seconds, "over 8 GB", ""))
            continue
        assert distances == expected
        rows.append((accession, 1000 * seconds, 1000 * slow, round(slow / seconds)))
    fast, slow = (sum(row[column] for row in rows if row[3] != "") for column in (1, 2))
    rows.append(("total of those finished", fast, slow, round(slow / fast)))
    print_table("Beside fpt with no pruning", ("family", "auto ms", "fpt ms", "times faster"), rows)


def main():
    structured()
    tmrnas()
    beside_fpt()
