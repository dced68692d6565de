"""The work of ``fold`` on a sequence that is aligned to a template."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from knotalign.decode.pairs import PairProbabilities, Positions, Weights
from knotalign.learn.network import Tables
from knotalign.methods.align.result import AlignedTarget
from knotalign.methods.fold.constraints import unread
from knotalign.methods.fold.evidence import looked_up, no_pairs
from knotalign.methods.fold.folding import Folding
from knotalign.methods.fold.knot_stems import EVIDENCE_WEIGHT, with_knot_pairs, with_probable_stems
from knotalign.methods.fold.result import Folded
from knotalign.methods.fold.template.candidates import (
    Candidates,
    candidates,
    probabilities,
    shipped_layers,
)
from knotalign.methods.fold.template.carrying import Carried, carried
from knotalign.rna.crossing import Pair
from knotalign.rna.structure import Structure, pair_ends

# The probability above which a pair of the template's knots is taken. On the training cases it
# finds more of them than 0.2 does, at the same F1.
_LEAST_KNOT = 0.1
_SUPPORTED = 0.2  # the share of a template's pair that must land on a pair; set by hand


@dataclass(frozen=True)
class TemplateFolding:
    """Folds twice, alone and with the carried pairs as evidence, and weighs both. A heuristic."""

    own: Folding
    aligned: AlignedTarget

    def result(self, layers: Tables | None = None) -> Folded:
        own, name = self.own, self.aligned.query.name
        if self.aligned.unrelated:
            (alone,) = own.results()
            return replace(alone, template=name, unrelated=True)
        found, n = self.candidates, len(own.sequence)
        i, j, p = found.i, found.j, probabilities(n, found, layers or shipped_layers())
        if forced := own.constraint.nested.pairs:
            p[np.isin(i, np.array(forced)[:, 0])] = 1
        knot = found.knot & self._may_cross()
        nestable = looked_up(n, own.probabilities, i, j) + looked_up(n, self._guided, i, j) > 0
        p[~(knot | nestable)] = 0
        if own.evidence:  # no folding has weighed it against the template's knots
            against = np.minimum(own.evidence.paired[i] + own.evidence.paired[j], 0)
            factor = np.exp(EVIDENCE_WEIGHT * against * knot)
            p = p * factor / (1 - p + p * factor)

        knots = _likeliest((i[knot], j[knot], p[knot]), _rivals(n, i, j, np.where(knot, 0, p)))
        free = np.ones(n, dtype=bool)
        free[[end for pair in knots for end in pair]] = False
        left = ~knot & nestable & free[i] & free[j]
        whole = own.accurate((i[left], j[left], p[left]))
        taken = set().union(*whole.pairs)  # a constraint may have needed a knot's base
        added = no_pairs()
        if own.options.knots:
            free[list(taken)] = False  # a guess displaces no pair that the template has weighed
            guessed = own.crossing_candidates(whole)
            guessed = guessed.only(free[guessed.i] & free[guessed.j])
            whole, added = with_probable_stems(whole, guessed, own.evidence)
        whole = Structure(n, [*whole.pairs, *filter(taken.isdisjoint, knots)])
        whole = own.constraint.completed(whole)

        shares = looked_up(n, (i, j, found.share), *pair_ends(whole))
        supported = frozenset(
            x for x, s in zip(whole.pairs, shares, strict=True) if s >= _SUPPORTED
        )
        folded = own.result(whole, with_knot_pairs(n, (i, j, p), added))
        return replace(folded, template=name, supported=supported)

    @cached_property
    def candidates(self) -> Candidates:
        own, scores = self.own, (self.aligned.log_partition or 0.0, self.aligned.bits or 0.0)
        return candidates(own.sequence, self._carried, own.probabilities, self._guided, *scores)

    @cached_property
    def _carried(self) -> Carried:
        template, posteriors = self.aligned.query.structure, self.aligned.posteriors
        assert template is not None
        assert posteriors is not None
        return carried(template, self.own.sequence, posteriors, self.own.probabilities)

    @cached_property
    def _guided(self) -> PairProbabilities:
        evidence = self._carried.evidence()
        if self.own.evidence:
            evidence += self.own.evidence
        return replace(self.own, evidence=evidence).probabilities

    def _may_cross(self) -> NDArray[np.bool_]:
        """The constraints on the grammar hold for the template's knots too."""
        own, (i, j) = self.own, self.candidates[:2]
        known = own.constraint
        fixed = list(known.paired.union(*known.pairs.pairs, known.unpaired, unread(own.sequence)))
        spans = j - i < (own.options.max_span or len(own.sequence))
        return np.asarray(spans & ~np.isin(i, fixed) & ~np.isin(j, fixed))


def _rivals(length: int, i: Positions, j: Positions, p: Weights) -> Weights:
    """The probability of each base's likeliest pair."""
    best = np.zeros(length)
    np.maximum.at(best, np.append(i, j), np.append(p, p))
    return best


def _likeliest(knots: PairProbabilities, rivals: Weights) -> list[Pair]:
    """Greedily, the pairs that are likelier than any other of their bases. They may cross."""
    chosen, bar = [], np.maximum(rivals, _LEAST_KNOT)
    for p, i, j in sorted(zip(*(knots[k].tolist() for k in (2, 0, 1)), strict=True), reverse=True):
        if p > max(bar[i], bar[j]):
            chosen.append((i, j))
            bar[i] = bar[j] = 1
    return chosen
