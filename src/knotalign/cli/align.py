"""``knotalign align``."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

from knotalign.cli import flags
from knotalign.cli.messages import Failures, progress
from knotalign.cli.views import VIEWS, open_results, write_view
from knotalign.methods.align.options import AlignOption
from knotalign.support.errors import InputError, warn

if TYPE_CHECKING:
    from knotalign import AlignedTarget
    from knotalign.profile.model import Model

_STREAMED = ("json", "tsv", "vienna", "text")


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "align",
        "align sequences to a structure or family",
        "examples/sars-cov-2-fse.dbn examples/coronavirus-fse.fa -o aligned.sto",
        run,
    )
    parser.add_argument("query", metavar="QUERY", help="structures, families or models")
    parser.add_argument("targets", metavar="TARGETS", help="sequences; - is standard input")
    flags.add_output(parser, "stockholm", "json", "tsv", "fasta", "clustal", "vienna", *VIEWS)
    flags.add_scoring(parser)
    flags.add_options(parser, AlignOption)["order"].add_argument(
        "--decomposition", metavar="FILE", help="follow this tree decomposition (PACE .td)"
    )
    flags.section(parser, "which alignments").add_argument(
        "--include-seed", action="store_true", help="also write the rows of a family's seed"
    )


def run(options: argparse.Namespace) -> int:
    from knotalign import align
    from knotalign.cli.inputs import Targets, read_queries
    from knotalign.cli.realignment import reporting_conservation
    from knotalign.results.aligned import PosteriorTable, write_aligned
    from knotalign.support.output import open_output

    flags.check_one_stdin(options.query, options.targets)
    format = flags.output_format(options)
    if options.include_seed and format in _STREAMED:
        raise InputError(
            "--include-seed needs one alignment: use stockholm, fasta, clustal or html"
        )
    arguments = _arguments(options, format)
    queries = read_queries(options.query, options)
    failures = Failures()
    prints_as_it_goes = (
        format in _STREAMED and options.output in (None, "-") and sys.stdout.isatty()
    )
    with ExitStack() as stack:
        targets = stack.enter_context(closing(Targets(options.targets, passes=len(queries))))
        out = stack.enter_context(open_results(options))
        table = None
        if options.posteriors:
            table = PosteriorTable(stack.enter_context(open_output(options.posteriors)))

        def aligned(query: Model) -> Generator[AlignedTarget, None, None]:
            results = align(query, targets, on_failure=failures, **arguments)
            with progress("aligning", targets.count, shown=not prints_as_it_goes) as advance:
                counted = reporting_conservation(query, _counting(results, advance))
                yield from table.recording(counted) if table else counted

        runs = ((query, stack.enter_context(closing(aligned(query)))) for query in queries)
        if format in VIEWS:
            from knotalign.views.sections import aligned_to

            shown = (aligned_to(*each, include_seed=options.include_seed) for each in runs)
            write_view(shown, options, out)
        else:
            write_aligned(runs, format, out, include_seed=options.include_seed)
    if not options.exact:
        if options.best or options.within is not None:
            warn("the list ranks a pruned ensemble and may skip alignments; --exact skips none")
        elif options.samples or options.posteriors:
            warn("samples and posteriors come from a pruned ensemble; --exact uses all alignments")
    return failures.status


def _arguments(options: argparse.Namespace, format: str) -> dict[str, Any]:
    from knotalign.formats.parameters.pace import read_decomposition

    return {
        **flags.scoring_arguments(options),
        **flags.arguments(options, AlignOption),
        "bound": format in ("json", "tsv", *VIEWS) and options.bound,
        "confidence": format in ("stockholm", *VIEWS),
        "ordering": read_decomposition(options.decomposition)
        if options.decomposition
        else options.ordering,
    }


def _counting(
    results: Iterable[AlignedTarget], advance: Callable[[], None]
) -> Iterator[AlignedTarget]:
    for found in results:
        if found.rank == 1:
            advance()
        yield found
