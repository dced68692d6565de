"""``knotalign inspect``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from knotalign.cli import flags

if TYPE_CHECKING:
    from typing import TextIO

_COLUMNS = (
    *("name", "format", "length", "sequences", "strands", "pairs", "crossing_pairs", "stems"),
    *("treewidth", "memory_mb", "crossing_number", "classes"),
)


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands, "inspect", "describe each record of a file", "examples/sars-cov-2-fse.dbn", run
    )
    parser.add_argument("file", metavar="FILE", help="any format; - is standard input")
    flags.add_output(parser, "table", "json")
    flags.add_resources(parser)


def run(options: argparse.Namespace) -> int:
    from knotalign import inspect
    from knotalign.formats.reader import read_with_formats
    from knotalign.formats.tables import write_json
    from knotalign.support.output import open_output

    records = (
        {"name": record.name, "format": format, **vars(inspect(record))}
        for format, record in read_with_formats(options.file)
    )
    with open_output(options.output) as out:
        if flags.output_format(options) == "json":
            write_json(records, out)
        else:
            _write_for_reading(list(records), out)
    return 0


def _write_for_reading(records: list[dict[str, Any]], out: TextIO) -> None:
    from knotalign.formats.tables import write_table

    brief = (
        each | {"stems": len(each["stems"]), "classes": ",".join(each["classes"])}
        for each in records
    )
    rows = ([each[key] for key in _COLUMNS] for each in brief)
    write_table([_COLUMNS, *rows], out)
    notes = []
    for each in records:
        if len(records) == 1 and each["stems"]:
            notes.append((each["name"], f"stems {', '.join(each['stems'])}"))
        notes += [(each["name"], knot) for knot in each["knots"]]
    if notes:
        out.write("\n")
        write_table(notes, out)
