"""``knotalign build``."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from knotalign.cli import flags, output
from knotalign.cli.messages import Failures, progress
from knotalign.methods.search.options import BuildOption
from knotalign.support.errors import InputError
from knotalign.support.options import QueryOption

if TYPE_CHECKING:
    from knotalign.profile.library import Library
    from knotalign.profile.model import Model


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands,
        "build",
        "make a model of each family, or a library of them all",
        "seed.sto -o family.kam\n  knotalign build Rfam.seed.gz -o rfam.kal",
        run,
    )
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FAMILY",
        help="alignments with SS_cons, structures, models or libraries",
    )
    output.add_output(parser, "Model")
    flags.add_query_shape(parser)
    flags.section(parser, "query").add_argument(
        "--clanin", metavar="FILE", help="the families' clans, as in Rfam.clanin"
    )
    flags.add_options(parser, BuildOption)
    flags.add_resources(parser)


def run(options: argparse.Namespace) -> int:
    from knotalign import build_library, read_scoring
    from knotalign.cli.inputs import count_families, wanted_families
    from knotalign.formats.families import read_families
    from knotalign.formats.parameters.clans import read_clans
    from knotalign.formats.queries import cut_to
    from knotalign.methods.search.build import build_each
    from knotalign.results.writers import write_as

    flags.check_one_stdin(*options.files, options.family_list, options.clanin)
    is_default = options.scoring in (None, "default")
    scoring = None if is_default else read_scoring(options.scoring)
    failures = Failures()
    arguments: dict[str, Any] = {
        **flags.arguments(options, QueryOption),
        **flags.arguments(options, BuildOption),
        "scoring": scoring,
        "clans": read_clans(options.clanin) if options.clanin else None,
        "threads": options.threads,
        "on_failure": failures,
    }
    is_library = output.formats(options) == {"library"}
    with output.open_outputs(options) as outputs:
        if "library" in outputs.on_terminal:
            raise InputError("a library is not text; give a file with -o")
        wanted = wanted_families(options)
        families = cut_to(options.region, read_families(options.files, wanted))
        count: Callable[[], int | None] = partial(count_families, options.files)
        if wanted:  # an unknown name then shows before the work
            families = list(families)
            count = partial(len, families)
        with progress("building", count) as advance:
            build = build_library if is_library else build_each
            built = build(families, on_progress=advance, **arguments)
        for out, format in outputs.files:
            if format == "library" and not is_library:
                library = build_library(
                    built, threads=options.threads, max_memory=options.max_memory
                )
                write_as("Model", format, library, out)
            else:
                write_as("Model", format, built, out)
    if "-" not in dict(output.destinations(options)):
        _summarise(built)
    return failures.status


def _summarise(built: Library | Iterable[Model]) -> None:
    from knotalign import Library
    from knotalign.formats.tables import write_table
    from knotalign.support.output import open_output

    rows: list[tuple[object, ...]]
    if isinstance(built, Library):
        with_ga = sum(each.gathering_bits is not None for each in built.labels)
        knotted = sum(each.knot_pairs > 0 for each in built.labels)
        clans = len({each.clan for each in built.labels} - {""})
        rows = [
            ("families", "with_GA", "with_knots", "clans"),
            (len(built), with_ga, knotted, clans),
        ]
    else:
        rows = [("name", "accession", "rows", "positions", "pairs", "knot_pairs", "GA")]
        rows += (
            (
                *(model.name, model.accession, len(model.seed.rows), model.structure.length),
                *(len(model.structure.pairs), len(model.structure.knot_pairs)),
                None if model.gathering_bits is None else f"{model.gathering_bits:g}",
            )
            for model in built
        )
    with open_output(None) as out:
        write_table(rows, out)
