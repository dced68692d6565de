"""``knotalign discover``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any

from knotalign.cli import flags, output
from knotalign.cli.messages import Failures, progress, say
from knotalign.methods.discover.options import DiscoverOption
from knotalign.support.errors import located


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands, "discover", "find conserved pseudoknots in homologs", "homologs.fa", run
    )
    parser.add_argument(
        "sequences",
        metavar="SEQUENCES",
        help="unaligned homologs, or alignments; - is standard input",
    )
    output.add_output(parser, "ConservedKnot")
    flags.add_options(parser, DiscoverOption)


def run(options: argparse.Namespace) -> int:
    from knotalign import discover
    from knotalign.formats.source import source_name

    failures = Failures()
    arguments = flags.arguments(options, DiscoverOption)
    with output.open_outputs(options) as outputs:
        with progress("families", lambda: None) as advance:
            records = _records(options.sequences)
            found = discover(records, on_failure=failures, on_progress=advance, **arguments)
            with located(source_name(options.sequences)):
                knots = sorted(found, key=lambda knot: -knot.score)
        if not knots:
            say("note", "found no pseudoknot that the homologs share")
        outputs.write(knots)
    return failures.status


def _records(source: str) -> Iterator[Any]:
    """Alignments, or else sequences. A Stockholm file of single rows holds sequences."""
    from knotalign import Alignment, Model
    from knotalign.formats.reader import read_with_formats

    singles: list[Alignment] = []
    aligned = False
    for _, entry in read_with_formats(source):
        record = entry.seed if isinstance(entry, Model) else entry
        if not isinstance(record, Alignment):
            yield record
            continue
        singles.append(record)
        if aligned := aligned or len(record.rows) > 1:
            yield from singles
            singles.clear()
    for record in singles:
        yield from record.sequences()
