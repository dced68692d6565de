"""``knotalign scan``."""

from __future__ import annotations

import argparse
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from knotalign.cli import flags, output, searching
from knotalign.cli.messages import Failures, progress
from knotalign.methods.scan.options import ScanOption

if TYPE_CHECKING:
    from knotalign import Library


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "scan",
        "annotate genomes with every family of a library",
        "examples/fse-family.sto examples/contig.fa -o rnas.gff3",
        run,
    )
    add = parser.add_argument
    add("library", metavar="LIBRARY", help="a library, or the seeds or models to build one of")
    add("genomes", metavar="GENOME", nargs="+", help="FASTA, GenBank or EMBL; - is standard input")
    output.add_output(parser, "ScanResult")
    flags.add_family(flags.section(parser, "which families"))
    flags.add_options(parser, ScanOption)
    searching.add_flags(parser, scans=True)


def run(options: argparse.Namespace) -> int:
    from knotalign import scan
    from knotalign.cli.databases import Database

    arguments = flags.arguments(options, ScanOption)
    ScanOption.check(arguments)
    job = searching.Run(options, options.library, options.genomes)
    failures = Failures()
    library = _library(options, failures)
    with closing(Database(options.genomes)) as genomes:
        with job.callbacks("scanning") as callbacks:
            result = scan(library, genomes, clans=job.clans, **callbacks, **arguments)
        job.write(genomes.with_final_names([result]))
    return failures.status


def _library(options: argparse.Namespace, failures: Failures) -> Library:
    """The stored library, or one built now, with each family that fails named and left out."""
    from knotalign import build_library
    from knotalign.cli.inputs import count_families, wanted_families
    from knotalign.formats.families import read_families
    from knotalign.formats.reader import library_of
    from knotalign.formats.source import open_content

    source, wanted = options.library, wanted_families(options)
    if not wanted and source != "-" and Path(source).is_file():
        with open_content(source) as content:
            if isinstance(content, memoryview):
                return library_of(content, source)
    with progress("building", lambda: len(set(wanted)) or count_families([source])) as advance:
        return build_library(
            read_families([source], wanted),
            threads=options.threads,
            seed=options.seed,
            max_memory=options.max_memory,
            on_failure=failures,
            on_progress=advance,
        )
