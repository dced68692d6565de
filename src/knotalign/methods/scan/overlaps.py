"""Clan competition: of overlapping hits from related families, the best is reported."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from knotalign.methods.scan.result import ScanResult
from knotalign.methods.search.overlaps import overlapping_pairs, with_antisense_marked
from knotalign.methods.search.result import Hit, Stage


class Overlap(NamedTuple):
    """The numbers of the best hit that a hit overlaps, and of the best such that itself won."""

    best: int | None
    winner: int | None


def scan_result(
    all_hits: Iterable[Hit],
    *,
    clans: Mapping[str, str] | None,
    keep_overlaps: bool,
    families: int,
    sequences: int,
    residues: int,
    search_space_mb: float,
    stages: Iterable[Stage],
    circular: bool,
) -> ScanResult:
    """Order the hits, mark those that are antisense, and let each clan's compete.

    The sequences keep the order of their first hits. ``clans``, from a family's name or accession
    to its clan, replaces the families' own.
    """
    hits = with_antisense_marked(all_hits)
    order = {name: n for n, name in enumerate(dict.fromkeys(hit.target for hit in hits))}
    hits.sort(key=lambda h: (order[h.target], h.start, -h.end, h.strand, -h.score, h.query.name))
    found = clans_of(hits, clans)
    overlaps = {} if keep_overlaps else competition(hits, lambda hit: found.get(hit.query.name))
    lost = {number for number, overlap in overlaps.items() if overlap.winner is not None}
    kept = tuple(hit for number, hit in enumerate(hits) if number not in lost)
    return ScanResult(
        kept,
        found,
        families,
        sequences,
        residues,
        search_space_mb,
        tuple(stages),
        circular,
        tuple(hits),
    )


def clans_of(hits: Iterable[Hit], given: Mapping[str, str] | None) -> dict[str, str]:
    """From the name of each family that has a hit and a clan, to that clan."""
    families = dict.fromkeys(hit.query for hit in hits)
    if given is None:
        return {family.name: family.clan for family in families if family.clan}
    return {
        family.name: clan
        for family in families
        if (clan := given.get(family.name) or given.get(family.accession))
    }


def rank(hit: Hit) -> tuple[float, float]:
    """Lower is better. The score decides between equal E-values, such as those that are 0."""
    return hit.evalue, -hit.score


def competition(
    hits: Sequence[Hit], clan: Callable[[Hit], Hashable | None], *, as_cmscan: bool = False
) -> dict[int, Overlap]:
    """For each hit that shares a residue with another of its clan and strand, the better ones.

    A hit wins unless it overlaps a better winner, so no two winners overlap. With ``as_cmscan``,
    a hit loses only to one that overlaps no better hit at all, which differs in a chain of four.
    """
    rivals = defaultdict(list)
    for a, b in overlapping_pairs(hits, lambda hit: (key := clan(hit)) and (key, hit.strand)):
        rivals[a].append(b)
        rivals[b].append(a)
    ranked = sorted(rivals, key=lambda number: (rank(hits[number]), number))
    place = {number: place for place, number in enumerate(ranked)}
    overlaps: dict[int, Overlap] = {}
    for number in ranked:
        better = sorted((n for n in rivals[number] if n in overlaps), key=place.__getitem__)
        winners = (
            n for n in better if (overlaps[n].best if as_cmscan else overlaps[n].winner) is None
        )
        overlaps[number] = Overlap(next(iter(better), None), next(winners, None))
    return overlaps
