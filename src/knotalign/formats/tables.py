"""Records as JSON Lines, as tab-separated values, and as tables to read."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import TextIO

Fields = Mapping[str, object]

_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_FORMULA = re.compile(r"""[ ']*[-=+@"]""")  # after quotes too, so that adding one can be undone


def write_json(records: Iterable[Fields], out: TextIO) -> None:
    for record in records:
        out.write(json.dumps(record, ensure_ascii=False, allow_nan=False) + "\n")


def write_tsv(
    records: Iterable[Fields], columns: Iterable[str], out: TextIO, rows: Iterable[str] = ()
) -> None:
    """Write a header and lines, of which no cell is a formula to a spreadsheet.

    The columns named in ``rows`` hold gapped rows. A quote would shift those against each other, so
    their leading gaps are written as ``.``.
    """
    columns, rows = list(columns), set(rows)

    def cell(key: str, value: object) -> str:
        if not isinstance(value, str):
            return _cell(value)
        return text_cell(value.lstrip("-").rjust(len(value), ".") if key in rows else value)

    out.write("\t".join(columns) + "\n")
    for record in records:
        out.write("\t".join(cell(key, record.get(key)) for key in columns) + "\n")


def write_table(rows: Iterable[Iterable[object]], out: TextIO) -> None:
    """Write padded columns, with fractions to three places and ``-`` for what is undefined."""
    cells = [
        [f"{cell:.3f}" if isinstance(cell, float) else _cell(cell) or "-" for cell in row]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        out.write("  ".join(map(str.ljust, row, widths)).rstrip() + "\n")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else _CONTROL.sub(" ", str(value))


def text_cell(name: str) -> str:
    """A leading quote keeps spreadsheets from running a name as a formula.

    >>> text_cell("=1+1")
    "'=1+1"
    """
    text = _cell(name)
    return "'" * bool(_FORMULA.match(text)) + text
