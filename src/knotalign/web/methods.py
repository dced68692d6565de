"""Each task as calls of the library. Inputs are files that bear the names of their fields."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from xopen import xopen

import knotalign
from knotalign.formats.queries import read_models
from knotalign.profile.model import Model
from knotalign.rna.sequence import Sequence, single_strands
from knotalign.support.errors import InputError
from knotalign.support.options import over_the_limit
from knotalign.support.sizes import format_size
from knotalign.web.limits import Limits, ServeOption
from knotalign.web.report import Report


@dataclass
class Work:
    """A method for each task, of the same name. ``refusals`` says why a format is unfit."""

    options: dict[str, Any]
    limits: Limits
    report: Report
    writer_options: dict[str, Any] = dataclasses.field(default_factory=dict)
    refusals: dict[str, str] = dataclasses.field(default_factory=dict)

    def align(self) -> list[Any]:
        queries, targets = self._queries(), self._sequences("targets")
        arguments = {"confidence": True, "on_failure": self.report.failure, **self._arguments()}
        stream = chain.from_iterable(knotalign.align(q, targets, **arguments) for q in queries)
        of_query: dict[Model, list[Any]] = {query: [] for query in queries}
        for found in self.report.counting("aligning", stream, len(queries) * len(targets)):
            assert found._model is not None
            of_query[found._model].append(found)
        return [each for query in queries for each in (query, *of_query[query])]

    def compare(self) -> list[Any]:
        from knotalign.methods.compare.api import pairs_to_compare

        first = self._structures("a")
        second = self._structures("b") if Path("b").exists() else []
        pairs, count = pairs_to_compare(first, second)
        if not count:
            self.report.field = "b"
            raise InputError("the first box holds one structure; give another to compare it with")
        stream = knotalign.compare_all(pairs, on_failure=self.report.failure, **self._arguments())
        self.writer_options["names"] = [each.name for each in first]
        if second or self.options["scoring"] != "distance":
            self.refusals["phylip"] = "PHYLIP holds only the edit distances within the first box"
        return list(self.report.counting("comparing", stream, count))

    def fold(self) -> list[Any]:
        sequences = self._sequences("sequences")
        stream = knotalign.fold(sequences, on_failure=self.report.failure, **self._arguments())
        return list(self.report.counting("folding", stream, len(sequences)))

    def search(self) -> list[Any]:
        queries, database = self._queries(), self._sequences("database")
        self.report.progress("preparing the model")
        return knotalign.search(
            queries,
            database,
            on_progress=partial(self.report.progress, "searching", total=sum(map(len, database))),
            **self._arguments(),
        )

    def _arguments(self) -> dict[str, Any]:
        resources = {"threads": self.limits.threads, "max_memory": self.limits.job_memory_bytes}
        return self.options | resources

    def _queries(self) -> list[Model]:
        with self._reading("query"):
            return read_models("query")

    def _sequences(self, field: str) -> list[Sequence]:
        with self._reading(field):
            return list(single_strands(knotalign.read_sequences(field)))

    def _structures(self, field: str) -> list[Sequence]:
        sequences = self._sequences(field)
        for sequence in sequences:
            if sequence.structure is None:
                self.report.field = field
                raise InputError(f"{sequence.name} has no structure; add one, or fold it first")
        return sequences

    @contextmanager
    def _reading(self, field: str) -> Iterator[None]:
        """After an error the field stays at fault."""
        self.report.field = field
        self.report.progress("reading the input")
        if _unpacks_to_more(field, self.limits.upload_bytes):
            limit = format_size(self.limits.upload_bytes)
            cause = f"unpacked, it is over the limit of {limit}"
            raise InputError(over_the_limit(cause, ServeOption.max_upload))
        yield
        Path(field).unlink()
        self.report.field = None


def _unpacks_to_more(path: str, limit_bytes: int) -> bool:
    size_bytes = 0
    # Each decompressor has errors of its own. The reader will meet the same damage and name it.
    with suppress(Exception), xopen(path, "rb", threads=0) as unpacked:
        while size_bytes <= limit_bytes and (block := unpacked.read(1 << 16)):
            size_bytes += len(block)
    return size_bytes > limit_bytes
