"""A covariance model as a query: its probabilities as the scores of a profile with pairs."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from knotalign.profile.covariance.model import MATP, ML, MR, CovarianceModel, states_of
from knotalign.profile.model import COVARIANCE_SCORING, Model, labelled_model
from knotalign.profile.patterns import coupling
from knotalign.profile.profile import Floats, Step
from knotalign.profile.scores import Scores, without_gain_from_deletion
from knotalign.rna.alignment import Alignment
from knotalign.rna.alphabet import BASES
from knotalign.rna.structure import Structure, pair_ends
from knotalign.support.errors import located
from knotalign.support.limits import check_query

_TAGS = {"ACC": "AC", "DESC": "DE", "GA": "GA", "TC": "TC", "NC": "NC"}
_RAREST = 1e-9  # stands for a probability of 0, as stored scores are finite

# In nats. They were set by hand, and checked on the accuracy benchmark's tuning families.
_HALF_PAIR = -0.5  # for a pair with one end deleted, beyond the deletion
_DELETION_AFTER_INSERTION = -2.3  # against a match there
_FLANK = -4.0  # for residues beyond an end
_TRUNCATED, _LOCAL = -1.0, -4.0  # for such an end, beyond the choice of its place
_FLANK_RESIDUE = -0.3


def model_of(labels: Mapping[str, str], covariance: CovarianceModel) -> Model:
    """The query of a model in a ``.cm`` file. Its seed is one row, the consensus."""
    name, length = labels["NAME"], covariance.length
    with located(what=name):
        check_query(length, len(covariance.pairs))
    structure, scores = scores_of(covariance)
    commonest = covariance.hmm().match.argmax(axis=1)
    doublets = covariance.pair_probabilities.argmax(axis=1)
    commonest[covariance.pairs] = np.column_stack(np.divmod(doublets, 4))
    seed = Alignment(
        (name,), ("".join(BASES[k] for k in commonest.tolist()),), structure, name=name
    )
    annotations = tuple((tag, labels[own]) for own, tag in _TAGS.items() if own in labels)
    return replace(
        labelled_model(name, annotations, seed, structure, np.ones(length, dtype=bool)),
        _scores=scores,
        _search_scores=without_gain_from_deletion(scores, *pair_ends(structure)).rounded(),
        _scoring_id=COVARIANCE_SCORING,
        _covariance=replace(covariance, columns=np.arange(length, dtype=np.int32)),
    )


def scores_of(covariance: CovarianceModel) -> tuple[Structure, Scores]:
    length, hmm = covariance.length, covariance.hmm()
    order = np.argsort(covariance.pairs[:, 0])
    pairs, doublets = covariance.pairs[order], covariance.pair_probabilities[order]
    bases = hmm.match.astype(float)
    tables = doublets.reshape(-1, 4, 4)
    bases[pairs] = np.stack([tables.sum(axis=2), tables.sum(axis=1)], axis=1)

    pair_scores = np.zeros((len(pairs), 5, 5))
    pair_scores[:, :4, :4] = coupling(np.maximum(doublets, _RAREST)).reshape(-1, 4, 4)
    lone = _log(_lone_ends(covariance)[order]) - _log(bases[pairs]) + _HALF_PAIR
    pair_scores[:, :4, 4], pair_scores[:, 4, :4] = lone[:, 0], lone[:, 1]
    gaps, ragged = _gap_scores(covariance, _log(hmm.transitions))
    # The CM deletes both ends of a pair in one event, which the HMM's steps charge twice.
    pair_scores[:, 4, 4] = -gaps[pairs, Step.DELETE_DELETE].mean(axis=1)
    anywhere = -np.log(length + 1)
    scores = Scores(
        _log(bases / covariance.background),
        pair_scores,
        np.zeros((length + 1, 16)),
        gaps,
        ragged,
        np.full((length + 1, 2), _FLANK),
        np.array([anywhere + _TRUNCATED, anywhere + _LOCAL, _FLANK_RESIDUE]),
    )
    return Structure(length, pairs.tolist()), scores.rounded()


def _log(probabilities: ArrayLike) -> Floats:
    return np.asarray(np.log(np.maximum(probabilities, _RAREST), dtype=float))


def _lone_ends(covariance: CovarianceModel) -> Floats:
    """For each pair, what its 5' and its 3' end emit when the other is deleted."""
    states = states_of(covariance.nodes)
    lone = (covariance.nodes[states.node] == MATP) & ((states.kind == ML) | (states.kind == MR))
    return np.asarray(covariance.emissions[lone].reshape(-1, 2, 4), dtype=float)


def _gap_scores(covariance: CovarianceModel, steps: Floats) -> tuple[Floats, Floats]:
    """``Scores.gaps`` and ``Scores.ragged``, from the log transitions of the model's HMM.

    A long insertion scores as the residues of a local end do.
    """
    mm, mi, md, im, ii, dm, dd = np.minimum(steps, 0).T
    long_open, long_extend = (
        _log(np.full(len(steps), each))
        for each in (covariance.local_end / len(steps), covariance.local_end_loop)
    )
    gaps = [mm, md, dm, dd, mi, long_open, ii, long_extend, im, im + _DELETION_AFTER_INSERTION]
    through = np.append(0, np.cumsum(dd[1:-1]))  # deleting on from the first position to each
    ragged = np.zeros((len(steps), 2))
    ragged[1:, 0] = md[0] + through + dm[1:]
    ragged[:-1, 1] = md[:-1] + through[-1] - through + dm[-1]
    return np.column_stack(gaps), ragged
