"""``knotalign eval``."""

from __future__ import annotations

import argparse
from dataclasses import asdict

from knotalign.cli import flags
from knotalign.support.errors import InputError


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "eval",
        "score alignments or structures against a reference",
        "reference.sto aligned.sto",
        run,
    )
    parser.add_argument("reference", metavar="REFERENCE")
    parser.add_argument("predicted", metavar="PREDICTED", help="the same sequences, by name")
    parser.add_argument("--query", metavar="NAME", help="count only this row against each other")
    flags.add_output(parser, "table", "json")


def run(options: argparse.Namespace) -> int:
    from knotalign import evaluate
    from knotalign.formats.reader import read_collections
    from knotalign.formats.tables import write_json, write_table
    from knotalign.support.output import open_output

    flags.check_one_stdin(options.reference, options.predicted)
    references = read_collections(options.reference)
    predictions = read_collections(options.predicted)
    if len(references) == 1:
        references *= len(predictions)
    if len(references) != len(predictions):
        raise InputError(
            f"the reference holds {len(references)} alignments, the prediction {len(predictions)}"
        )
    records = [
        asdict(evaluate(reference, predicted, query=options.query))
        for reference, predicted in zip(references, predictions, strict=True)
    ]
    with open_output(options.output) as out:
        if flags.output_format(options) == "json":
            write_json(records, out)
        else:
            rows = ([key, *(record[key] for record in records)] for key in records[0])
            write_table((row for row in rows if set(row[1:]) != {None}), out)
    return 0
