"""A2M: FASTA in which upper case and ``-`` are consensus columns, and lower case is inserted.

Dots may pad the insertions. Soft-masked FASTA has lower case too, so rows of different lengths are
A2M only if they have a ``-`` and agree in their number of consensus columns.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from string import ascii_lowercase
from typing import TextIO

import numpy as np

from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.row import Row
from knotalign.rna.alignment import Alignment
from knotalign.rna.alphabet import GAPS
from knotalign.support.errors import warn
from knotalign.support.limits import check_cells

_INSERTED = (ascii_lowercase + ".").encode()
_INSERTION = re.compile(r"[a-z]+")
_MASK = bytes(ord("." if byte in _INSERTED else "x") for byte in range(256))
_DASHES = str.maketrans(GAPS, "-" * len(GAPS))


def consensus_length(row: Row) -> int:
    return len(row.text.encode("ascii", "replace").translate(None, _INSERTED))


def agree(first: Row, other: Row) -> bool:
    """Whether two rows have the same number of consensus columns, and some."""
    return not (first.structure or other.structure) and (
        0 < consensus_length(first) == consensus_length(other)
    )


def lacks_dots(rows: list[Row]) -> bool:
    """Whether the rows are A2M whose insertions have yet to be padded."""
    if not (all(agree(rows[0], row) for row in rows) and any("-" in row.text for row in rows)):
        return False
    if len({len(row.text) for row in rows}) > 1:
        return True
    # Rows of one length may be either. Unless their lower case lines up, the two readings differ.
    masks = {row.text.encode().translate(_MASK) for row in rows}
    if len(masks) > 1 and not any("." in row.text for row in rows):
        warn("read rows of one length as aligned FASTA; if they are A2M, write them with dots")
    return False


def with_dots(rows: list[Row]) -> list[Row]:
    """Each insertion starts at the left of the room that the longest one there needs."""
    texts = [row.text.replace(".", "") for row in rows]
    insertions = list(map(_insertions, texts))
    room: dict[int, int] = {}
    for own in insertions:
        for column, letters in own.items():
            room[column] = max(room.get(column, 0), len(letters))
    check_cells(len(rows) * (consensus_length(rows[0]) + sum(room.values())))
    padded = []
    for row, text, own in zip(rows, texts, insertions, strict=True):
        columns = [*_INSERTION.sub("", text), ""]
        for column, width in room.items():
            columns[column] = own.get(column, "").ljust(width, ".") + columns[column]
        padded.append(replace(row, text="".join(columns)))
    return padded


def _insertions(text: str) -> dict[int, str]:
    """By the number of consensus columns before each."""
    found, inserted = {}, 0
    for run in _INSERTION.finditer(text):
        found[run.start() - inserted] = run[0]
        inserted += len(run[0])
    return found


def reference_line(rows: list[Row]) -> str | None:
    """``x`` for consensus and ``.`` for insert columns, if rows with dots show them as A2M does."""
    line = rows[0].text.encode().translate(_MASK)
    if (
        b"x" in line
        and any("." in row.text for row in rows)
        and any(_INSERTION.search(row.text) for row in rows)
        and all(row.text.encode().translate(_MASK) == line for row in rows)
    ):
        return line.decode()
    return None


def write(alignment: Alignment, out: TextIO) -> None:
    """The consensus columns are those of the ``RF`` line, or else all."""
    reference = alignment.column_annotations.get("RF") or "x" * alignment.length
    descriptions = {name: text for name, _, text in alignment.sequence_annotations}
    rows = zip(alignment.names, alignment.rows, strict=True)
    lay_out(((name, descriptions.get(name, ""), row) for name, row in rows), reference, out)


def lay_out(rows: Iterable[tuple[str, str, str]], reference: str, out: TextIO) -> None:
    """Names, descriptions and rows. Biopython needs the dots, and HMMER ignores them."""
    inserted = np.array([symbol in GAPS for symbol in reference])
    for name, description, row in rows:
        upper = row.translate(_DASHES).upper().encode()
        lower = upper.lower().replace(b"-", b".")
        letters = np.where(inserted, np.frombuffer(lower, np.uint8), np.frombuffer(upper, np.uint8))
        out.write(fasta_record(name, description, letters.tobytes().decode()))
