"""Infernal's text files of covariance models, as queries."""

from collections.abc import Iterator

from knotalign.formats.parameters.infernal import parse_covariance_models
from knotalign.formats.source import Lines
from knotalign.profile.covariance.scores import model_of
from knotalign.profile.model import Model
from knotalign.support.errors import warn


def recognises(head: list[str]) -> bool:
    return head[0].startswith("INFERNAL")


def parse(lines: Lines) -> Iterator[Model]:
    for number, (labels, covariance) in enumerate(parse_covariance_models(lines)):
        if not number:
            warn("covariance models hold no pseudoknots; to align those too, give the seeds")
        yield model_of(labels, covariance)
