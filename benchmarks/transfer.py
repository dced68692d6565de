"""``fold --template``: structures by homology, beside carried pairs and folding alone."""

import random
from collections import defaultdict
from statistics import fmean

from benchmarks.cases import bare
from benchmarks.infernal import cmalign
from benchmarks.report import print_table
from benchmarks.transfer_cases import FAMILIES, members, reported_cases, training_cases
from knotalign import _core, align
from knotalign.methods.fold.folding import Folding
from knotalign.methods.fold.grammar import shipped
from knotalign.methods.fold.parser import DEFAULT_MEMORY
from knotalign.methods.fold.settings import Options
from knotalign.methods.fold.template.folding import TemplateFolding
from knotalign.methods.fold.template.training import train_template_network
from knotalign.rna.alignment import code_matrix, residue_numbers
from knotalign.rna.alphabet import CANONICAL, encode


def foldings(template, targets):
    budget = _core.Budget(DEFAULT_MEMORY)
    for found in align(template, map(bare, targets), posteriors=True, threads=1):
        yield TemplateFolding(Folding(found.target, shipped("default"), Options(), budget), found)


def training_examples():
    return [
        (family, folding.candidates, target.structure)
        for family, template, targets in training_cases()
        for target, folding in zip(targets, foldings(template, targets), strict=True)
    ]


def canonical(structure, target):
    codes = encode(target.residues)
    return structure.keeping((i, j) for i, j in structure.pairs if CANONICAL[codes[i], codes[j]])


def carried_by_cmalign(template, targets):
    aligned = cmalign(template, [*map(bare, targets)])
    columns = [k for k, mark in enumerate(aligned.column_annotations["RF"]) if mark not in ".~"]
    matches = residue_numbers(code_matrix(aligned))[:, columns]
    return [template.structure.project(m, len(t)) for m, t in zip(matches, targets, strict=True)]


def predictions(peer):
    """``(method, family, predicted, true)``. A family's network has seen only the others."""
    examples = training_examples()
    networks = {
        family: train_template_network(each[1:] for each in examples if each[0] != family)
        for family in FAMILIES.values()
    }
    for family, template, targets in reported_cases():
        if peer:
            for target, found in zip(targets, carried_by_cmalign(template, targets), strict=True):
                yield "carried by cmalign", family, canonical(found, target), target.structure
        for target, folding in zip(targets, foldings(template, targets), strict=True):
            methods = {
                "carried by align": canonical(folding.aligned.structure, target),
                "fold": folding.own.nested()[0],
                "fold --template": folding.result(networks[family]).structure,
            }
            yield from ((name, family, found, target.structure) for name, found in methods.items())


def flagged():
    """The share flagged as unrelated, of the targets and of some sequences made from them."""
    flags = defaultdict(lambda: defaultdict(list))
    for family, template, targets in reported_cases():
        rng = random.Random(template.name)
        whole = [target.residues for target in targets]
        others = [each for name in FAMILIES.values() if name != family for each in members()[name]]
        starts = [(each, rng.randrange(len(each) // 2)) for each in whole[:3]]
        kinds = {
            "homologs": whole,
            "shuffled": ["".join(rng.sample(each, len(each))) for each in whole[:3]],
            "halves": [each[start : start + len(each) // 2] for each, start in starts],
            "other families": [each.residues for each in rng.sample(others, 3)],
        }
        for kind, sequences in kinds.items():
            found = align(template, sequences, bound=False, threads=1)
            flags[kind][family] += [each.unrelated for each in found]
    rows = [(kind, *map(fmean, shares.values())) for kind, shares in flags.items()]
    print_table("Flagged as unrelated", ("targets", *FAMILIES.values()), rows)


def main(peer=True):
    measures = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for method, family, found, true in predictions(peer):
        right = set(found.pairs) & set(true.pairs)
        f1 = 2 * len(right) / max(len(found.pairs) + len(true.pairs), 1)
        measures["F1 of pairs"][method][family].append(f1)
        for title, knots in (("found", true.knot_pairs), ("right", found.knot_pairs)):
            if knots:
                share = len(right & knots) / len(knots)
                measures[f"Knot pairs {title}"][method][family].append(share)
    for title, methods in measures.items():
        rows = []
        for method, values in methods.items():
            means = {family: fmean(each) for family, each in values.items()}
            cells = (means.get(family, "") for family in FAMILIES.values())
            rows.append((method, *cells, fmean(means.values())))
        print_table(title, ("method", *FAMILIES.values(), "mean"), rows)
    flagged()
