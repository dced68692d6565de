"""``knotalign build``."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from knotalign.cli import flags, output
from knotalign.cli.messages import progress
from knotalign.methods.search.options import BuildOption


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands, "build", "make a model of each family in a file", "seed.sto -o family.kam", run
    )
    parser.add_argument("family", metavar="FAMILY", help="alignments with SS_cons, or structures")
    output.add_output(parser, "Model")
    flags.add_query_shape(parser)
    flags.add_options(parser, BuildOption)
    flags.add_resources(parser)


def run(options: argparse.Namespace) -> int:
    from knotalign import build, read_scoring
    from knotalign.cli.inputs import read_queries
    from knotalign.formats.tables import write_table
    from knotalign.support.executor import ordered_map, thread_count
    from knotalign.support.output import open_output

    scoring = None if options.scoring in (None, "default") else read_scoring(options.scoring)
    queries = read_queries(options.family, options)
    arguments: dict[str, Any] = flags.arguments(options, BuildOption) | {"scoring": scoring}
    models = []
    with progress("building", lambda: len(queries)) as advance:
        work = partial(build, **arguments)
        for model in ordered_map(work, queries, thread_count(options.threads)):
            models.append(model)
            advance()
    output.write_results(options, models)
    if "-" not in dict(output.destinations(options)):
        header = ("name", "accession", "rows", "positions", "pairs", "knot_pairs", "GA")
        rows = (
            (
                *(model.name, model.accession, len(model.seed.rows), model.structure.length),
                *(len(model.structure.pairs), len(model.structure.knot_pairs)),
                None if model.gathering_bits is None else f"{model.gathering_bits:g}",
            )
            for model in models
        )
        with open_output(None) as out:
            write_table([header, *rows], out)
    return 0
