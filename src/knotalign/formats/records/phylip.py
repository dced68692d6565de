"""PHYLIP (Felsenstein 1989), with strict or relaxed names, sequential or interleaved.

A file does not say which of these it is. Each reading is tried, and those that give the rows and
columns that the first line states must agree.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple, TextIO

from knotalign.formats.records.blocks import RowDraft, dashed
from knotalign.formats.records.builder import Corrections
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.support.errors import InputError, located
from knotalign.support.limits import check_rows

_STRICT_WIDTH = 10  # of a name, by the format's definition
_HEADER = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})(?:\s+[ISis])?")
_DISTANCES = re.compile(r"[0-9]+\n(?:[^\n]+\n)?[^\n]*\s-?\d+\.\d+(?:[eE][-+]?\d+)?(?:\n|$)")
_NOT_RESIDUE = re.compile(r"[^\w.?~-]|\d")

_Body = list[tuple[int, str]]
_Split = Callable[[str], tuple[str, str]]


class _Row(NamedTuple):
    name: str
    line: int
    pieces: list[str]


def recognises(head: list[str]) -> bool:
    if _is_matrix(head):
        return True
    # Two numbers above bare residues may be a ruler, so a name must follow.
    return len(head) > 1 and bool(_HEADER.fullmatch(head[0])) and not _is_ruler(head)


def _is_ruler(head: list[str]) -> bool:
    return not "".join(head[1:]).upper().strip("ACGUTN0123456789 \t") and all(
        len(line.split()[0]) >= _STRICT_WIDTH for line in head[1:2]
    )


def _is_matrix(head: list[str]) -> bool:
    return bool(_DISTANCES.match("\n".join(head[:3]))) and not any("(" in x for x in head[1:3])


def parse(lines: Lines) -> Iterator[Alignment]:
    """One alignment, or several as ``seqboot`` writes them."""
    corrections = Corrections()
    filled = (entry for entry in lines if entry[1])
    start, first = next(filled, (1, ""))
    if not (header := _HEADER.fullmatch(first)):
        raise InputError(
            "this is a PHYLIP distance matrix, which holds no sequences; give the alignment",
            line=start,
        )
    while header:
        count, length = int(header[1]), int(header[2])
        with located(line=start):
            check_rows(count)
            if not (count and length):
                raise InputError("this alignment has no sequences")
        body, header, number = [], None, start
        for number, line in filled:
            if header := _HEADER.fullmatch(line):
                break
            body.append((number, line))
        with located(line=start):
            alignment = _alignment(_only_reading(body, count, length), corrections)
        yield alignment
        start = number
    corrections.report()


def _relaxed(line: str) -> tuple[str, str]:
    name, rest = [*line.split(None, 1), ""][:2]
    return name, rest


def _strict(line: str) -> tuple[str, str]:
    return "_".join(line[:_STRICT_WIDTH].split()), line[_STRICT_WIDTH:]


def _residues(text: str, line: int, numbered: bool) -> str:
    letters = "".join(word for word in text.split() if not (numbered and word.isdigit()))
    if found := _NOT_RESIDUE.search(letters):
        raise InputError(f"{found[0]!r} is not a nucleotide", line=line)
    return letters


def _sequential(
    body: _Body, count: int, length: int, split: _Split, numbered: bool
) -> Iterator[_Row]:
    lines = iter(body)
    for start, line in lines:
        name, rest = split(line)
        pieces = [_residues(rest, start, numbered)]
        missing = length - len(pieces[0])
        while missing > 0 and (following := next(lines, None)):
            pieces.append(_residues(following[1], following[0], numbered))
            missing -= len(pieces[-1])
        yield _Row(name, start, pieces)


def _interleaved(
    body: _Body, count: int, length: int, split: _Split, numbered: bool
) -> Iterator[_Row]:
    """Later blocks have no names, or all of them again."""
    names = [split(line)[0] for _, line in body[:count]]
    named = all(split(line)[0] == names[k % count] for k, (_, line) in enumerate(body))
    for k, name in enumerate(names):
        pieces = [
            _residues(split(line)[1] if named or not block else line, number, numbered)
            for block, (number, line) in enumerate(body[k::count])
        ]
        yield _Row(name, body[k][0], pieces)


def _only_reading(body: _Body, count: int, length: int) -> list[_Row]:
    """If no reading fits, the error is that of the one that got furthest."""
    failures: list[tuple[int, InputError]] = []
    for numbered in (False, True):
        readings: dict[tuple[tuple[str, str], ...], list[_Row]] = {}
        for split, layout in product((_relaxed, _strict), (_interleaved, _sequential)):
            rows: list[_Row] = []
            try:
                for row in layout(body, count, length, split, numbered):
                    _check_length(row, length)
                    rows.append(row)
                if len(rows) != count:
                    raise InputError(
                        f"PHYLIP's first line states {count} rows, but there are {len(rows)}"
                        + "; the file is possibly incomplete" * (len(rows) < count)
                    )
            except InputError as error:
                failures.append((len(rows), error))
            else:
                readings[tuple((row.name, "".join(row.pieces)) for row in rows)] = rows
        if len(readings) > 1:
            raise InputError(
                "this PHYLIP file is ambiguous: it reads differently as sequential and as "
                "interleaved, or with names of ten characters and names up to a space; "
                "put each row on one line, or export it as aligned FASTA"
            )
        if readings:
            return readings.popitem()[1]
    raise max(failures, key=lambda failure: failure[0])[1]


def _check_length(row: _Row, length: int) -> None:
    if (found := sum(map(len, row.pieces))) != length:
        raise InputError(
            f"{row.name[:40]} has length {found}, but PHYLIP's first line states {length}",
            line=row.line,
        )


def _alignment(rows: list[_Row], corrections: Corrections) -> Alignment:
    draft = RowDraft(corrections)
    dots_are_gaps = "." in "".join(rows[0].pieces)
    for name, line, pieces in rows:
        text = "".join(pieces)
        if "." in text and not dots_are_gaps:
            raise InputError(
                "in PHYLIP '.' may be a gap or the first row's residue; write '-' or the residue",
                line=line,
            )
        if "?" in text:
            corrections.note("read '?' as N in", name)
        draft.add(name, text.replace("?", "N"), line)
    draft.finish()
    return Alignment(tuple(draft.rows), tuple(draft.rows.values()))


def write(alignment: Alignment, out: TextIO) -> None:
    """Names must be words."""
    rows = zip(alignment.names, alignment.rows, strict=True)
    lay_out(rows, len(alignment.rows), alignment.length, max(map(len, alignment.names)), out)


def lay_out(
    rows: Iterable[tuple[str, str]], count: int, length: int, width: int, out: TextIO
) -> None:
    """Names are never cut, so those over ten characters need a reader of relaxed PHYLIP."""
    out.write(f" {count} {length}\n")
    for name, row in rows:
        out.write(f"{name:{max(width, _STRICT_WIDTH)}} {dashed(row).upper()}\n")
