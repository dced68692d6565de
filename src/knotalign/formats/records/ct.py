"""Connectivity tables, as RNAstructure and mfold write them."""

import re
from collections.abc import Iterable, Iterator
from typing import TextIO

from knotalign.formats.records.partners import (
    NUMBER,
    PartnerRows,
    partner_column,
    split_title,
    title_of,
)
from knotalign.formats.records.row import Row
from knotalign.formats.source import Lines
from knotalign.rna.sequence import Sequence
from knotalign.support.errors import InputError, warn

_HEADER = re.compile(rf"({NUMBER})(?:\s+(.*))?")
_ROW = re.compile(rf"({NUMBER})\s+(\S)\s+({NUMBER})\s+({NUMBER})\s+({NUMBER})(?:\s+-?\d.*)?")
_ENERGY = re.compile(r"(?i)(?:energy|dG)\s*=\s*[-+]?[\d.]+(?:\s+\[initially[^\]]*\])?(?:\s+|$)")
_LINKER = "III"


def recognises(head: list[str]) -> bool:
    header, row = [*(line for line in head if line[0] not in "#;"), "", ""][:2]
    return bool(_HEADER.fullmatch(header) and (found := _ROW.fullmatch(row)) and found[2].isalpha())


def parse(lines: Lines) -> Iterator[Row]:
    lines = (entry for entry in lines if entry[1] and entry[1][0] not in "#;")
    started, linkers = False, 0
    for number, line in lines:
        header = _HEADER.fullmatch(line)
        if header:
            started = True
            title = header[2] or ""
            energy = _ENERGY.match(title)
            row = Row(*split_title(title[energy.end() :] if energy else title), number)
            _read_rows(row, int(header[1]), lines)
            linkers += _cut_at_linker(row)
            yield row
        elif started:
            raise InputError("expected a CT header, which starts with the length", line=number)
    if linkers:
        warn(f"read the linker III as NNN between two strand breaks in {linkers} CT record(s)")


def _read_rows(row: Row, length: int, lines: Lines) -> None:
    rows = PartnerRows()
    breaks = set()
    for position, (number, line) in zip(range(length), lines, strict=False):
        found = _ROW.fullmatch(line)
        if not found:
            raise InputError(
                f"expected CT row {position + 1} of {length}: index, base, previous, next, partner",
                line=number,
            )
        rows.add(number, int(found[1]), found[2], int(found[5]))
        if not int(found[3]):
            breaks.add(position)
        if not int(found[4]):
            breaks.add(position + 1)
    if len(rows) < length:
        raise InputError(
            f"the header gives {length} rows but {len(rows)} follow; possibly incomplete",
            line=row.line,
        )
    row.text, row.structure = "".join(rows.letters), rows.structure()
    row.breaks = tuple(sorted(breaks - {0, length}))


def _cut_at_linker(row: Row) -> bool:
    """RNAstructure joins two strands by III. Its rows stay, so positions are those of the file."""
    start = row.text.find(_LINKER)
    end = start + len(_LINKER)
    if start <= 0 or end == len(row.text) or row.text.count("I") != len(_LINKER):
        return False
    row.text = row.text.replace("I", "N")
    row.breaks = tuple(sorted({*row.breaks, start, end}))
    return True


def write(sequences: Iterable[Sequence], out: TextIO) -> None:
    for sequence in sequences:
        title, partners = title_of(sequence), partner_column(sequence)
        if _ENERGY.match(title):  # a reader takes the first energy away
            title = f"ENERGY = 0  {title}"
        out.write(f"{len(sequence):5} {title}\n")
        ends = {0, *sequence.breaks, len(sequence)}
        for i, (letter, partner) in enumerate(zip(sequence.residues, partners, strict=True), 1):
            before, after = 0 if i - 1 in ends else i - 1, 0 if i in ends else i + 1
            out.write(f"{i:5} {letter} {before:7} {after:4} {partner:4} {i:4}\n")
