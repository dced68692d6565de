"""``knotalign fold-align``."""

from __future__ import annotations

import argparse
from itertools import islice
from typing import TYPE_CHECKING

from knotalign.cli import flags
from knotalign.cli.views import VIEWS, open_results, write_view
from knotalign.methods.fold_align.options import FoldAlignOption
from knotalign.support.errors import InputError, located

if TYPE_CHECKING:
    from knotalign import Sequence


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands, "fold-align", "fold and align two sequences at once", "two.fa -o query.sto", run
    )
    parser.add_argument(
        "sequences", nargs="+", metavar="SEQUENCES", help="two, in one file or two; - is stdin"
    )
    flags.add_output(parser, "stockholm", "json", *VIEWS)
    flags.add_options(parser, FoldAlignOption)
    flags.section(parser, "what is found").add_argument(
        "--posteriors", metavar="FILE", help="mea: write match probabilities here, as TSV"
    )
    flags.add_resources(parser)


def run(options: argparse.Namespace) -> int:
    from knotalign import fold_align
    from knotalign.results.folded_pair import write_folded_pair
    from knotalign.support.output import open_output

    if options.posteriors and options.decode != "mea":
        raise InputError("--posteriors needs --decode mea")
    a, b = _two_sequences(options.sequences)
    arguments = flags.arguments(options, FoldAlignOption)
    if options.parameters:
        from knotalign import read_pair_grammar

        arguments["parameters"] = read_pair_grammar(options.parameters)
    with open_results(options) as out:
        found = fold_align(a, b, **arguments)
        if options.posteriors:
            from knotalign.results.aligned import PosteriorTable

            with open_output(options.posteriors) as table:
                PosteriorTable(table).add(a.name, b.name, found.posteriors)
        if (format := flags.output_format(options)) in VIEWS:
            write_view(found, options, out)
        else:
            write_folded_pair(found, format, out)
    return 0


def _two_sequences(sources: list[str]) -> list[Sequence]:
    from knotalign import read_sequences
    from knotalign.formats.source import source_name
    from knotalign.rna.sequence import one_strand

    flags.check_one_stdin(*sources)
    sequences: list[Sequence] = []
    for source in sources:
        with located(source_name(source)):
            sequences += map(one_strand, islice(read_sequences(source), 3))
            if len(sequences) > 2:
                raise InputError(
                    f"{sequences[2].name} is a third sequence, and fold-align takes two; "
                    "pick them with 'knotalign convert --record'"
                )
    if len(sequences) < 2:
        raise InputError("it holds one sequence; give a second", source_name(sources[0]))
    return sequences
