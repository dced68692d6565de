"""The records of a file as queries."""

from collections.abc import Collection, Iterable
from functools import partial

from knotalign.formats.families import Family, Record, read_families
from knotalign.profile.model import Model, as_model
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError, held_warnings, located
from knotalign.support.summary import WarningSummary

Region = list[tuple[int, int]]


def read_models(
    source: str, region: Region | None = None, wanted: Collection[str] = (), **shape: bool
) -> list[Model]:
    """A model of each record, or of each wanted one, shaped as by ``as_model``.

    One with no name takes the file's.
    """
    queries = []
    summary = WarningSummary()
    for family in cut_to(region, read_families([source], wanted)):
        with held_warnings() as warnings, located(family.source, family.line):
            queries.append(as_model(family.read(), **shape))
        summary.add(family.name, warnings)
    summary.report()
    return queries


def cut_to(region: Region | None, families: Iterable[Family]) -> Iterable[Family]:
    if not region:
        return families
    return (each._replace(read=partial(_excerpt, each, region)) for each in families)


def _excerpt(family: Family, region: Region) -> Record:
    record = family.read()
    if not isinstance(record, Sequence):
        raise InputError("--region cuts single structures, not families or models")
    return record.excerpt(region)
