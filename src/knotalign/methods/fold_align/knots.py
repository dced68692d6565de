"""Crossing stems that both of two aligned sequences can form. A heuristic."""

from dataclasses import replace

import numpy as np

from knotalign import _core
from knotalign.methods.fold.folding import Folding
from knotalign.methods.fold.grammar import shipped
from knotalign.methods.fold.knot_features import Candidates
from knotalign.methods.fold.knots import crossing_log_odds, with_likely_pairs
from knotalign.methods.fold.settings import Options
from knotalign.methods.fold_align.result import FoldedPair
from knotalign.rna.sequence import Sequence

_CONSERVATION_LOG_ODDS = 1.0  # added to a pair that both sequences can form; chosen by hand


def with_shared_knots(found: FoldedPair, budget: _core.Budget) -> FoldedPair:
    """Judge the crossing pairs that ``fold`` would consider in both, by their mean log odds."""
    assert found.a.structure is not None
    x, y = (_candidates(each, budget) for each in (found.a, found.b))
    matches, m = found.matches.astype(np.int64), len(found.b)
    keys = np.where(np.minimum(matches[x.i], matches[x.j]) < 0, -1, matches[x.i] * m + matches[x.j])
    _, p, q = np.intersect1d(keys, y.i * m + y.j, return_indices=True)
    log_odds = (crossing_log_odds(x)[p] + crossing_log_odds(y)[q]) / 2 + _CONSERVATION_LOG_ODDS
    displaced = (x.displaced[p] + y.displaced[q]) / 2
    # A lone pair is too weak a reason to call a stem a knot.
    nested = set(found.a.structure.pairs)
    stems = [(i, j) for i, j in nested if nested & {(i - 1, j + 1), (i + 1, j - 1)}]
    whole = with_likely_pairs(found.a.structure.keeping(stems), x.i[p], x.j[p], log_odds, displaced)
    if not whole.crossing_pairs:
        return found
    return replace(
        found,
        a=replace(found.a, structure=whole),
        b=replace(found.b, structure=whole.project(matches, m)),
    )


def _candidates(sequence: Sequence, budget: _core.Budget) -> Candidates:
    assert sequence.structure is not None
    folding = Folding(sequence, shipped("default"), Options(), budget)
    return folding.crossing_candidates(sequence.structure)
