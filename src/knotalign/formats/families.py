"""The families of a file, each left unread until it is wanted.

So one can be picked without the cost of the others, they can be parsed on several cores, and a bad
one does not hide those after it.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from knotalign.formats.reader import library_of, records_of
from knotalign.formats.recognition import parse_lines, recognise
from knotalign.formats.row_count import CountedBlocks
from knotalign.formats.source import (
    Lines,
    Source,
    numbered_lines,
    open_content,
    open_lines,
    source_name,
)
from knotalign.profile.library import StoredFamily, no_such_family
from knotalign.profile.model import Model
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence
from knotalign.support import limits
from knotalign.support.errors import InputError, located
from knotalign.support.unique_names import UniqueNames

Record = Sequence | Alignment | Model


class _Layout(NamedTuple):
    """The line that starts a record, the one that ends it, and where its two names stand."""

    start: re.Pattern[str]
    end: str | None
    name: re.Pattern[str]
    accession: re.Pattern[str]


_LAYOUTS = {
    "stockholm": _Layout(
        re.compile(r"# *STOCKHOLM", re.IGNORECASE),
        "//",
        re.compile(r"#=GF[ \t]+ID[ \t]+(.+)"),
        re.compile(r"#=GF[ \t]+AC[ \t]+(.+)"),
    ),
    "cm": _Layout(
        re.compile("INFERNAL"), None, re.compile(r"\nNAME +(.+)"), re.compile(r"\nACC +(.+)")
    ),
}
_PLAIN_COMMENT = re.compile(r"$|#(?!=| *STOCKHOLM)", re.IGNORECASE)


class Family(NamedTuple):
    """A record of a file, which ``read`` gives. It can be pickled."""

    name: str
    accession: str
    source: str | None
    line: int | None
    read: Callable[[], Record]
    format: str | None = None

    @classmethod
    def of(cls, record: Record, source: str | None = None) -> "Family":
        accession = record.accession if isinstance(record, Model) else ""
        return cls(getattr(record, "name", ""), accession, source, None, partial(_same, record))


def _same(record: Record) -> Record:
    return record


def read_families(sources: Iterable[Source], wanted: Collection[str] = ()) -> Iterator[Family]:
    """The families of the files in order: all, or those with the wanted names or accessions."""
    known: set[str] = set()
    chosen = set(wanted)
    places = []
    for source in sources:
        places.append(source_name(source))
        for family in _families(source):
            known.update(keys := (family.name, family.accession))
            if not chosen or not chosen.isdisjoint(keys):
                yield family
    if missing := [name for name in dict.fromkeys(wanted) if name not in known]:
        raise InputError(no_such_family(missing, sorted(known)).cause, ", ".join(places))


def read_family_names(source: Source) -> list[str]:
    """The first word of each line that is not a comment, as ``cmfetch -f`` takes them."""
    with open_lines(source) as lines:
        names = [line.split()[0] for _, line in lines if line and line[0] != "#"]
        if not names:
            raise InputError("the list names no family")
    return names


def _families(source: Source) -> Iterator[Family]:
    place = source_name(source)
    stem = "query" if source == "-" else Path(source).stem
    names = UniqueNames()
    with open_content(source) as content:
        if isinstance(content, memoryview):
            library = library_of(content, source)
            for labels, stored in zip(library.labels, library._families, strict=True):
                yield Family(
                    labels.name, labels.accession, place, None, partial(_decoded, stored), "library"
                )
            return
        format, blocks = recognise(content)
        if not (layout := _LAYOUTS.get(format)):
            for record in records_of(blocks, source):
                named = record if record.name else replace(record, name=names.claim(stem))
                yield Family.of(named, place)._replace(format=format)
            return
        counted = CountedBlocks(blocks)
        counted.format = format
        for line, text in _texts(numbered_lines(counted), layout):
            name, accession = (
                found[1] if (found := key.search(text)) else "" for key in layout[2:]
            )
            name = name or accession or names.claim(stem)
            yield Family(
                name, accession, place, line, partial(_parsed, format, text, line, name), format
            )


def _decoded(stored: StoredFamily) -> Model:
    return stored.model(stored.covariance())


def _texts(lines: Lines, layout: _Layout) -> Iterator[tuple[int, str]]:
    """Each record's first line number and its text."""
    first, held = 0, list[str]()
    for number, line in lines:
        if held and layout.start.match(line):
            # With the next record's header, the parser can say that this one lacks its end.
            yield first, "\n".join([*held, line] if layout.end else held)
            held = []
        if not held:
            if _PLAIN_COMMENT.match(line):
                continue
            first = number
        held.append(line)
        if line == layout.end:
            yield first, "\n".join(held)
            held = []
    if held:
        yield first, "\n".join(held)


def _parsed(format: str, text: str, line: int, name: str) -> Record:
    with located(what=name):
        [record] = parse_lines(format, enumerate(text.split("\n"), line))
        assert isinstance(record, Alignment | Model)
        if isinstance(record, Alignment):
            limits.check_rows(len(record.rows))
    return record if record.name else replace(record, name=name)
