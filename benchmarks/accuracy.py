"""Accuracy beside cmalign, cross-validated by family."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import numpy as np

from benchmarks import infernal
from benchmarks.cases import halved, nested_cases, pair_cases, profile_cases
from benchmarks.folds import held_out_scoring
from benchmarks.report import family_mean, print_table
from knotalign import Alignment, align, evaluate
from knotalign.methods.align.merging import MergedAlignment
from knotalign.profile.model import as_model
from knotalign.rna.alignment import code_matrix, residue_numbers
from knotalign.rna.alphabet import GAPS


def ours(case, scoring=None, **options):
    """The rows that the command would write for the targets, with their RF and PP lines."""
    model = as_model(case.query)
    scoring = scoring or held_out_scoring(case.accession)
    with closing(MergedAlignment(model)) as merged:
        for found in align(model, case.targets, scoring=scoring, bound=False, threads=1, **options):
            merged.add(found)
        rows = list(merged.rows())[-len(case.targets) :]
        return Alignment(
            tuple(row.name for row in rows),
            tuple(row.residues for row in rows),
            column_annotations={"RF": merged.consensus_line(model.consensus.residues)},
            residue_annotations={(row.name, "PP"): row.confidence for row in rows},
        )


def cmalign(case):
    """Whole targets get ``-g --notrunc``. Fragments get the default, which allows for them."""
    return infernal.cmalign(case.query, case.targets, () if case.fragments else infernal.GLOBAL)


def pair_matches(case, aligned):
    """For each target, its residue at each query position: in the reference, and as aligned."""
    numbers = dict(zip(case.seed.names, residue_numbers(code_matrix(case.seed)), strict=True))
    consensus = [mark not in GAPS for mark in aligned.column_annotations["RF"]]
    guesses = residue_numbers(code_matrix(aligned))[:, consensus]
    for name, guess in zip(aligned.names, guesses, strict=True):
        yield numbers[name][numbers[case.query.name] >= 0], guess


def pair_figures(cases, alignments):
    """Match F1 between query and target, and the share of knot pairs recovered."""
    f1, knots = [], []
    for case, aligned in zip(cases, alignments, strict=True):
        for truth, guess in pair_matches(case, aligned):
            correct = (truth == guess) & (truth >= 0)
            claims = (truth >= 0).sum() + (guess >= 0).sum()
            f1.append((case.accession, 2 * correct.sum() / claims))
            recovered = [
                correct[i] and correct[j]
                for i, j in case.query.structure.knot_pairs
                if truth[i] >= 0 and truth[j] >= 0
            ]
            knots.append((case.accession, np.mean(recovered) if recovered else None))
    return family_mean(f1), family_mean(knots)


def untidy_places(cases, alignments):
    """For each alignment: insertions beside deletions, and those that one match keeps apart."""
    beside, apart = [], []
    for case, aligned in zip(cases, alignments, strict=True):
        for target, (_, guess) in zip(case.targets, pair_matches(case, aligned), strict=True):
            matched = np.flatnonzero(guess >= 0)
            deletes = np.diff(matched, prepend=-1, append=len(guess)) > 1
            inserts = np.diff(guess[matched], prepend=-1, append=len(target)) > 1
            beside.append((case.accession, (deletes & inserts).sum()))
            near = (deletes[1:] & inserts[:-1]) | (deletes[:-1] & inserts[1:])
            apart.append((case.accession, near.sum()))
    return family_mean(beside), family_mean(apart)


def flagged(cases, scoring=None):
    """The share flagged as unrelated: of the targets, of their shuffles and of their halves."""
    shares = [], [], []
    for case in cases:
        rng = random.Random(case.accession)
        whole = [target.residues for target in case.targets]
        shuffled = ["".join(rng.sample(each, len(each))) for each in whole]
        halves = [target.residues for target in halved(case).targets]
        own = scoring or held_out_scoring(case.accession)
        for share, targets in zip(shares, (whole, shuffled, halves), strict=True):
            found = align(case.query, targets, scoring=own, threads=1)
            share.extend((case.accession, each.unrelated) for each in found)
    return [family_mean(share) for share in shares]


def profile_f1(cases, alignments):
    """Match F1 among the targets."""
    return family_mean(
        (case.accession, evaluate(case.seed, aligned).f1)
        for case, aligned in zip(cases, alignments, strict=True)
    )


def calibration(cases, alignments):
    """For each PP digit: how many residues carry it, and the share of them placed rightly."""
    marks = {digit: [] for digit in "0123456789*"}
    for case, aligned in zip(cases, alignments, strict=True):
        for name, (truth, guess) in zip(aligned.names, pair_matches(case, aligned), strict=True):
            places = [{j: k for k, j in enumerate(each.tolist())} for each in (truth, guess)]
            for j, digit in enumerate(aligned.residue_annotations[name, "PP"].replace(".", "")):
                marks[digit].append(places[0].get(j) == places[1].get(j))
    return [(digit, len(right), np.mean(right)) for digit, right in marks.items() if right]


def main():
    pairs, profiles = pair_cases(), profile_cases()
    nested_pairs, nested_profiles = nested_cases(0)
    halves = [halved(case) for case in profiles]
    programs = {
        "cmalign": cmalign,
        "knotalign": ours,
        "--decode mea": partial(ours, decode="mea"),
        "--no-knots": partial(ours, knots=False),
    }
    for case in pairs:  # trains the folds, before any threads ask for them
        held_out_scoring(case.accession)
    with ThreadPoolExecutor(2) as pool:
        columns = [
            (
                *pair_figures(pairs, aligned := list(pool.map(program, pairs))),
                *untidy_places(pairs, aligned),
                profile_f1(profiles, pool.map(program, profiles)),
                pair_figures(nested_pairs, pool.map(program, nested_pairs))[0],
                profile_f1(nested_profiles, pool.map(program, nested_profiles)),
                profile_f1(halves, pool.map(program, halves)),
            )
            for program in programs.values()
        ]
    labels = (
        f"pairs, F1 ({len(pairs) // 2} families)",
        "pairs, knot pairs recovered",
        "pairs, insertions beside deletions",
        "pairs, the same with one match between",
        f"profiles, F1 ({len(profiles)})",
        f"nested pairs, F1 ({len(nested_pairs) // 2})",
        f"nested profiles, F1 ({len(nested_profiles)})",
        "profiles on half targets, F1",
    )
    print_table("Accuracy", ("cases", *programs), zip(labels, *columns, strict=True))
    rows = [("one structure", *flagged(pairs[::2])), ("family", *flagged(profile_cases(200)))]
    print_table("Flagged as unrelated", ("query", "homologs", "shuffled", "halves"), rows)
    rows = calibration(pairs, map(ours, pairs))
    print_table("PP digits on the pair cases", ("digit", "residues", "right"), rows)
