"""A quick likeness of sequences, and the few that stand best for a family."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from knotalign.rna.alphabet import SHARES, encode
from knotalign.rna.sequence import Sequence

# Both were chosen by hand.
_WORD = 5  # the length of the k-mers by which sequences are compared
_SAMPLE = 300  # the most members among which representatives are sought


def word_similarity(members: list[Sequence]) -> NDArray[np.float32]:
    """For each two members, the cosine between their sets of short words.

    >>> word_similarity([Sequence("a", "ACGUAC"), Sequence("b", "CGUACC")]).round(2).tolist()
    [[1.0, 0.5], [0.5, 1.0]]
    """
    counts = np.zeros((len(members), 4**_WORD), dtype=np.float32)
    for row, member in zip(counts, members, strict=True):
        row[:] = _words(member.residues)
    sizes = np.sqrt(np.maximum(counts.sum(axis=1), 1))
    return np.asarray(counts @ counts.T / sizes / sizes[:, None])


@lru_cache(maxsize=4096)
def _words(residues: str) -> NDArray[np.bool_]:
    """Which words occur. They are kept, as each merge of a graph asks for its representatives."""
    present = np.zeros(4**_WORD, dtype=bool)
    if len(residues) >= _WORD:
        bases = SHARES[encode(residues)].argmax(axis=1)
        present[np.convolve(bases, 4 ** np.arange(_WORD), "valid")] = True
    return present


def representatives(members: list[Sequence] | tuple[Sequence, ...], count: int) -> list[int]:
    """Each in turn most raises the likeness of the members to their nearest representative.

    Only an even sample of a large family is looked at, so time is bounded.
    """
    if len(members) <= count:
        return list(range(len(members)))
    sample = np.linspace(0, len(members) - 1, min(len(members), _SAMPLE)).round().astype(int)
    similarity = word_similarity([members[x] for x in sample])
    nearest, chosen = np.zeros(len(sample)), list[int]()
    for _ in range(count):
        covered = np.maximum(similarity, nearest).sum(axis=1)
        covered[chosen] = -1
        chosen.append(int(covered.argmax()))
        nearest = np.maximum(nearest, similarity[chosen[-1]])
    return sorted(sample[chosen].tolist())
