"""``knotalign compare``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import combinations, product
from typing import TYPE_CHECKING, Any

from knotalign.cli import flags
from knotalign.cli.messages import Failures, progress
from knotalign.cli.views import VIEWS, open_results, write_view
from knotalign.support.errors import InputError

if TYPE_CHECKING:
    from knotalign import Comparison


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands, "compare", "align structures at their edit distance", "a.dbn b.ct", run
    )
    parser.add_argument("a", metavar="A", help="structures; - is standard input")
    parser.add_argument("b", metavar="B", nargs="?", help="without it, all of A against all")
    flags.add_output(parser, "stockholm", "json", "tsv", "phylip", *VIEWS)

    add = parser.add_argument_group("scoring").add_argument
    add(
        "--scoring",
        choices=("distance", "similarity"),
        default="distance",
        help="default: distance",
    )
    add("--costs", type=flags.numbers(5), metavar="WD,WM,WR,WB,WAM", help="default: 17,8,32,24,4")
    add(
        "--parameters",
        default="default",
        metavar="NAME",
        help="similarity: default, licorna or a FILE",
    )
    add("--best-region", action="store_true", help="find where in B the whole of A fits best")
    add("--probabilities", action="store_true", help="use B's dot plot, not its structure")
    add("--posteriors", metavar="FILE", help="write match probabilities here, as TSV")
    add(
        "--temperature",
        type=float,
        default=10,
        metavar="T",
        help="weight is exp(-distance / T) (10)",
    )

    add = parser.add_argument_group("how it is found").add_argument
    add("--method", choices=("auto", "fpt", "parse-tree"), default="auto", help="all are exact")
    add("--band", type=int, metavar="N", help="match only within N of the diagonal")
    add("--time-limit", type=float, metavar="S", help="for each pair; then report the best so far")
    flags.add_resources(parser)


def run(options: argparse.Namespace) -> int:
    from knotalign import compare_all, read_sequences
    from knotalign.results.aligned import PosteriorTable
    from knotalign.results.compared import write_compared, write_phylip
    from knotalign.support.output import open_output

    flags.check_one_stdin(options.a, options.b)
    format = flags.output_format(options)
    if format == "phylip" and (options.b or options.scoring != "distance" or options.best_region):
        raise InputError("PHYLIP holds the plain distances within one file; use --format tsv")
    first = list(read_sequences(options.a))
    second = list(read_sequences(options.b)) if options.b else []
    count = len(first) * len(second) if second else len(first) * (len(first) - 1) // 2
    if not count:
        raise InputError("it holds one structure; give a second file to compare it with", options.a)
    failures = Failures()
    pairs = product(first, second) if second else combinations(first, 2)
    results = compare_all(pairs, on_failure=failures, **_arguments(options))
    with ExitStack() as stack:
        out = stack.enter_context(open_results(options))
        table = options.posteriors and PosteriorTable(
            stack.enter_context(open_output(options.posteriors))
        )
        advance = stack.enter_context(progress("comparing", lambda: count, shown=not out.isatty()))

        def recorded() -> Iterator[Comparison]:
            for found in results:
                if table:
                    table.add(found.a.name, found.b.name, found.posteriors)
                advance()
                yield found

        if format == "phylip":
            write_phylip([each.name for each in first], recorded(), out)
        elif format in VIEWS:
            write_view(recorded(), options, out)
        else:
            write_compared(recorded(), format, out)
    return failures.status


def _arguments(options: argparse.Namespace) -> dict[str, Any]:
    from knotalign import EditCosts

    same_name = (
        *("method", "scoring", "band", "best_region", "probabilities", "temperature"),
        *("time_limit", "threads", "max_memory"),
    )
    return {
        **{name: getattr(options, name) for name in same_name},
        "costs": options.costs and EditCosts(*options.costs),
        "parameters": flags.named_scoring(options.parameters),
        "posteriors": bool(options.posteriors),
    }
