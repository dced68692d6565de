"""The structure-type files of bpRNA (Danaee et al. 2018).

Under the ``#`` lines come sequence, dot-bracket, loop types and knot marks. Those last two, and
the list of stems and loops below them, follow from the dot-bracket.
"""

import re
from collections.abc import Iterator

from knotalign.formats.records.partners import NUMBER, split_title
from knotalign.formats.records.row import Row
from knotalign.formats.source import Lines
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, located

_LOOP_TYPES = re.compile("[SHBIMXE]+")
_KNOT_MARKS = re.compile("[NK]+")
_ELEMENT = re.compile(r"(?:[SHBIMXE]|PK|NCBP|segment)\d")


def recognises(head: list[str]) -> bool:
    body = [line for line in head if not line.startswith("#")]
    return (
        len(body) > 2
        and head[0].startswith("#Name:")
        and not body[1].isalpha()
        and bool(_LOOP_TYPES.fullmatch(body[2]))
    )


def parse(lines: Lines) -> Iterator[Row]:
    row, length = Row("", "", 0), ""
    body: list[tuple[int, str]] = []
    for number, line in lines:
        if line.startswith("#Name:"):
            if row.line:
                yield _complete(row, length, body)
            row, length, body = Row(*split_title(line.removeprefix("#Name:")), number), "", []
        elif line.startswith("#Length:"):
            length = line.removeprefix("#Length:").strip().replace(",", "")
        elif line and line[0] != "#":
            if len(body) < 2:
                body.append((number, line))
            elif not any(form.match(line) for form in (_LOOP_TYPES, _KNOT_MARKS, _ELEMENT)):
                raise InputError("expected a bpRNA stem or loop, or '#Name:'", line=number)
    yield _complete(row, length, body)


def _complete(row: Row, length: str, body: list[tuple[int, str]]) -> Row:
    if len(body) < 2:
        raise InputError("the record has no structure; possibly incomplete", line=row.line)
    (text_line, row.text), (brackets_line, brackets) = body
    if re.fullmatch(NUMBER, length) and int(length) != len(row.text):
        raise InputError(
            f"the header gives length {length} but the sequence has length {len(row.text)}",
            line=text_line,
        )
    with located(line=brackets_line, what=f"the structure of {row.name or 'the record'}"):
        if len(brackets) != len(row.text):
            raise InputError(
                f"it has length {len(brackets)} but the sequence has length {len(row.text)}"
            )
        row.structure = Structure.from_brackets(brackets)
    return row
