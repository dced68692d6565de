"""Which hits overlap a better one, and which lie opposite one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush

from knotalign.methods.search.result import Hit


def overlapping_pairs(
    hits: Sequence[Hit], group: Callable[[Hit], Hashable | None]
) -> Iterator[tuple[int, int]]:
    """The numbers of each two hits that share a residue, on either strand, and a ``group``.

    A hit whose group is None is left out. A pair that meets on both sides of an origin comes
    twice. One sweep along each sequence: O(n log n + pairs) time.
    """
    spans: defaultdict[Hashable, list[tuple[int, int, int]]] = defaultdict(list)
    for number, hit in enumerate(hits):
        if (key := group(hit)) is not None:
            own = spans[hit.target, hit.target_length, key]
            own += [(start, end, number) for start, end in _stretches(hit)]
    for own in spans.values():
        open_hits: list[tuple[int, int]] = []
        for start, end, number in sorted(own):
            while open_hits and open_hits[0][0] <= start:
                heappop(open_hits)
            yield from ((other, number) for _, other in open_hits if other != number)
            heappush(open_hits, (end, number))


def _stretches(hit: Hit) -> tuple[tuple[int, int], ...]:
    if 0 < hit.target_length < hit.end:
        return (hit.start, hit.target_length), (0, hit.end - hit.target_length)
    return ((hit.start, hit.end),)


def shared_residues(one: Hit, other: Hit) -> int:
    return sum(
        max(min(end, other_end) - max(start, other_start), 0)
        for start, end in _stretches(one)
        for other_start, other_end in _stretches(other)
    )


def with_antisense_marked(hits: Iterable[Hit]) -> list[Hit]:
    """The same hits, marked where over half of one lies opposite a better hit of its query.

    Of two with the same score, the one on the plus strand counts as better.
    """
    marked = list(hits)
    for pair in list(overlapping_pairs(marked, lambda hit: id(hit.query))):
        if marked[pair[0]].strand != marked[pair[1]].strand:
            worse, better = sorted(pair, key=lambda n: (marked[n].score, marked[n].strand == "+"))
            hit = marked[worse]
            if 2 * shared_residues(hit, marked[better]) > hit.end - hit.start:
                marked[worse] = replace(hit, antisense_of_better=True)
    return marked
