"""Trained scoring: the priors and network weights that turn any seed into scores."""

import json
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any, ClassVar, Literal

from knotalign.profile.blend import Blend
from knotalign.profile.dirichlet import DirichletMixture, Priors
from knotalign.profile.features import Features
from knotalign.profile.model import COVARIANCE_SCORING, Model
from knotalign.profile.network import SHAPES, GraphNetwork, Weights
from knotalign.profile.profile import Profile
from knotalign.profile.scores import MODES, Scores
from knotalign.support.errors import InputError
from knotalign.support.stored import check_header, header, stored_array

KIND = "scoring"
_VERSION = 2
_OUTCOMES = {"bases": 4, "pairs": 16, "after_match": 3, "after_deletion": 2}


@dataclass(frozen=True, eq=False)
class TrainedScoring:
    """Parameters from ``train_scoring``. ``read_scoring`` and ``write_scoring`` store them."""

    _priors: Priors = field(repr=False)
    _weights: Weights = field(repr=False)
    description: str = ""
    _blend: Blend = field(default=Blend(), repr=False)

    _modes: ClassVar = MODES
    _decode: ClassVar[Literal["optimal", "tidy"]] = "tidy"

    def _scored(self, model: Model) -> Model:
        if model._scoring_id == COVARIANCE_SCORING and self is default_scoring():
            return model
        model._note_other_scoring()
        features = Features.of(model._secondary._counts, model._secondary.structure, self._priors)
        scores = Scores.of(features, GraphNetwork(self._weights, features, learns=False).outputs)
        return replace(
            model,
            _scores=self._blend.applied(scores, model).rounded(),
            _search_scores=scores.for_search(features).rounded(),
            _scoring_id=self._id,
            _statistics=None,
        )

    def _profile(self, model: Model, mode: str) -> Profile:
        scores = self._scored(model)._scores
        assert scores is not None
        return scores.profile(model.structure, mode)

    @cached_property
    def _id(self) -> str:
        parts = [self._weights[name].tobytes() for name in SHAPES]
        if self._blend != Blend():  # so that parameters of version 1 keep their checksum
            parts.append(json.dumps(asdict(self._blend)).encode())
        return sha256(b"".join(parts)).hexdigest()[:16]


def scoring_to_json(scoring: TrainedScoring) -> dict[str, Any]:
    mixtures = {each.name: getattr(scoring._priors, each.name) for each in fields(Priors)}
    return {
        **header(KIND, _VERSION),
        "description": scoring.description,
        "priors": {
            name: {"weights": mixture.weights.tolist(), "alphas": mixture.alphas.tolist()}
            for name, mixture in mixtures.items()
        },
        "network": {name: scoring._weights[name].tolist() for name in SHAPES},
        "blend": [scoring._blend.trained, scoring._blend.covariance],
    }


def scoring_from_json(record: Any) -> TrainedScoring:
    version = check_header(record, KIND, _VERSION)
    mixtures = {}
    for name, outcomes in _OUTCOMES.items():
        weights = stored_array(record, ("priors", name, "weights"), (-1,))
        alphas = stored_array(record, ("priors", name, "alphas"), (len(weights), outcomes))
        if not (weights.size and (weights > 0).all() and (alphas > 0).all()):
            raise InputError(f"the prior for {name} must hold positive numbers")
        mixtures[name] = DirichletMixture(weights, alphas)
    network = {
        name: stored_array(record, ("network", name), shape) for name, shape in SHAPES.items()
    }
    blend = Blend(*stored_array(record, ("blend",), (2,)).tolist()) if version > 1 else Blend()
    if min(blend.trained, blend.covariance) < 0:
        raise InputError("the weights in the field 'blend' cannot be negative")
    return TrainedScoring(Priors(**mixtures), network, str(record.get("description", "")), blend)


@cache
def default_scoring() -> TrainedScoring:
    return scoring_from_json(json.loads(Path(__file__).with_name("scoring.json").read_bytes()))
