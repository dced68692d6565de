"""``knotalign search``."""

from __future__ import annotations

import argparse
from contextlib import closing

from knotalign.cli import flags, output, searching
from knotalign.methods.search.options import SearchOption


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "search",
        "find a structure or family in genomes, on both strands",
        "examples/sars-cov-2-fse.dbn examples/coronavirus-fse.fa -o hits.gff3",
        run,
    )
    add = parser.add_argument
    add("query", metavar="QUERY", help="structures, families or models")
    add("databases", metavar="DATABASE", nargs="+", help="sequences; - is standard input")
    output.add_output(parser, "SearchResult")
    flags.add_query_shape(parser)
    flags.add_options(parser, SearchOption)
    searching.add_flags(parser, scans=False)


def run(options: argparse.Namespace) -> int:
    from knotalign import search
    from knotalign.cli.databases import Database
    from knotalign.cli.inputs import read_queries

    job = searching.Run(options, options.query, options.databases)
    queries = read_queries(options.query, options)
    with closing(Database(options.databases)) as database:
        with job.callbacks("searching") as callbacks:
            results = search(
                queries, database, **callbacks, **flags.arguments(options, SearchOption)
            )
        job.write(database.with_final_names(results))
    return 0
