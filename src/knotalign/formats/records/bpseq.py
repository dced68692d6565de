"""BPSEQ: index, base and partner, under the headers of the CRW site or of bpRNA."""

import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile
from typing import TextIO

from knotalign.formats.records.letters import holds_sequence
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
from knotalign.support.errors import InputError

_ROW = re.compile(rf"({NUMBER})\s+([^\s\d])\s+({NUMBER})")
_HEADER = re.compile(r"(?i)[>;]|#(?! *STOCK)|((file ?)?name|organism|accession|length|citation)\b")


def recognises(head: list[str]) -> bool:
    rows = list(dropwhile(_HEADER.match, head))[:2]
    # Under '>', one such line alone may be a base of FASTA between its position numbers.
    needed = 2 if head[0].startswith(">") else 1
    return len(rows) >= needed and all(map(_ROW.fullmatch, rows[:needed]))


def parse(lines: Lines) -> Iterator[Row]:
    rows = PartnerRows()
    header: dict[str, str] = {}
    next_header: dict[str, str] = {}
    header_line = 0
    for number, line in lines:
        if found := _ROW.fullmatch(line):
            if int(found[1]) == 1:
                if rows:
                    yield _record(header, rows)
                rows, header, next_header, header_line = PartnerRows(), next_header, {}, 0
            rows.add(number, int(found[1]), found[2], int(found[3]))
        elif line[:1].isdigit() or (holds_sequence(line) and not _HEADER.match(line)):
            raise InputError("expected a BPSEQ row: index, base, partner or 0", line=number)
        elif line:
            key, _, value = (
                f"name:{line[1:]}".partition(":") if line[0] == ">" else line.partition(":")
            )
            key = key.lstrip("# ").lower()
            next_header[key] = value.strip()
            if line[0] not in "#;" or key == "name":
                header_line = header_line or number
    if header_line:
        raise InputError("no BPSEQ rows follow this line; possibly incomplete", line=header_line)
    if rows:
        yield _record(header, rows)


def _record(header: dict[str, str], rows: PartnerRows) -> Row:
    length = header.get("length", "")
    if re.fullmatch(NUMBER, length) and int(length) != len(rows):
        raise InputError(
            f"the header gives {length} rows but {len(rows)} follow", line=rows.lines[0]
        )
    name, description = split_title(
        header.get("name") or header.get("filename", "").removesuffix(".bpseq")
    )
    notes = (description, header.get("organism"), header.get("accession number"))
    return Row(
        name, " ".join(filter(None, notes)), rows.lines[0], "".join(rows.letters), rows.structure()
    )


def write(sequences: Iterable[Sequence], out: TextIO) -> None:
    for sequence in sequences:
        partners = partner_column(sequence)
        out.write(f"#Name: {title_of(sequence)}\n#Length: {len(sequence)}\n")
        for i, (letter, partner) in enumerate(zip(sequence.residues, partners, strict=True), 1):
            out.write(f"{i} {letter} {partner}\n")
