"""The covariance model of a seed, by the method of Infernal's cmbuild (Nawrocki 2009).

Rfam set its cut-offs on the scores of such models, so every choice here follows cmbuild's defaults.
"""

import re

import numpy as np

from knotalign.profile.covariance.counts import ParseCounts
from knotalign.profile.covariance.lengths import max_length
from knotalign.profile.covariance.model import MATP, ML, MR, CovarianceModel
from knotalign.profile.covariance.priors import CovariancePriors, contexts, shipped_priors
from knotalign.profile.dirichlet import information_bits
from knotalign.profile.model import Model

# Entropy weighting, with the defaults of Infernal 1.1.
_TARGET_BITS = 0.59  # the mean relative entropy of a position: --ere
_TARGET_BITS_WITHOUT_PAIRS = 0.38
_LEAST_BITS = 45  # for the whole model, so that a short one stays specific: --esigma
_FEWEST_ROWS = 0.1  # --eminseq
_TOLERANCE = 0.01  # in rows: where cmbuild's bisection stops. A finer one would only differ from it


def covariance_model(model: Model, *, for_search: bool = True) -> CovarianceModel:
    """The one that the model was read with, or else one of its seed's nested pairs.

    Its positions are cmbuild's, and may differ from the model's; ``columns`` relates the two.
    Only a search needs the longest hit, which is slow to find; otherwise the length stands for it.

    >>> from knotalign import Sequence, Structure, build
    >>> knot = Sequence("knot", "GCGGAGCACC", Structure.from_brackets("<<AA.>>.aa"))
    >>> covariance_model(build(knot, evalues=False)).pairs.tolist()
    [[0, 6], [1, 5]]
    """
    if model._covariance is not None:
        return model._covariance
    # Rfam weighed rows by all columns: that, and not today's way, gives its seeds' RF lines.
    from_rfam = re.fullmatch(r"RF[0-9]{5}(\.[0-9]+)?", model.accession) is not None
    counts = ParseCounts.of(model.seed, weigh_all_columns=from_rfam)
    priors = shipped_priors(has_pairs=len(counts.pairs) > 0)
    scale = _effective_rows(counts, priors) / counts.rows
    transitions = scale * counts.transitions + priors.transitions[contexts(counts)]
    transitions /= np.maximum(transitions.sum(axis=1, keepdims=True), 1e-30)
    emissions = np.full(counts.emissions.shape, 0.25)
    single = np.isin(counts.states.kind, (ML, MR))
    emissions[single] = priors.bases.posterior_mean(scale * counts.emissions[single])
    return CovarianceModel(
        counts.nodes,
        transitions.astype(np.float32),
        emissions.astype(np.float32),
        priors.pairs.posterior_mean(scale * counts.pairs).astype(np.float32),
        counts.columns.astype(np.int32),
        max_length(counts.states, transitions) if for_search else len(counts.columns),
    )


def _effective_rows(counts: ParseCounts, priors: CovariancePriors) -> float:
    """How many sequences the seed counts as, for its emissions to reach the target entropy."""
    states, length = counts.states, len(counts.columns)
    unpaired = np.isin(states.kind, (ML, MR)) & (counts.nodes[states.node] != MATP)
    target = max(
        length * (_TARGET_BITS if len(counts.pairs) else _TARGET_BITS_WITHOUT_PAIRS),
        _LEAST_BITS + np.log2(length * (length + 1) / 2),
    )

    def excess(rows: float) -> float:
        tables = (priors.bases, counts.emissions[unpaired]), (priors.pairs, counts.pairs)
        means = (prior.posterior_mean(rows / counts.rows * table) for prior, table in tables)
        return float(sum(information_bits(each).sum() for each in means) - target)

    low, high = 0.0, float(counts.rows)
    if excess(high) <= 0:
        return high
    while high - low >= _TOLERANCE:
        middle = (low + high) / 2
        low, high = (middle, high) if excess(middle) < 0 else (low, middle)
    return max((low + high) / 2, _FEWEST_ROWS)
