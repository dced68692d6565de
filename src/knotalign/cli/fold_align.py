"""``knotalign fold-align``."""

from __future__ import annotations

import argparse
from itertools import islice
from typing import TYPE_CHECKING

from knotalign.cli import flags, output
from knotalign.cli.messages import progress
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
    output.add_output(parser, "FoldedPair")
    flags.add_options(parser, FoldAlignOption)
    flags.section(parser, "what is found").add_argument(
        "--posteriors", metavar="FILE", help="mea: write match probabilities here, as TSV"
    )
    flags.add_resources(parser)


def run(options: argparse.Namespace) -> int:
    from knotalign import fold_align

    if options.posteriors and options.decode != "mea":
        raise InputError("--posteriors needs --decode mea")
    a, b = _two_sequences(options.sequences)
    arguments = flags.arguments(options, FoldAlignOption)
    if options.parameters:
        from knotalign import read_pair_grammar

        arguments["parameters"] = read_pair_grammar(options.parameters)
    with output.open_outputs(options) as outputs:
        with progress("folding and aligning", lambda: None):
            found = fold_align(a, b, **arguments)
        outputs.write([found])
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
