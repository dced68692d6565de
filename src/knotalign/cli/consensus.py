"""``knotalign consensus``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from knotalign.cli import flags, output
from knotalign.cli.messages import Bar, Failures, progress
from knotalign.methods.consensus.options import ConsensusOption
from knotalign.support.errors import InputError, MemoryLimitError, located

if TYPE_CHECKING:
    from knotalign import Consensus


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "consensus",
        "find the structure of an alignment, and the evidence for each stem",
        "examples/fse-family.sto",
        run,
    )
    parser.add_argument(
        "alignment", metavar="ALIGNMENT", help="one or more alignments; - is standard input"
    )
    output.add_output(parser, "Consensus")
    flags.add_options(parser, ConsensusOption)


def run(options: argparse.Namespace) -> int:
    failures = Failures()
    with output.open_outputs(options) as outputs, progress("alignments", lambda: None) as advance:
        outputs.write(_results(options, failures, advance))
    return failures.status


def _results(options: argparse.Namespace, failures: Failures, advance: Bar) -> Iterator[Consensus]:
    """Of several alignments, one that fails does not stop the others."""
    from knotalign import consensus, read_alignments
    from knotalign.formats.source import source_name

    arguments = flags.arguments(options, ConsensusOption)
    for option in ConsensusOption.all():  # now, so that no alignment is blamed for a bad flag
        option.check(arguments[option.name])
    alignments = read_alignments(options.alignment)
    first = list(islice(alignments, 2))
    if not first:
        raise InputError("there is no alignment", source_name(options.alignment))
    for number, alignment in enumerate(chain(first, alignments), 1):
        name = alignment.name or f"alignment {number}"
        try:
            with located(source_name(options.alignment), what=name):
                found = consensus(alignment, **arguments)
        except (InputError, MemoryLimitError) as error:
            if len(first) == 1:
                raise
            if isinstance(error, MemoryLimitError):
                failures(MemoryLimitError(name, error.cause, error.needed_bytes))
            else:
                failures(error)
        else:
            yield found
        advance()
