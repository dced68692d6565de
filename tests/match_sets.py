"""Every alignment of two sequences, as a list of matches."""

from itertools import combinations


def alignments(n, m):
    for size in range(min(n, m) + 1):
        for left in combinations(range(n), size):
            for right in combinations(range(m), size):
                yield list(zip(left, right, strict=True))


def nested_sets(pairs):
    """Every set of these consensus pairs that neither cross nor share a position."""
    if not pairs:
        yield []
        return
    (i, j, *_), rest = pairs[0], pairs[1:]
    yield from nested_sets(rest)
    fitting = [p for p in rest if not {i, j} & set(p[:2]) and (i < p[0] < j) == (i < p[1] < j)]
    yield from ([pairs[0], *others] for others in nested_sets(fitting))
