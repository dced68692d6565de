"""Pairs grouped into stems, and stems into pseudoknots."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from knotalign.rna.crossing import Pair
from knotalign.rna.structure import Structure
from knotalign.support.text import counted


class Stem(NamedTuple):
    """Pairs from the outermost to the innermost."""

    pairs: tuple[Pair, ...]

    @property
    def arms(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The half-open stretches of the 5' and the 3' side."""
        (i, j), (k, m) = self.pairs[0], self.pairs[-1]
        return (i, k + 1), (m, j + 1)

    def __str__(self) -> str:
        return ":".join(f"{start + 1}-{end}" for start, end in self.arms)


def stems(structure: Structure, longest_bulge: int = 2) -> list[Stem]:
    """Runs of nested pairs with only short unpaired stretches between them, from 5' to 3'.

    >>> [str(stem) for stem in stems(Structure.from_brackets("((.(.[[.))).]]"))]
    ['1-4:9-11', '6-7:13-14']
    """
    ends = sorted({end for pair in structure.pairs for end in pair})
    after = dict(pairwise(ends))
    before = {later: earlier for earlier, later in after.items()}
    runs: list[list[Pair]] = []
    run_of: dict[Pair, list[Pair]] = {}
    for i, j in structure.pairs:
        outer = before.get(i, -1), after.get(j, -1)
        if outer in run_of and max(i - outer[0], outer[1] - j) <= longest_bulge + 1:
            run_of[i, j] = run_of[outer]
        else:
            runs.append(run_of.setdefault((i, j), []))
        run_of[i, j].append((i, j))
    return [Stem(tuple(run)) for run in runs]


def pairs_in_words(pairs: int, knot_pairs: int) -> str:
    """The counts as ``draw`` and ``inspect`` give them.

    >>> pairs_in_words(10, 5)
    '10 pairs, 5 in crossing stems'
    """
    return counted(pairs, "pair") + f", {knot_pairs} in crossing stems" * bool(knot_pairs)


def knots(all_stems: Iterable[Stem]) -> list[list[Stem]]:
    """The groups of stems that are joined by crossings. O(S log S) time for S stems."""
    events = []
    for stem in all_stems:
        i, j = stem.pairs[0]
        events += [(i, 1, -j, stem), (j, 0, -i, stem)]
    groups: list[list[Stem]] = []
    stack: list[tuple[set[Stem], list[Stem]]] = []  # each group's open stems, and all its stems
    for _, opens, _, stem in sorted(events):
        if opens:
            stack.append(({stem}, [stem]))
            continue
        while stem not in stack[-1][0]:  # whatever opened since, and is still open, crosses it
            small, large = sorted((stack.pop(), stack.pop()), key=lambda group: len(group[1]))
            large[0].update(small[0])
            large[1].extend(small[1])
            stack.append(large)
        stack[-1][0].remove(stem)
        if not stack[-1][0]:
            groups.append(sorted(stack.pop()[1]))
    return sorted(group for group in groups if len(group) > 1)
