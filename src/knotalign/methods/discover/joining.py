"""The knots of a group as one alignment, and its crossing compensatory changes."""

from collections import Counter, defaultdict

import numpy as np

from knotalign.methods.align.result import insertion_lengths
from knotalign.methods.compare.api import compare
from knotalign.methods.discover.homologs import Columns
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.crossing import Pair
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure


def joined(stretches: list[Sequence], max_memory: int | str) -> Alignment:
    """Each stretch is compared with the first, and residues that match alike share a column.

    The consensus holds the pairs that two rows or more have, the commonest first.
    """
    centre = stretches[0]
    matches = [np.arange(len(centre), dtype=np.int32)]
    matches += [compare(centre, other, max_memory=max_memory).matches for other in stretches[1:]]
    inserted = [insertion_lengths(m, len(each)) for m, each in zip(matches, stretches, strict=True)]
    room = np.max(inserted, axis=0)
    starts = np.cumsum(room + 1) - room - 1  # of the insertion before each position of the centre
    width = len(centre) + int(room.sum())
    rows, structures = [], {}
    for stretch, own, extra in zip(stretches, matches, inserted, strict=True):
        runs = [np.arange(start, start + size) for start, size in zip(starts, extra, strict=True)]
        columns: Columns = np.sort(np.concatenate([(starts + room)[:-1][own >= 0], *runs]))
        row = np.full(width, "-")
        row[columns] = list(stretch.residues)
        rows.append("".join(row))
        if stretch.structure is not None:
            structures[stretch.name] = stretch.structure.project(columns, width)
    counts = Counter(pair for each in structures.values() for pair in each.pairs)
    shared, taken = [], set[int]()
    for pair, count in counts.most_common():
        if count > 1 and taken.isdisjoint(pair):
            shared.append(pair)
            taken.update(pair)
    names = tuple(each.name for each in stretches)
    return Alignment(names, tuple(rows), Structure(width, shared), row_structures=structures)


def compensated_pairs(alignment: Alignment) -> dict[Pair, int]:
    """The pairs of columns whose bases differ among the rows that pair them, and those rows' count.

    As in Möhl (2009, section 6.2.2), a change of one base, as from AU to GU, counts.
    """
    bases: defaultdict[Pair, list[tuple[int, int]]] = defaultdict(list)
    for name, row in zip(alignment.names, code_matrix(alignment).tolist(), strict=True):
        for i, j in alignment.row_structures[name].pairs:
            bases[i, j].append((row[i], row[j]))
    return {pair: len(seen) for pair, seen in bases.items() if len(set(seen)) > 1}


def crossing_score(compensated: dict[Pair, int]) -> int:
    """The sum of (c + 1)^k over the pairs that c > 0 others cross and k structures hold.

    >>> crossing_score({(0, 6): 3, (1, 5): 2, (3, 9): 2, (10, 15): 3})  # 2^3 + 2^2 + 3^2
    21
    """
    score = 0
    for (i, j), rows in compensated.items():
        if crossing := sum(i < k < j < m or k < i < m < j for k, m in compensated):
            score += (crossing + 1) ** rows
    return score
