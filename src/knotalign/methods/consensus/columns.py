"""What all the rows of an alignment say of each two columns, without folding any of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.consensus.members import LEAST_LOOP, Floats
from knotalign.methods.fold.constraints import unread
from knotalign.methods.fold.evidence import Evidence
from knotalign.methods.fold.grammar import shipped
from knotalign.methods.fold.parser import Parser
from knotalign.profile.counts import sequence_weights
from knotalign.rna.alphabet import BASES, SHARES
from knotalign.rna.sequence import Sequence

_PAIRS = (0, 3), (3, 0), (1, 2), (2, 1), (2, 3), (3, 2)  # AU, UA, CG, GC, GU and UG

# Nats for a pair in the consensus sequence's folding, after RNAalifold (Hofacker et al. 2002).
# Set by hand.
_COMPENSATORY_NATS = 5
_MISMATCH_NATS = 6


class ColumnStatistics(NamedTuple):
    """Weighted shares of the rows. ``bases`` is (columns, 4); the others are columns by columns.

    Attributes:
        present: Both columns have a residue.
        canonical: They are AU, GC or GU.
        wobble: They are GU.
        compensatory: Two rows drawn at random both pair there, and differ at both ends.
        information: Mutual information in nats, less its average product (Dunn et al. 2008).
    """

    bases: Floats
    present: Floats
    canonical: Floats
    wobble: Floats
    compensatory: Floats
    information: Floats

    @classmethod
    def of(cls, codes: NDArray[np.uint8]) -> "ColumnStatistics":
        weights = sequence_weights(codes).astype(np.float32)
        shares = [SHARES[:, base].astype(np.float32)[codes] for base in range(4)]
        bases = np.column_stack([weights @ each for each in shares])
        filled = (codes > 0).astype(np.float32)
        present = (filled.T * weights) @ filled
        within = bases / np.maximum(bases.sum(axis=1, keepdims=True), 1e-9)
        information, kinds = np.zeros_like(present), {}
        for a, b in np.ndindex(4, 4):
            joint = (shares[a].T * weights) @ shares[b]
            expected = present * np.outer(within[:, a], within[:, b])
            information += joint * np.log((joint + 1e-6) / (expected + 1e-6))
            if (a, b) in _PAIRS:
                kinds[a, b] = joint
        np.fill_diagonal(information, 0)
        means = information.mean(axis=0)
        information -= np.outer(means, means) / max(means.mean(), 1e-6)
        canonical, compensatory = np.zeros((2, *present.shape), dtype=np.float32)
        for (a, b), joint in kinds.items():
            canonical += joint
            compensatory += joint * sum(x for (c, d), x in kinds.items() if c != a and d != b)
        return cls(bases, present, canonical, kinds[2, 3] + kinds[3, 2], compensatory, information)

    def folding(self, budget: _core.Budget, barred: NDArray[np.bool_] | None = None) -> Floats:
        """The pair probabilities of the consensus sequence, helped by covariation.

        The ``barred`` columns stay unpaired.
        """
        found = np.zeros_like(self.present)
        kept = np.flatnonzero(self.bases.sum(axis=1) >= 0.5)
        commonest = self.bases[kept].argmax(axis=1)
        known = self.bases[kept].max(axis=1) > 0.26 * self.bases[kept].sum(axis=1)
        sequence = Sequence(
            "consensus", "".join(np.where(known, np.array([*BASES])[commonest], "N"))
        )
        i, j = np.triu_indices(len(kept), LEAST_LOOP + 1)
        cells = kept[i], kept[j]
        mismatched = self.present[cells] - self.canonical[cells]
        nats = _COMPENSATORY_NATS * self.compensatory[cells] - _MISMATCH_NATS * mismatched
        unpaired = {*unread(sequence), *(() if barred is None else np.flatnonzero(barred[kept]))}
        parser = Parser(
            shipped("default"),
            sequence,
            unpaired=unpaired,
            evidence=Evidence(np.zeros(len(kept)), (i, j, nats)),
            budget=budget,
        )
        left, right, p = parser.pair_probabilities()
        found[kept[left], kept[right]] = p
        return found
