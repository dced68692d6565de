"""``knotalign score``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from knotalign.cli import flags
from knotalign.support.errors import InputError, located

if TYPE_CHECKING:
    from knotalign import Alignment
    from knotalign.formats.tables import Fields
    from knotalign.profile.model import Model


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "score",
        "give each row of an existing alignment the score that align would",
        "examples/sars-cov-2-fse.dbn aligned.sto",
        run,
    )
    parser.add_argument("query", metavar="QUERY", help="as for align")
    parser.add_argument(
        "alignment", metavar="ALIGNMENT", help="with a row named as the query, or an RF line"
    )
    flags.add_output(parser, "tsv", "json")
    flags.add_scoring(parser)


def run(options: argparse.Namespace) -> int:
    from knotalign.formats.tables import write_json, write_tsv
    from knotalign.support.output import open_output

    flags.check_one_stdin(options.query, options.alignment)
    records = list(_scores(options))
    with open_output(options.output) as out:
        if flags.output_format(options) == "json":
            write_json(records, out)
        else:
            write_tsv(records, ("query", "target", "score"), out, names=("query", "target"))
    return 0


def _scores(options: argparse.Namespace) -> Iterator[Fields]:
    from knotalign import read_alignments
    from knotalign.cli.inputs import read_queries
    from knotalign.formats.source import source_name
    from knotalign.methods.align.api import profile_of, score_rows

    arguments = flags.scoring_arguments(options)
    queries = read_queries(options.query, options)
    alignments = list(read_alignments(options.alignment))
    if len(queries) == 1:
        queries *= len(alignments)
    if len(queries) != len(alignments):
        raise InputError(f"there are {len(queries)} queries but {len(alignments)} alignments")
    for query, alignment in zip(queries, alignments, strict=True):
        profile = profile_of(query, **arguments)
        with located(source_name(options.alignment)):
            query_row = _query_row(query, alignment)
            for name, row in zip(alignment.names, alignment.rows, strict=True):
                if (name,) != query.seed.names:
                    score = round(score_rows(profile, query_row, row), 9)
                    yield {"query": query.name, "target": name, "score": score}


def _query_row(query: Model, alignment: Alignment) -> str:
    from knotalign.rna.alphabet import GAPS

    if len(query.seed.names) == 1 and query.seed.names[0] in alignment.names:
        return alignment.rows[alignment.names.index(query.seed.names[0])]
    if alignment.rows == query.seed.rows:
        return "".join("N" if kept else "-" for kept in query._columns)
    if "RF" not in alignment.column_annotations:
        raise InputError(f"no row is named {query.name}, and no RF line marks its positions")
    return "".join("-" if mark in GAPS else "N" for mark in alignment.column_annotations["RF"])
