"""The QUERY and TARGETS arguments as objects."""

import argparse
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from knotalign.cli import flags
from knotalign.formats.families import Record, read_families, read_family_names
from knotalign.formats.queries import read_models
from knotalign.formats.reader import read_sequences
from knotalign.formats.source import source_name
from knotalign.profile.model import Model
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError, held_warnings, located
from knotalign.support.options import QueryOption

_T = TypeVar("_T")

_LARGEST_COUNTED_BYTES = 5 << 20  # of a file read twice, for the progress bar; chosen by hand


def read_queries(source: str, options: argparse.Namespace) -> list[Model]:
    """The queries of a file, picked and shaped by the flags."""
    flags.check_one_stdin(source, options.family_list)
    shape = flags.arguments(options, QueryOption)
    return read_models(source, options.region, wanted_families(options), **shape)


def wanted_families(options: argparse.Namespace) -> list[str]:
    listed = read_family_names(options.family_list) if options.family_list else []
    return [*options.wanted_families, *listed]


def picked_records(source: str, options: argparse.Namespace) -> list[tuple[str | None, Record]]:
    """The records that ``--family`` names, each with its format. There are none without it."""
    flags.check_one_stdin(source, options.family_list)
    wanted = wanted_families(options)
    with located(source_name(source)):
        picked = read_families([source], wanted) if wanted else ()
        return [(family.format, family.read()) for family in picked]


def count_families(sources: list[str]) -> int | None:
    """How many there are, if the files can be read twice."""
    if not all(source != "-" and Path(source).is_file() for source in sources):
        return None
    with held_warnings():
        return sum(1 for _ in read_families(sources))


class Rereadable:
    """A source that is read several times. A pipe is first copied to disk."""

    def __init__(self, source: str, passes: int) -> None:
        self._name = source_name(source)
        self._source = source
        self._folder: TemporaryDirectory[str] | None = None
        if passes > 1 and (source == "-" or Path(source).is_fifo()):
            self._folder = TemporaryDirectory()
            self._source = str(Path(self._folder.name, "targets"))
            with (
                Path(self._source).open("wb") as copy,
                sys.stdin.buffer if source == "-" else Path(source).open("rb") as pipe,
            ):
                shutil.copyfileobj(pipe, copy)

    def read(self, reader: Callable[[str], Iterable[_T]]) -> Iterator[_T]:
        """Errors name the source, not its copy."""
        try:
            yield from reader(self._source)
        except InputError as error:
            raise InputError(error.cause, self._name, error.line) from None

    def close(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()


class Targets(Rereadable):
    """Sequences that are streamed once for each query."""

    def __iter__(self) -> Iterator[Sequence]:
        return self.read(read_sequences)

    def count(self) -> int | None:
        """How many there are, if that is quick to learn."""
        path = Path(self._source)
        if (
            self._source == "-"
            or not path.is_file()
            or path.stat().st_size > _LARGEST_COUNTED_BYTES
        ):
            return None
        with held_warnings():
            return sum(1 for _ in self)
