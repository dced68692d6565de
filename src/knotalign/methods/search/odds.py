"""A model's scores as the log-odds of a hit against its surroundings."""

from dataclasses import replace

import numpy as np

from knotalign.methods.search.text import SHIFTS
from knotalign.profile.counts import insertion_runs, sequence_weights
from knotalign.profile.marginals import drift
from knotalign.profile.model import Model
from knotalign.profile.motifs import with_motif
from knotalign.profile.profile import Floats, Profile, Step
from knotalign.profile.scores import Scores
from knotalign.profile.trained import default_scoring
from knotalign.rna.alignment import code_matrix
from knotalign.rna.alphabet import CODES
from knotalign.support.errors import InputError

_LOCAL_END = -3.0  # the log-odds of an end somewhere inside the query
_LOCAL_END_OF_HOMOLOG = -4.0
_PARTIAL_MATCH_COST = 0.1  # without it, a partial copy runs on through random flanks at no loss
_DRIFT_POSITIONS = 200  # the longest query whose Forward scores stay as they are; chosen by hand
_LONG_RUN = 10  # inserted residues


def with_scores(model: Model) -> Model:
    if not model.structure.length:
        raise InputError(f"the query {model.name} is empty")
    return model if model._scores else default_scoring()._scored(model)


def search_profile(model: Model, glocal: bool = False) -> Profile:
    """The scores that tell a homolog from chance."""
    assert model._search_scores is not None
    return _with_local_ends(model, model._search_scores, -np.inf if glocal else _LOCAL_END)


def homolog_profile(model: Model, partial: bool, glocal: bool) -> Profile:
    """The scores that tell where a homolog ends: halfway from those of a search to ``align``'s."""
    assert model._scores is not None
    search = vars(model._search_scores)
    means = {name: (values + search[name]) / 2 for name, values in vars(model._scores).items()}
    means["bases"] -= _PARTIAL_MATCH_COST * partial
    _allow_long_runs(means["gaps"], model)
    return _with_local_ends(model, Scores(**means), -np.inf if glocal else _LOCAL_END_OF_HOMOLOG)


def _allow_long_runs(gaps: Floats, model: Model) -> None:
    """Where the seed has long insertions, fit a geometric length to them if that costs them less.

    Otherwise a hit would end inside such an insertion, on a chance match to the rest of the query.
    """
    codes = code_matrix(model.seed)
    weights, runs = sequence_weights(codes), insertion_runs(codes, model._columns)
    runs[runs < _LONG_RUN] = 0
    shares = weights @ (runs > 0)
    for k in np.flatnonzero(shares[1:-1]) + 1:
        mean = weights @ runs[:, k] / shares[k]
        line = np.log(shares[k] / mean) - gaps[k, Step.INSERT_MATCH], np.log1p(-1 / mean)
        columns = [Step.LONG_OPEN, Step.LONG_EXTEND]
        if (line - gaps[k, columns]) @ (1, mean - 1) > 0:
            gaps[k, columns] = line


def _with_local_ends(model: Model, scores: Scores, log_odds: float) -> Profile:
    """Flanks are free, and either end may be local."""
    profile = scores.profile(model._secondary.structure, "glocal")
    local = log_odds - np.log(len(profile.steps))
    for end in (Step.ENTER, Step.ENTER_OPEN):
        profile.steps[:-1, end] = np.logaddexp(profile.steps[:-1, end], local)
    for end in (Step.LEAVE, Step.LEAVE_OPEN):
        profile.steps[:, end] = np.logaddexp(profile.steps[:, end], local)
    return with_motif(profile, model)


def in_context(profile: Profile, composition: int, sequence_ends: tuple[bool, bool]) -> Profile:
    """Score against a class of composition. A hit may be cut off where its sequence ends."""
    emissions, steps = profile.emissions.copy(), profile.steps.copy()
    emissions[:, :CODES] += SHIFTS[composition]
    for end, cuts in zip((Step.ENTER, Step.LEAVE), sequence_ends, strict=True):
        if cuts:
            steps[:-1, end] = np.logaddexp(steps[:-1, end], -np.log(len(steps)))
    return replace(profile, emissions=emissions, steps=steps)


def without_drift(bases: Floats, deletions: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Marginal scores whose Forward sum over random sequence does not grow with a long query.

    The scores are not probabilities, so the expected sum gains a little at each position. Over a
    thousand positions that would drown any hit, so all but a short query's gain is taken off.
    """
    if len(bases) <= _DRIFT_POSITIONS:
        return bases, deletions
    gain = float(drift(bases, deletions, steps).sum())
    excess = max(gain, 0) / len(bases) * (1 - _DRIFT_POSITIONS / len(bases))
    return bases - excess, deletions - excess
