"""One member's pair probabilities, from its own folding and from its homologs.

As in TurboFold (Harmanci et al. 2011), the homologs' pair probabilities are carried over by the
match posteriors. A trained network weighs that evidence, and lets pairs cross. Heuristic.
"""

from dataclasses import dataclass

import numpy as np

from knotalign import _core
from knotalign._core import Sparse
from knotalign.decode.pairs import PairProbabilities, heaviest_nested
from knotalign.learn.network import Perceptron, Tables
from knotalign.methods.consensus.members import (
    FLOOR,
    LEAST_LOOP,
    Cells,
    Member,
    log_scale,
    rivals,
    sparse,
)
from knotalign.methods.fold_align.log_linear import features_of
from knotalign.methods.msa.weights import Floats
from knotalign.rna.alphabet import CANONICAL, SHARES


def dense(matrix: Sparse) -> Floats:
    values = np.zeros(matrix.shape, dtype=np.float32)
    rows, columns, entries = matrix.entries()
    values[rows, columns] = entries
    return values


@dataclass(frozen=True)
class Pairing:
    """Pair probabilities at [i, j] and at [j, i], and the features of residues that follow."""

    downstream: Sparse
    upstream: Sparse
    features: Floats

    @classmethod
    def of(cls, member: Member, pairs: PairProbabilities) -> "Pairing":
        matrix = sparse(pairs, len(member.codes))
        features = features_of(member.sequence, pairs).residue_features.astype(np.float32)
        return cls(matrix, matrix.transposed(), features)


@dataclass(frozen=True)
class Homolog:
    """Another member, with the match posteriors that lead to it and back."""

    member: Member
    pairing: Pairing
    there: Sparse
    back: Sparse


def family_features(member: Member, own: Pairing, homologs: list[Homolog]) -> Floats:
    """For each residue, the means of what it matches: bases, pairing, presence; and certainty."""

    def shown(one: Member, pairing: Pairing) -> Floats:
        parts = SHARES[one.codes] - 0.25, pairing.features[:, 1:4], np.ones((len(one.codes), 1))
        return np.hstack(parts, dtype=np.float32)

    means, certainty = shown(member, own), np.ones(len(member.codes))
    for other in homologs:
        _core.add_dense_product(means, other.there, shown(other.member, other.pairing))
        rows, _, values = other.there.entries()
        certainty += np.bincount(rows, values**2, len(certainty))
    means /= len(homologs) + 1
    means[:, :4] *= 2
    means[:, 7] -= 0.8
    conservation = (means[:, :4] ** 2).sum(axis=1) / 2 - 0.5
    return np.column_stack([means, certainty / (len(homologs) + 1) - 0.5, conservation]).astype(
        np.float32
    )


def score_pairs(
    tables: Tables, member: Member, homologs: list[Homolog], family: Floats
) -> tuple[Cells, Perceptron]:
    """The member's plausible pairs, and the network whose outputs are their log odds."""
    length = len(member.codes)
    carried = np.zeros((3, length, length), dtype=np.float32)
    for other in homologs:
        pairs = (other.pairing.downstream, *other.member.evidence)
        for sums, shown in zip(carried, pairs, strict=True):
            _core.add_triple_product(sums, other.there, shown, other.back, FLOOR)
    carried /= max(len(homologs), 1)
    own = dense(sparse(member.pairs, length, 1e-4))
    plausible = (own > FLOOR) | (carried[1] > 0.03) | (carried[2] > 0.55)
    plausible &= (own > FLOOR) | np.triu(CANONICAL[member.codes][:, member.codes], LEAST_LOOP + 1)
    i, j = np.nonzero(plausible)
    alone, (homologous, roots, stacks) = own[i, j], carried[:, i, j]
    share = 1 / (len(homologs) + 1)
    joint = (share * np.sqrt(alone) + (1 - share) * roots) ** 2
    nested = np.zeros(len(i))
    nested[heaviest_nested(length, i, j, joint - 0.005)] = 1

    own[i, j] = joint
    inner, outer = own[i + 1, j - 1], own[i - 1, (j + 1) % length]
    features = [
        *(alone, homologous, roots, stacks, joint, nested, stacks**4),
        *map(log_scale, (alone, homologous, joint, inner + outer, np.minimum(inner, outer))),
        *(rivals((i, j), each) for each in (alone, homologous, joint, nested)),
        *(family[i, 7:] + family[j, 7:]).T,
        np.log(j - i) / 2 - 1.5,
        member.codes[i] + member.codes[j] == 12,  # GU
        np.full(len(i), 3 * share),
    ]
    return (i, j), Perceptron(tables, "pairs", np.array(features, dtype=np.float32))
