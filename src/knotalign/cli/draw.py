"""``knotalign draw``."""

from __future__ import annotations

import argparse

from knotalign.cli import flags
from knotalign.cli.messages import Status
from knotalign.support.errors import InputError

_KINDS = ("layout", "arcs", "two-structures", "alignment", "dot-plot", "graph", "hits")


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "draw",
        "draw a structure, an alignment, probabilities, a graph or hits",
        "examples/sars-cov-2-fse.dbn -o knot.svg",
        run,
    )
    parser.add_argument("file", metavar="FILE", help="- is standard input")
    flags.add_output(parser, "svg", "png", "pdf")
    add = parser.add_argument_group("picture").add_argument
    add("--kind", choices=_KINDS, help="default: by what the file holds")
    add(
        "--record",
        action="append",
        default=[],
        metavar="NAME",
        help="a record or a row, by name or number; twice for two structures",
    )
    add("--width", type=int, metavar="PIXELS", help="letters appear from 7 for each column")


def run(options: argparse.Namespace) -> int:
    from knotalign.cli.drawn import picture_of
    from knotalign.pictures.picture import converter
    from knotalign.support.output import open_output

    format = flags.output_format(options)
    if format != "svg":
        converter()
    with open_output(options.output) as out:
        if format != "svg" and out.isatty():
            raise InputError(f"{format.upper()} is not text; give a file with -o")
        picture = picture_of(options.file, options.record, options.kind, options.width)
        if format == "svg":
            out.write(picture.svg)
        else:
            out.buffer.write(picture.to_png() if format == "png" else picture.to_pdf())
    return Status.DONE
