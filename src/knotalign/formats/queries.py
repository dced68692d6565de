"""The records of a file as queries."""

from dataclasses import replace
from pathlib import Path

from knotalign.formats.reader import read
from knotalign.formats.source import source_name
from knotalign.profile.model import Model, as_model
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError, located
from knotalign.support.unique_names import UniqueNames


def read_models(
    source: str, region: list[tuple[int, int]] | None = None, **shape: bool
) -> list[Model]:
    """A model of each record, shaped as by ``as_model``. One with no name takes the file's."""
    queries = []
    names = UniqueNames()
    for record in read(source):
        if not record.name:
            record = replace(
                record, name=names.claim("query" if source == "-" else Path(source).stem)
            )
        with located(source_name(source)):
            if region:
                if not isinstance(record, Sequence):
                    raise InputError("--region cuts single structures, not families or models")
                record = record.excerpt(region)
            queries.append(as_model(record, **shape))
    return queries
