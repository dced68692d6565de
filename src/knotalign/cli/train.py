"""``knotalign train``."""

from __future__ import annotations

import argparse
from dataclasses import replace

from knotalign.cli import flags
from knotalign.cli.grammar import named_grammar
from knotalign.cli.messages import progress

_STEPS = 3500


def register(commands: flags.Commands) -> None:
    command = flags.add_command(
        commands,
        "train",
        "estimate parameters from curated data",
        "pair-grammar families/*.sto -o pair-grammar.json",
    )
    kinds = command.add_subparsers(title="parameters", metavar="KIND", required=True)
    parser = flags.add_command(
        kinds,
        "grammar",
        "count the parameters of fold in known structures",
        "structures.sto --grammar G6 -o parameters.json",
        run_grammar,
    )
    parser.add_argument("data", nargs="+", metavar="DATA", help="sequences with structures")
    parser.add_argument(
        "--grammar", default="default", metavar="NAME", help="a shipped grammar, or a FILE of rules"
    )
    flags.add_output(parser)

    parser = flags.add_command(
        kinds,
        "pair-grammar",
        "count the parameters of fold-align in families",
        "families/*.sto -o pair-grammar.json",
        run_pair_grammar,
    )
    parser.add_argument("data", nargs="+", metavar="DATA", help="alignments with SS_cons")
    flags.add_output(parser)

    parser = flags.add_command(
        kinds,
        "scoring",
        "learn the scores of align and build from families",
        "families/*.sto -o scoring.json",
        run_scoring,
    )
    parser.add_argument("data", nargs="+", metavar="DATA", help="alignments with SS_cons")
    parser.add_argument("--steps", type=int, default=_STEPS, metavar="N", help=f"default: {_STEPS}")
    flags.add_output(parser)
    flags.add_resources(parser)


def run_grammar(options: argparse.Namespace) -> int:
    from knotalign import read_sequences, train_grammar, write_grammar

    flags.check_one_stdin(*options.data, options.grammar)
    sequences = (sequence for source in options.data for sequence in read_sequences(source))
    write_grammar(train_grammar(sequences, named_grammar(options.grammar)), options.output or "-")
    return 0


def run_pair_grammar(options: argparse.Namespace) -> int:
    from knotalign import read_alignments, train_pair_grammar, write_pair_grammar
    from knotalign.formats.source import source_name

    flags.check_one_stdin(*options.data)
    families = (
        replace(family, name=f"{family.name or number} of {source_name(source)}")
        for source in options.data
        for number, family in enumerate(read_alignments(source), 1)
    )
    write_pair_grammar(train_pair_grammar(families), options.output or "-")
    return 0


def run_scoring(options: argparse.Namespace) -> int:
    from knotalign import read_alignments, train_scoring
    from knotalign.formats.tables import write_json
    from knotalign.profile.trained import scoring_to_json
    from knotalign.support.output import open_output

    flags.check_one_stdin(*options.data)
    families = [family for source in options.data for family in read_alignments(source)]
    # The output is opened first, so that a bad path does not cost a training run.
    with open_output(options.output) as out, progress("training", lambda: options.steps) as advance:
        scoring = train_scoring(
            families,
            steps=options.steps,
            seed=options.seed,
            threads=options.threads,
            max_memory=options.max_memory,
            on_progress=advance,
        )
        write_json([scoring_to_json(scoring)], out)
    return 0
