"""``knotalign search``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from knotalign.cli import flags, output
from knotalign.cli.messages import progress, say
from knotalign.methods.search.options import SearchOption
from knotalign.support.errors import InputError, warn

if TYPE_CHECKING:
    from knotalign import Sequence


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
    flags.section(parser, "how they are found").add_argument(
        "--resume", action="store_true", help="continue the interrupted search with this -o"
    )


def run(options: argparse.Namespace) -> int:
    from knotalign import search
    from knotalign.cli.inputs import read_queries
    from knotalign.methods.search.result import search_space

    flags.check_one_stdin(options.query, *options.databases)
    paths = [path for path, _ in output.destinations(options)]
    _check_files(options.databases, paths)
    journal = next(filter(None, map(_journal, paths)), None)
    if options.resume and journal is None:
        raise InputError("--resume needs the -o FILE of the search that was interrupted")
    queries = read_queries(options.query, options)
    if journal and journal.exists() and not options.resume:
        warn(f"starting afresh and replacing {journal}; --resume continues an interrupted search")
        journal.unlink()
    with progress("searching (nt)", lambda: None) as advance:
        results = search(
            queries,
            _database(options.databases),
            journal=journal,
            on_progress=advance,
            **{
                name: value
                for name, value in flags.arguments(options, SearchOption).items()
                if value != getattr(SearchOption, name).default
            },
        )
    output.write_results(options, results)
    if journal:
        journal.unlink(missing_ok=True)
    if not output.formats(options) & {"table", "html", "text"}:
        say("note", search_space(results[0]))
    return 0


def _check_files(sources: list[str], paths: list[str]) -> None:
    """A mistyped path must not come to light only after hours of searching."""
    for source in sources:
        if source != "-" and not Path(source).exists():
            raise InputError("cannot read it: there is no such file", source)
    for path in paths:
        if Path(path).is_dir():
            raise InputError("cannot write it: it is a directory", path)
        if not Path(path).parent.is_dir():
            raise InputError("cannot write it: there is no such directory", path)


def _journal(destination: str) -> Path | None:
    """Only an output that is a file has one, not a pipe or a device."""
    path = Path(destination)
    if destination == "-" or path.parent in (Path("/dev"), Path("/dev/fd")):
        return None
    return None if path.exists() and not path.is_file() else Path(f"{destination}.journal")


def _database(sources: list[str]) -> Iterator[Sequence]:
    """The sequences of all files, under names that are unique across them."""
    from dataclasses import replace

    from knotalign.formats.reader import read_sequences
    from knotalign.support.unique_names import UniqueNames

    if len(sources) == 1:
        yield from read_sequences(sources[0])
        return
    renamed = 0
    with closing(UniqueNames()) as names:
        for source in sources:
            for sequence in read_sequences(source):
                name = names.claim(sequence.name)
                renamed += name != sequence.name
                yield sequence if name == sequence.name else replace(sequence, name=name)
    if renamed:
        warn(f"added a suffix to names that an earlier file has too ({renamed})")
