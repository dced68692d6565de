"""The evidence that two columns pair: the rows' own foldings, and changes that keep them paired."""

import numpy as np
from numpy.typing import NDArray

from knotalign.decode.pairs import heaviest_nested
from knotalign.methods.consensus.members import Cells, Floats, Member, log_scale, rivals, stackable
from knotalign.profile.counts import sequence_weights
from knotalign.rna.alphabet import CANONICAL, SHARES

FEATURES = 37

# The rough stability of each pair, against 1 for GC; set by hand.
_STABILITY = np.zeros(CANONICAL.shape, dtype=np.float32)
_STABILITY[[1, 8, 2, 4, 4, 8], [8, 1, 4, 2, 8, 4]] = 0.6, 0.6, 1, 1, 0.2, 0.2
_REACH = 5  # pairs looked at each way along a stem; set by hand


def column_evidence(
    members: list[Member], columns: list[NDArray[np.intp]], width: int
) -> tuple[Cells, Floats]:
    """The plausible pairs of columns, and their features, of shape (``FEATURES``, pairs)."""
    codes = np.zeros((len(members), width), dtype=np.uint8)
    for row, member, own in zip(codes, members, columns, strict=True):
        row[own] = member.codes
    weights = sequence_weights(codes).astype(np.float32)
    # A margin lets a stem be followed beyond the ends.
    means, roots, stacks = np.zeros((3, width + 2 * _REACH, width + 2 * _REACH), dtype=np.float32)
    for weight, member, own in zip(weights, members, columns, strict=True):
        i, j, p = member.pairs
        places = own + _REACH
        means[places[i], places[j]] += weight * p
        roots[places[i], places[j]] += weight * np.sqrt(p)
        stacks[*places[np.array(np.nonzero(stackable(member.codes)))]] += weight
    i, j = np.nonzero((roots > 0.04) | (stacks > 0.5))
    left, right = codes[:, i - _REACH], codes[:, j - _REACH]
    paired = CANONICAL[left, right]
    canonical, present = weights @ paired, weights @ ((left > 0) & (right > 0))
    # The chance that two rows both pair here, and differ at one end or at both.
    kinds = np.einsum(
        "rca,rcb->cab", (weights[:, None] * paired)[..., None] * SHARES[left], SHARES[right]
    )
    alike = (kinds**2).sum(axis=(1, 2))
    one_alike = (kinds.sum(axis=1) ** 2 + kinds.sum(axis=2) ** 2).sum(axis=1) - 2 * alike
    compensatory = canonical**2 - alike - one_alike
    shown = [means[i, j], roots[i, j], stacks[i, j], canonical, weights @ _STABILITY[left, right]]

    nested = np.zeros(len(i))
    nested[heaviest_nested(len(means), i, j, shown[1] ** 2 - 0.005)] = 1
    firm = shown[2] ** 3 * shown[4]
    stems = _along_stems((i, j), len(means), firm > 0.02, [firm, compensatory, shown[1], shown[4]])
    bases = np.einsum("r,rca->ca", weights, SHARES[codes])
    conserved = (bases**2).sum(axis=1)
    overall = [
        (weights**2).sum() * 2,
        conserved.sum() / max(bases.sum(), 1),
        np.log(width + 1) - 4.5,
    ]
    features = [
        *(
            *shown,
            present,
            (present - canonical) * 3,
            one_alike * 2,
            compensatory * 3,
            nested,
            firm,
        ),
        *(log_scale(shown[0]), log_scale(shown[1] ** 2), *stems, np.log(j - i) / 2 - 1.5),
        *(
            rivals((i, j), each)
            for each in (shown[0], shown[1] ** 2, nested, firm / 4, nested * shown[0])
        ),
        *(_margin((i, j), stems[k]) for k in (1, 3, 5)),
        *(_crossed((i, j), nested * shown[0]), shown[2] ** 4, canonical**6),
        conserved[i - _REACH] + conserved[j - _REACH] - 1,
        *(np.full(len(i), each) for each in overall),
    ]
    return (i - _REACH, j - _REACH), np.array(features, dtype=np.float32)


def _along_stems(
    cells: Cells, width: int, unbroken: NDArray[np.bool_], values: list[Floats]
) -> list[Floats]:
    """For each value, its sum over the two neighbours in the stem, and over the unbroken stem."""
    i, j = cells
    numbers = np.full((width, width), len(i), dtype=np.int32)
    numbers[cells] = np.arange(len(i))
    steps = np.arange(1, _REACH + 1)[:, None]
    beside = np.array([numbers[i + steps, j - steps], numbers[i - steps, j + steps]])
    reached = np.logical_and.accumulate(np.append(unbroken, False)[beside], axis=1)
    sums = []
    for each in values:
        there = np.append(each, 0)[beside]
        sums += [there[:, 0].sum(axis=0), (each + (there * reached).sum(axis=(0, 1))) / 2]
    return sums


def _margin(cells: Cells, values: Floats) -> Floats:
    """How far each pair falls short of the best at its two columns."""
    best = np.zeros(cells[1].max(initial=0) + 1, dtype=np.float32)
    for ends in cells:
        np.maximum.at(best, ends, values)
    return np.asarray(best[cells[0]] + best[cells[1]] - 2 * values)


def _crossed(cells: Cells, chances: NDArray[np.floating]) -> NDArray[np.floating]:
    """The logarithm of how many likely pairs each pair crosses."""
    i, j = cells
    counts = np.zeros(len(i))
    for x in np.flatnonzero(chances > 0.05):
        crosses = ((i < i[x]) & (i[x] < j) & (j < j[x])) | ((i[x] < i) & (i < j[x]) & (j[x] < j))
        counts += chances[x] * crosses
    return np.log1p(counts) / 2
