"""Each task as calls of the library. Inputs are files that bear the names of their fields."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby
from operator import attrgetter
from pathlib import Path
from typing import Any, TextIO

from xopen import xopen

import knotalign
from knotalign.formats.queries import read_models
from knotalign.profile.model import Model, as_model
from knotalign.rna.sequence import Sequence, single_strands
from knotalign.support.errors import InputError
from knotalign.support.options import over_the_limit
from knotalign.support.sizes import format_size
from knotalign.web.limits import Limits, ServeOption
from knotalign.web.report import Report

Outcome = tuple[list[Any], Callable[[str, TextIO], None]]
"""The results, and a function that writes them in a text format."""


@dataclass
class Work:
    """A method for each task, of the same name."""

    options: dict[str, Any]
    limits: Limits
    report: Report

    def align(self) -> Outcome:
        from knotalign.results.aligned import write_aligned

        queries, targets = self._queries(), self._sequences("targets")
        arguments = {"confidence": True, "on_failure": self.report.failure, **self._arguments()}
        stream = chain.from_iterable(knotalign.align(q, targets, **arguments) for q in queries)
        results = list(self.report.counting("aligning", stream, len(queries) * len(targets)))
        runs = [
            (as_model(query), list(run)) for query, run in groupby(results, attrgetter("query"))
        ]
        return results, partial(write_aligned, runs)

    def compare(self) -> Outcome:
        from knotalign.methods.compare.api import pairs_to_compare
        from knotalign.results.compared import write_compared, write_phylip

        first = self._structures("a")
        second = self._structures("b") if Path("b").exists() else []
        pairs, count = pairs_to_compare(first, second)
        if not count:
            self.report.field = "b"
            raise InputError("the first box holds one structure; give another to compare it with")
        stream = knotalign.compare_all(pairs, on_failure=self.report.failure, **self._arguments())
        results = list(self.report.counting("comparing", stream, count))

        def write(format: str, out: TextIO) -> None:
            if format != "phylip":
                write_compared(results, format, out)
            elif second or self.options["scoring"] != "distance":
                raise InputError("PHYLIP holds only the edit distances within the first box")
            else:
                write_phylip([each.name for each in first], results, out)

        return results, write

    def fold(self) -> Outcome:
        from knotalign.results.folded import write_folded

        sequences = self._sequences("sequences")
        stream = knotalign.fold(sequences, on_failure=self.report.failure, **self._arguments())
        results = list(self.report.counting("folding", stream, len(sequences)))
        return results, partial(write_folded, results)

    def search(self) -> Outcome:
        from knotalign.results.hits import write_hits

        queries, database = self._queries(), self._sequences("database")
        self.report.progress("preparing the model")
        results = knotalign.search(
            queries,
            database,
            on_progress=partial(self.report.progress, "searching", total=sum(map(len, database))),
            **self._arguments(),
        )
        return results, partial(write_hits, results)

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
