"""GCG's multiple sequence format. Its checksums are not checked."""

import re
from collections.abc import Iterator

from knotalign.formats.records.blocks import RowDraft, dashed
from knotalign.formats.records.builder import Corrections
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.support.errors import InputError, located
from knotalign.support.limits import check_cells, check_rows

_MARK = re.compile(r"!![NA]A_MULTIPLE_ALIGNMENT", re.IGNORECASE)
_HEADER = re.compile(r"\bMSF:\s*\d+\s.*\bType:", re.IGNORECASE)
_NAME = re.compile(r"Name:\s*(\S+)\s+(?:oo\s+)?Len:\s*([0-9]{1,18})\b", re.IGNORECASE)


def recognises(head: list[str]) -> bool:
    return bool(_MARK.match(head[0])) or any(_HEADER.search(line[:1000]) for line in head)


def parse(lines: Lines) -> Iterator[Alignment]:
    """A row that is declared shorter than the others ends in gaps."""
    declared = _declared(lines)
    names = {name for name, _, _ in declared}
    corrections = Corrections()
    draft = RowDraft(corrections)
    tracks = [draft.add(name, "", line) for name, _, line in declared]
    draft.end_block()
    in_block = 0
    for number, line in lines:
        name, *words = line.split() or [""]
        if name in names and not (words and "".join([name, *words]).isdigit()):
            if len(names) == len(declared) or in_block == len(declared):
                draft.end_block()
                in_block = 0
            in_block += 1
            draft.add(name, dashed("".join(word for word in words if not word.isdigit())), number)
        elif line and not "".join([name, *words]).isdigit():
            raise InputError(f"no 'Name:' line of this MSF file has {name[:40]!r}", line=number)
    width = max(length for _, length, _ in declared)
    check_cells(width * len(declared))
    for (name, length, start), track in zip(declared, tracks, strict=True):
        if (found := len(track.text)) not in (length, width):
            raise InputError(
                f"{name} has length {found}, but its 'Len:' is {length}"
                + "; the file is possibly incomplete" * (found < length),
                line=start,
            )
        track.pieces.append("-" * (width - found))
    draft.finish()
    yield Alignment(tuple(draft.rows), tuple(draft.rows.values()))
    corrections.report()


def _declared(lines: Lines) -> list[tuple[str, int, int]]:
    """Each row's name, length and line, from the part above ``//``."""
    declared: list[tuple[str, int, int]] = []
    number = 0
    for number, line in lines:
        if line == "//" and declared:
            return declared
        if found := _NAME.match(line):
            declared.append((found[1], int(found[2]), number))
            with located(line=number):
                check_rows(len(declared))
    raise InputError("this MSF file is possibly incomplete: no 'Name:' lines and '//'", line=number)
