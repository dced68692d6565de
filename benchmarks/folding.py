"""``fold``: accuracy and time beside ViennaRNA, and the accuracy of its knots."""

import sys
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import RNA

from benchmarks.processes import KNOTALIGN, measure, write_fasta
from benchmarks.report import print_table
from benchmarks.structures import PDB_TEST, PSEUDOBASE, TEST_SET_B, structures
from knotalign import Structure, fold
from knotalign.methods.evaluate.pairs import pair_accuracy

REPEATS = 3
VIENNA_MEA = """
import sys, RNA
for line in open(sys.argv[1]):
    if line[0] != ">":
        compound = RNA.fold_compound(line.strip())
        compound.pf()
        print(compound.MEA()[0])
"""


def vienna_mea(residues):
    compound = RNA.fold_compound(residues)
    compound.pf()
    return compound.MEA()[0]


def predictions(sequences, **options):
    return [found.structure for found in fold(sequences, **options)]


def f1(true, predicted):
    """Pooled over lists of sets of pairs."""
    right = sum(len(set(a) & set(b)) for a, b in zip(true, predicted, strict=True))
    return 2 * right / max(sum(map(len, true)) + sum(map(len, predicted)), 1)


def pair_columns(sequences, predicted):
    true = [each.structure for each in sequences]
    found = pair_accuracy(zip(true, predicted, strict=True))
    pooled = f1([each.pairs for each in true], [each.pairs for each in predicted])
    return found, (found["pair_sensitivity"], found["pair_ppv"], pooled)


def nested():
    sequences = structures(TEST_SET_B)
    methods = {
        "fold": predictions(sequences),
        "fold --decode optimal": predictions(sequences, decode="optimal"),
        "fold --knots": predictions(sequences, knots=True),
        "ViennaRNA MFE": [Structure.from_brackets(RNA.fold(s.residues)[0]) for s in sequences],
        "ViennaRNA MEA": [Structure.from_brackets(vienna_mea(s.residues)) for s in sequences],
    }
    rows = []
    for name, predicted in methods.items():
        each = (
            f1([s.structure.pairs], [p.pairs]) for s, p in zip(sequences, predicted, strict=True)
        )
        rows.append((name, *pair_columns(sequences, predicted)[1], fmean(each)))
    print_table("TestSetB", ("method", "sensitivity", "PPV", "pooled F1", "mean F1"), rows)


def speed():
    with TemporaryDirectory() as folder:
        path = write_fasta(Path(folder, "b.fa"), structures(TEST_SET_B))
        commands = {
            "ViennaRNA pf and MEA": (sys.executable, "-c", VIENNA_MEA, path),
            "fold": (KNOTALIGN, "fold", path, "--threads", 1),
            "fold --knots": (KNOTALIGN, "fold", path, "--threads", 1, "--knots"),
        }
        runs = [[measure(*each).seconds for each in commands.values()] for _ in range(REPEATS)]
    seconds = list(map(min, zip(*runs, strict=True)))
    rows = [(name, own, own / seconds[0]) for name, own in zip(commands, seconds, strict=True)]
    print_table("TestSetB, whole processes on one core", ("method", "s", "ratio"), rows)


def knotted(shortest=0, longest=1000):
    rows = []
    for path in (PSEUDOBASE, PDB_TEST):
        sequences = [each for each in structures(path) if shortest < len(each) <= longest]
        if not sequences:
            continue
        true = [each.structure.crossing_pairs for each in sequences]
        for knots in (False, True):
            predicted = predictions(sequences, knots=knots)
            found, columns = pair_columns(sequences, predicted)
            crossing = [each.crossing_pairs for each in predicted]
            shares = (
                [bool(b) for a, b in zip(true, crossing, strict=True) if bool(a) == has_knot]
                for has_knot in (True, False)
            )
            rows.append(
                (
                    *(Path(path).stem, "--knots" * knots, *columns),
                    *(found["knot_sensitivity"], found["knot_ppv"] or "", f1(true, crossing)),
                    *(f"{sum(each)} of {len(each)}" for each in shares),
                )
            )
    header = ("set", "flag", "sensitivity", "PPV", "F1", "knot sensitivity", "knot PPV")
    more = ("F1 of crossing pairs", "knotted given a knot", "nested given a knot")
    print_table(f"Knots, {shortest + 1} to {longest} nt", (*header, *more), rows)


def calibration(paths=(PSEUDOBASE, PDB_TEST, TEST_SET_B)):
    """Each crossing stem's probability, beside the share of its pairs that the reference has."""
    rows = []
    for path in paths:
        sequences = [each for each in structures(path) if len(each) <= 1000]
        results = list(fold(sequences, knots=True))
        stems = [
            (p, fmean(pair in known.structure.pairs for pair in pairs))
            for known, found in zip(sequences, results, strict=True)
            for pairs, p in found.crossing_stems.items()
        ]
        cells = []
        for low, high in pairwise((0, 0.4, 0.6, 0.8, 1.01)):
            own = [each for each in stems if low <= each[0] < high]
            means = " / ".join(f"{fmean(column):.2f}" for column in zip(*own, strict=True))
            cells.append(f"{means} ({len(own)})")
        knots = sum(bool(found.structure.crossing_pairs) for found in results)
        rows.append((Path(path).stem, f"{knots} of {len(results)}", *cells))
    header = ("set", "given a knot", "under 0.4", "0.4 to 0.6", "0.6 to 0.8", "0.8 or more")
    print_table("Crossing stems: mean probability / share right (stems)", header, rows)


def main():
    nested()
    speed()
    knotted()
    calibration()
    knotted(1000, 3000)  # two ribosomal RNAs, whose pairs would outweigh the others'
