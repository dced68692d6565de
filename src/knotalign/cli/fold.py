"""``knotalign fold``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from knotalign.cli import flags
from knotalign.cli.messages import Failures, progress
from knotalign.cli.views import VIEWS, open_results, write_view

if TYPE_CHECKING:
    from knotalign import Folded


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "fold",
        "predict the structures of single sequences",
        "examples/coronavirus-fse.fa --knots",
        run,
    )
    parser.add_argument("sequences", metavar="SEQUENCES", help="- is standard input")
    flags.add_output(parser, "vienna", "json", "ct", "bpseq", "stockholm", *VIEWS)

    add = parser.add_argument_group("model").add_argument
    add("--grammar", metavar="NAME", help="default, G1 to G8, G6S and variants, or a FILE")
    add("--parameters", metavar="FILE", help="from 'knotalign train grammar'")

    add = parser.add_argument_group("which structures").add_argument
    add("--decode", choices=("optimal", "mea"), help="most probable, or most accurate (default)")
    add("--gamma", type=float, metavar="G", help="in mea, the weight of pairs; default: aim at F1")
    add("--knots", action="store_true", help="add crossing stems (a heuristic)")
    add("--samples", type=int, metavar="N", help="N random structures of each sequence")
    add("--given", action="store_true", help="only give the probability of each input structure")
    add("--posteriors", metavar="FILE", help="write pair probabilities here, as TSV")

    add = parser.add_argument_group("constraints").add_argument
    add("--constraint", metavar="TEXT", help="brackets pair, x is unpaired, | paired, . free")
    add("--keep-pairs", action="store_true", help="keep the pairs of each input structure")
    add("--max-span", type=int, metavar="N", help="no pair spans more than N nt; for long input")
    flags.add_resources(parser)


def run(options: argparse.Namespace) -> int:
    from knotalign import fold
    from knotalign.cli.grammar import trained_grammar
    from knotalign.cli.inputs import Targets
    from knotalign.results.folded import recording_probabilities, write_folded
    from knotalign.support.output import open_output

    flags.check_one_stdin(options.sequences, options.grammar, options.parameters)
    same_name = (
        *("decode", "gamma", "knots", "samples", "given", "constraint", "keep_pairs"),
        *("max_span", "seed", "threads", "max_memory"),
    )
    failures = Failures()
    with ExitStack() as stack:
        sequences = stack.enter_context(closing(Targets(options.sequences, passes=1)))
        results = fold(
            sequences,
            grammar=trained_grammar(options.grammar, options.parameters),
            posteriors=bool(options.posteriors),
            on_failure=failures,
            **{name: getattr(options, name) for name in same_name},
        )
        stack.callback(results.close)
        out = stack.enter_context(open_results(options))
        advance = stack.enter_context(progress("folding", sequences.count, shown=not out.isatty()))

        def counted() -> Iterator[Folded]:
            for found in results:
                if found.rank == 1:
                    advance()
                yield found

        written = counted()
        if options.posteriors:
            table = stack.enter_context(open_output(options.posteriors))
            written = recording_probabilities(written, table)
        if (format := flags.output_format(options)) in VIEWS:
            write_view(written, options, out)
        else:
            write_folded(written, format, out)
    return failures.status
