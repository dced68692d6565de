"""Flags that several commands share."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from knotalign.support.errors import InputError, located

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[argparse.ArgumentParser]

_EXTENSIONS = {
    "stockholm": (".sto", ".stk", ".sth", ".stockholm"),
    "json": (".json", ".jsonl", ".ndjson"),
    "tsv": (".tsv",),
    "fasta": (".fa", ".fasta", ".afa", ".fna"),
    "clustal": (".aln", ".clustal", ".clw"),
    "vienna": (".dbn", ".db", ".vienna"),
    "ct": (".ct",),
    "bpseq": (".bpseq",),
    "pasta": (".pasta",),
    "rnaml": (".rnaml", ".xml"),
    "tblout": (".tblout", ".tbl"),
    "gff3": (".gff3", ".gff"),
    "bed": (".bed",),
    "svg": (".svg",),
    "png": (".png",),
    "pdf": (".pdf",),
    "gfa": (".gfa",),
    "graphml": (".graphml",),
    "html": (".html", ".htm"),
    "phylip": (".phy", ".phylip"),
}


def add_command(
    commands: "Commands",
    name: str,
    summary: str,
    example: str,
    run: Callable[[argparse.Namespace], int] | None = None,
) -> argparse.ArgumentParser:
    """A command or, without ``run``, a group of commands."""
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.epilog = f"example:\n  {parser.prog} {example}"
    parser.set_defaults(run=run, parser=parser)
    return parser


def add_output(parser: argparse.ArgumentParser, *formats: str) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("-o", "--output", metavar="FILE", help="write here, whole or not at all")
    if formats:
        group.add_argument(
            "--format", choices=formats, help=f"default: by the extension of -o, else {formats[0]}"
        )
        parser.set_defaults(formats=formats)


def output_format(options: argparse.Namespace) -> str:
    from knotalign.support.output import COMPRESSION_SUFFIXES

    path = PurePath((options.output or "").lower())
    suffix = path.with_suffix("").suffix if path.suffix in COMPRESSION_SUFFIXES else path.suffix
    implied = [name for name in options.formats if suffix in _EXTENSIONS.get(name, ())]
    return str(options.format or [*implied, *options.formats][0])


def add_resources(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("resources")
    group.add_argument("--threads", type=int, metavar="N", help="default: all usable cores")
    group.add_argument("--max-memory", default="4G", metavar="SIZE", help="default: 4G")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="for anything random")


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group("many machines").add_argument(
        "--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler"
    )


def check_output_is_no_input(options: argparse.Namespace) -> None:
    if table := getattr(options, "posteriors", None):
        places = {x if x == "-" else Path(x).resolve() for x in (options.output or "-", table)}
        if len(places) == 1:
            raise InputError(
                "--posteriors and the results would go to the same file; give -o another"
            )
    for flag in ("output", "posteriors"):
        output = getattr(options, flag, None)
        if not (isinstance(output, str) and Path(output).is_file()):
            continue
        for action in options.parser._actions:
            given = None if action.option_strings else getattr(options, action.dest)
            for source in [given] if isinstance(given, str) else given or ():
                if Path(source).is_file() and Path(source).samefile(output):
                    name = "-o" if flag == "output" else f"--{flag}"
                    raise InputError(f"it is an input, and {name} would replace it", output)


def check_one_stdin(*sources: str) -> None:
    if sources.count("-") > 1:
        raise InputError("only one input can be '-', standard input")


def numbers(count: int) -> Callable[[str], list[float]]:
    """An argument type: so many numbers, with commas between."""

    def parse(text: str) -> list[float]:
        try:
            values = [float(word) for word in text.split(",")]
        except ValueError:
            values = []
        if len(values) != count:
            raise argparse.ArgumentTypeError(f"expected {count} numbers with commas between")
        return values

    return parse


def add_region(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--region", type=_stretches, metavar="A-B,C-D", help="keep these stretches, as strands"
    )


def _stretches(text: str) -> list[tuple[int, int]]:
    if not re.fullmatch(r"\d{1,12}-\d{1,12}(,\d{1,12}-\d{1,12})*", text):
        raise argparse.ArgumentTypeError("expected stretches such as 5-12,30-37")
    ends = [int(word) for word in re.split("[-,]", text)]
    return [(first - 1, last) for first, last in zip(ends[::2], ends[1::2], strict=True)]


def add_query_shape(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("query")
    add_region(group)
    add = group.add_argument
    add("--no-knots", action="store_true", help="keep only a largest nested set of the pairs")
    add("--use-rf", action="store_true", help="take a family's positions from its RF line")


def add_scoring(parser: argparse.ArgumentParser) -> None:
    add_query_shape(parser)
    group = parser.add_argument_group("scoring")
    group.add_argument(
        "--scoring", default="default", metavar="NAME", help="default, licorna, or a trained FILE"
    )
    group.add_argument(
        "--mode",
        choices=("auto", "global", "glocal", "truncated", "local"),
        help="auto allows for fragments and flanks (default; global with licorna)",
    )
    group.add_argument("--matrix", metavar="FILE", help="licorna: a RIBOSUM file (default: 85-60)")
    for gap in ("deletion", "insertion"):
        group.add_argument(
            f"--{gap}-costs",
            type=numbers(4),
            metavar="O,E,O,E",
            help="licorna: open and extend in loops, then in stems (default: 5,2,10,5)",
        )


def named_scoring(name: str) -> Any:
    from knotalign import read_scoring

    if name in ("default", "licorna"):
        return name
    with located(what="scores are default, licorna or a file"):
        return read_scoring(name)


def scoring_arguments(options: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that the flags of ``add_scoring`` stand for."""
    from knotalign import GapCosts, LicornaScoring
    from knotalign.formats.parameters.matrix import read_matrices

    changes: dict[str, Any] = {}
    if options.matrix:
        changes["single"], changes["pair"] = read_matrices(options.matrix)
    for gap in ("deletion", "insertion"):
        if costs := getattr(options, f"{gap}_costs"):
            changes[gap] = GapCosts(*costs)
    if changes and options.scoring != "licorna":
        raise InputError("--matrix, --deletion-costs and --insertion-costs need --scoring licorna")
    scoring = LicornaScoring(**changes) if changes else named_scoring(options.scoring)
    return {"scoring": scoring, "mode": options.mode}
