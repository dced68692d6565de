"""How many of the remote homologs that ``scan --max`` reports are found with the filters on."""

from dataclasses import replace

import knotalign
from benchmarks.cases import all_families, profile_case, table
from benchmarks.report import family_mean, print_table
from benchmarks.search_places import E_COLI, genome, shuffled
from knotalign import Sequence

FLANK = 300
LOWEST_CUTOFF = 35


def cases():
    for row in table("remote.tsv"):
        family = all_families()[row["accession"]]
        case = profile_case(
            row["accession"], family, *(row[x].split(",") for x in ("train", "test"))
        )
        yield case, float(dict(family.file_annotations)["GA"])


def query(case, cutoff):
    labels = (("ID", case.accession), ("GA", str(cutoff)))
    return replace(case.query, file_annotations=labels)


def planted(case):
    """Each target between flanks of shuffled E. coli. The filters do not depend on the rest."""
    background = shuffled(genome(E_COLI).residues[: 2 * FLANK * len(case.targets)], seed=0)
    flanks = [background[start : start + FLANK] for start in range(0, len(background), FLANK)]
    return [
        Sequence(f"{case.accession}:{k}", before + each.residues.replace("U", "T") + after)
        for k, (each, before, after) in enumerate(
            zip(case.targets, flanks[::2], flanks[1::2], strict=True)
        )
    ]


def own_hits(result):
    return {hit.target for hit in result.hits if hit.target.startswith(hit.query.name)}


def row(title, chosen):
    library = knotalign.build_library(query(*each) for each in chosen)
    options = {"keep_overlaps": True, "strand": "+"}
    targets, reported = [], set()
    for (case, _), model in zip(chosen, library, strict=True):
        targets += (own := planted(case))
        reported |= own_hits(knotalign.scan(model, own, filters=False, **options))
    shares = []
    for mid in (False, True):
        found = own_hits(knotalign.scan(library, targets, mid=mid, **options))
        shares.append(len(found & reported) / len(reported))
        shares.append(family_mean((name.split(":")[0], name in found) for name in reported))
    return title, len(reported), *shares


def main():
    gathered = list(cases())
    lowered = [(case, LOWEST_CUTOFF) for case, _ in gathered]
    print_table(
        "Remote homologs above the cut-off by --max: the share that the filters keep",
        ("cut-off", "homologs", "default", "by family", "--mid", "by family"),
        [row("GA", gathered), row(f"{LOWEST_CUTOFF} bits", lowered)],
    )
