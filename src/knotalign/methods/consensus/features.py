"""The evidence that two columns pair: the rows' own foldings, and changes that keep them paired."""

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode.pairs import heaviest_nested
from knotalign.methods.consensus.columns import ColumnStatistics
from knotalign.methods.consensus.members import (
    LEAST_LOOP,
    Cells,
    Floats,
    Member,
    log_scale,
    rivals,
    stackable,
)
from knotalign.profile.counts import sequence_weights
from knotalign.rna.alphabet import CANONICAL, SHARES

FEATURES = 72
CONTEXT_FEATURES = 30

# The rough stability of each pair, against 1 for GC; set by hand.
_STABILITY = np.zeros(CANONICAL.shape, dtype=np.float32)
_STABILITY[[1, 8, 2, 4, 4, 8], [8, 1, 4, 2, 8, 4]] = 0.6, 0.6, 1, 1, 0.2, 0.2
_REACH = 5  # pairs looked at each way along a stem; set by hand


def column_evidence(
    members: list[Member],
    columns: list[NDArray[np.intp]],
    rows: NDArray[np.uint8],
    budget: _core.Budget,
) -> tuple[Cells, Floats]:
    """The plausible pairs of columns, and their features, of shape (``FEATURES``, pairs).

    The folded ``members`` lie in their ``columns``. ``rows`` has the codes of the whole alignment.
    """
    width, family = rows.shape[1], ColumnStatistics.of(rows)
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
    folding = family.folding(budget)
    # What folds among the columns that the likely nested pairs leave may be a knot.
    likely = roots[_REACH:-_REACH, _REACH:-_REACH] ** 2 + folding > 1.1
    refolding = family.folding(budget, likely.any(axis=0) | likely.any(axis=1))
    plausible = (roots > 0.04) | (stacks > 0.5)
    plausible |= np.pad(
        (folding + refolding / 3 > 0.003) | (family.compensatory * family.canonical > 0.25), _REACH
    )
    firmest = roots > 0.4  # a curated stem often runs on through a mismatch
    plausible |= np.roll(firmest, (1, -1), (0, 1)) | np.roll(firmest, (-1, 1), (0, 1))
    plausible &= np.pad(np.triu(family.present > 0, LEAST_LOOP), _REACH)
    i, j = np.nonzero(plausible)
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
    cells = i - _REACH, j - _REACH
    features += _of_all_rows(cells, family, folding, refolding)
    features.append(np.full(len(i), np.log(min(len(rows), 300)) / 2 - 1.5))
    return cells, np.array(features, dtype=np.float32)


def _of_all_rows(
    cells: Cells, family: ColumnStatistics, folding: Floats, refolding: Floats
) -> list[Floats]:
    i, j = cells
    filled, mismatched = family.bases.sum(axis=1), family.present - family.canonical
    features = [
        *(
            family.canonical[cells],
            family.wobble[cells],
            log_scale(mismatched[cells].clip(0) / np.float32(5)),
        ),
        *(family.compensatory[cells] * 3, log_scale(family.compensatory[cells] / np.float32(5))),
        *(family.information[cells] * 3, _margin(cells, family.information[cells]) * 2),
        *(family.present[cells], (filled[i] + filled[j] - 2 * family.present[cells]) * 4),
        *(folding[cells], log_scale(folding[cells]), rivals(cells, folding[cells])),
        (j - i <= LEAST_LOOP + 1).astype(np.float32),
    ]
    features += [refolding[cells], log_scale(refolding[cells]), rivals(cells, refolding[cells])]
    bases = np.pad(family.bases, ((1, 1), (0, 0)))
    for ends in (bases[i + 1] + bases[j + 1], bases[i] + bases[j + 2], bases[i + 2] + bases[j]):
        features += [ends[:, 0], ends[:, 2]]  # A and G in the pair, outside it and inside it
    features += [bases[i + 1, 2] - bases[j + 1, 2], bases[i + 1, 3] - bases[j + 1, 3]]
    for values in (family.canonical**3, family.information * 3, folding, refolding):
        features += [_shifted(values, cells, 1, -1), _shifted(values, cells, -1, 1)]
    for values in (family.canonical**3, family.information * 3):
        features.append(_shifted(values, cells, 2, -2) + _shifted(values, cells, -2, 2))
    return features


def _shifted(values: Floats, cells: Cells, left: int, right: int) -> Floats:
    """The values so many columns away from each pair's ends, or 0 where that is no pair."""
    i, j = cells[0] + left, cells[1] + right
    inside = (i >= 0) & (i < j) & (j < len(values))
    return np.where(inside, values[i * inside, j * inside], np.float32(0))


def context_evidence(cells: Cells, p: Floats, filled: NDArray[np.bool_]) -> Floats:
    """How each pair fits the others, given first estimates ``p``: (``CONTEXT_FEATURES``, pairs).

    Neighbours are counted in the ``filled`` columns, so that a rare insertion breaks no stem.
    """
    nested = np.zeros(len(p), dtype=np.float32)
    nested[heaviest_nested(len(filled), *cells, p - 0.05)] = 1
    places = np.cumsum(filled.astype(np.intp))
    close = i, j = places[cells[0]], places[cells[1]]
    matrix = np.zeros((filled.sum() + 1,) * 2, dtype=np.float32)
    np.maximum.at(matrix, close, p)
    features: list[NDArray[np.floating]] = [
        p,
        log_scale(p),
        nested,
        rivals(cells, p),
        _margin(cells, p),
    ]
    features += [rivals(cells, nested * p), _crossed(cells, p), _crossed(cells, nested * p)]
    whole = p
    for way in (1, -1):
        along = np.array([_shifted(matrix, close, way * k, -way * k) for k in range(1, 8)])
        bulged = [(1, 2), (2, 1), (1, 3), (3, 1), (2, 3), (3, 2), (1, 4), (4, 1)]
        beside = np.max([_shifted(matrix, close, way * a, -way * b) for a, b in bulged], axis=0)
        run = np.minimum.accumulate(along).sum(axis=0)
        features += [*along[:3], run / 3, beside]
        whole = whole + run
    paired = np.pad(matrix.sum(axis=0) + matrix.sum(axis=1), 1)
    features += [whole / 4, _margin(cells, whole) / 4]
    features += [paired[i], paired[i + 2], paired[j], paired[j + 2]]
    sums = np.cumsum(paired)
    features.append((sums[j] - sums[i + 1]) / np.maximum(j - i - 1, 1))
    features += [np.minimum(i, len(matrix) - j).clip(max=10) / 5, np.log(j - i + 1) / 2 - 1.5]
    sure = (p**2).sum() / max(p.sum(), 1)
    features += [
        np.full(len(p), each) for each in (paired.mean(), sure, p @ nested / max(p.sum(), 1))
    ]
    return np.array(features, dtype=np.float32)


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
