"""The 21 families of Wang (2017): proofs, the default, and the figures of Table 4.2."""

import json
import time
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks.cases import pair_cases
from benchmarks.processes import KNOTALIGN, measure, write_fasta, write_query
from benchmarks.report import print_table
from knotalign import Alignment, align, evaluate

# Sensitivity, PPV and AFI (Table 4.2), and seconds for one alignment (Table 4.3).
LICORNA = {
    "RF00041": (0.895, 0.940, 0.934, 575.77),
    "RF00094": (0.911, 0.931, 0.881, 372.54),
    "RF00140": (0.903, 0.941, 0.826, 8348.09),
    "RF00165": (0.963, 0.976, 0.916, 72.75),
    "RF00176": (0.956, 0.960, 0.973, 52.23),
    "RF00233": (0.914, 0.935, 0.954, 23.24),
    "RF00381": (0.950, 0.991, 0.966, 71.64),
    "RF00507": (0.931, 0.982, 0.952, 87.08),
    "RF00622": (0.927, 0.970, 0.980, 59.37),
    "RF01072": (0.973, 0.999, 0.974, 21.07),
    "RF01093": (0.906, 0.955, 0.983, 56.62),
    "RF01099": (0.936, 1.000, 1.000, 31.21),
    "RF01689": (0.957, 0.986, 0.966, 731.88),
    "RF01704": (0.981, 0.999, 0.933, 46.59),
    "RF01725": (0.974, 0.998, 0.938, 2841.8),
    "RF01726": (0.966, 0.999, 0.950, 27.24),
    "RF01735": (0.947, 0.963, 0.906, 106.36),
    "RF01761": (0.970, 0.980, 0.933, 35.89),
    "RF01786": (0.906, 0.964, 0.942, 1805.76),
    "RF01831": (0.961, 0.993, 0.960, 2883.84),
    "RF01840": (0.945, 0.991, 0.995, 45.16),
}


def proofs(cases):
    """Targets, optima proven in 1 GB, those that the default reaches, and peak memory."""
    proven = reached = peak_mb = 0
    with TemporaryDirectory() as name:
        folder = Path(name)
        for case in cases:
            cost = measure(
                *(KNOTALIGN, "align", "--scoring", "licorna", "--exact", "--max-memory", "1G"),
                write_query(folder / "query.sto", case.query),
                write_fasta(folder / "targets.fa", case.targets),
                *("-o", folder / "exact.json"),
                statuses=(0, 3),
            )
            peak_mb = max(peak_mb, cost.memory_mb)
            records = map(json.loads, (folder / "exact.json").read_text().splitlines())
            optima = {record["target"]: record["score"] for record in records if record["proven"]}
            proven += len(optima)
            reached += sum(
                found.score > optima[found.target.name] - 1e-6
                for found in align(case.query, case.targets, scoring="licorna", bound=False)
                if found.target.name in optima
            )
    return sum(len(case.targets) for case in cases), proven, reached, round(peak_mb)


def figures(cases):
    """Sensitivity, PPV, AFI, and seconds for one exact alignment."""
    rows = []
    for case in cases:
        start = time.perf_counter()
        results = list(align(case.query, case.targets, scoring="licorna", exact=True, threads=1))
        seconds = (time.perf_counter() - start) / len(results)
        for found in results:
            row = found.query_row
            columns = [column for column, letter in enumerate(row) if letter != "-"]
            predicted = Alignment(
                (case.query.name, found.target.name),
                (row, found.target_row),
                case.query.structure.project(columns, len(row)),
            )
            scores = evaluate(case.seed, predicted, query=case.query.name)
            rows.append((scores.pair_sensitivity, scores.pair_ppv, scores.afi, seconds))
    return [fmean(column) for column in zip(*rows, strict=True)]


def main():
    cases = pair_cases()
    own = [case for case in cases if case.accession in LICORNA]
    print_table(
        "Proofs under --scoring licorna",
        ("cases", "targets", "proven in 1 GB", "reached by the default", "peak MB"),
        [("the thesis's 21 families", *proofs(own)), ("all 74 families", *proofs(cases))],
    )
    ours = {key: figures([case for case in own if case.accession == key]) for key in LICORNA}
    rows = {key: (ours[key], LICORNA[key]) for key in LICORNA}
    rows["mean"] = [
        [fmean(column) for column in zip(*side.values(), strict=True)] for side in (ours, LICORNA)
    ]
    print_table(
        "knotalign / LiCoRNA",
        ("family", "sensitivity", "PPV", "AFI", "seconds"),
        [
            (key, *(f"{a:.3f} / {b:.3f}" for a, b in zip(*sides, strict=True)))
            for key, sides in rows.items()
        ],
    )
