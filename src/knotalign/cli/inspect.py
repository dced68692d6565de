"""``knotalign inspect``."""

from __future__ import annotations

import argparse

from knotalign.cli import flags, output


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands, "inspect", "describe each record of a file", "examples/sars-cov-2-fse.dbn", run
    )
    parser.add_argument("file", metavar="FILE", help="any format; - is standard input")
    output.add_output(parser, "Inspection")
    flags.add_resources(parser)


def run(options: argparse.Namespace) -> int:
    from dataclasses import replace

    from knotalign import inspect
    from knotalign.formats.reader import read_with_formats

    records = read_with_formats(options.file)
    output.write_results(options, (replace(inspect(each), format=name) for name, each in records))
    return 0
