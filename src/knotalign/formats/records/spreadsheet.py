"""Tables of names and sequences, as spreadsheets save them.

The first lines show the separator and what each column holds. A header row decides only where the
cells leave a choice.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, groupby, islice, pairwise

from knotalign.formats.records import selex
from knotalign.formats.records.row import Row
from knotalign.formats.records.vienna import Draft
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.rna.alphabet import GAPS, LETTERS
from knotalign.support.errors import InputError, located, warn

_SAMPLE_ROWS = 50  # the lines that show the layout; chosen by hand
_SHORTEST = 4  # residues in a cell that shows a column of sequences; chosen by hand
_SHORTEST_MIXED = 12  # the same if it has digits or many IUPAC codes; chosen by hand
_BASE_SHARE = 0.75  # of its letters that are A, C, G, U, T or N; chosen by hand
_SEPARATORS = "\t;,| "

_DECLARED = re.compile(r'"?sep=(.?)"?[\t;,]*', re.IGNORECASE)
_CELLS = {
    separator: re.compile(
        rf' *(?:"((?:[^"]|"")*+)" *(?=[{separator}]|$)|([^{separator}]*))([{separator}]?)'
    )
    for separator in _SEPARATORS[:-1]
}
_OPEN_QUOTE = re.compile(r'(?:^|[\t;,|]) *"(?:[^"]|"")*+$')
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_SEQUENCE = re.compile(r"(?:5['\u2032\u2019])?([\w\s&.~-]+?)(?:3['\u2032\u2019])?")
_STRUCTURE = re.compile(r"(?=.*[.(<\[{])[.,:_~&()<>\[\]{}A-Da-d-]+(?:\s+\(\s*-?[\d.]+\))?")
_NUMBER = re.compile(r"[-+(]*[\d.,]+%?\)?|[35]['\u2032\u2019]-?|-[35]['\u2032\u2019]")
_TITLES = {
    "sequence": re.compile(
        r"(?:(?:rna|dna|nucleotide) ?)?(?:seq(?:uen[a-z]+)?s?|residues)(?: 5.*)?"
    ),
    "structure": re.compile(r".*(?:stru[ck]t|dot ?bracket).*|ss|dbn|fold"),
    "name": re.compile(r"(?:.* |seq)?(?:name|id)s?|identifier|accession|label"),
    "description": re.compile(r"desc(?:ription)?"),
}


@dataclass(frozen=True)
class _Layout:
    """``skipped`` lines stand above the rows. The other numbers are columns."""

    separator: str
    skipped: int
    titles: list[str]
    sequence: list[int]
    name: int | None
    structure: list[int]
    description: int | None


def recognises(head: list[str]) -> bool:
    with suppress(InputError):  # the head may end inside a quoted cell
        head = [line for _, line in _unbroken(enumerate(head))]
    return _layout([line for line in head if not _is_blank(line)]) is not None


def parse(lines: Lines) -> Iterator[Row | Alignment]:
    lines = _unbroken(lines)
    taken, sample = [], []
    for number, line in lines:
        taken.append((number, line))
        if not _is_blank(line):
            sample.append((number, line))
            if len(sample) == _SAMPLE_ROWS:
                break
    texts = [line for _, line in sample]
    layout = next(filter(None, (_layout(texts[:n]) for n in range(len(texts), 0, -1))), None)
    if layout is None:
        raise InputError("no column of this table holds sequences", line=1)
    for kind, columns in (("sequences", layout.sequence), ("structures", layout.structure)):
        if len(columns) > 1:
            raise InputError(
                f"columns {columns[0] + 1} and {columns[1] + 1} both hold {kind}; keep one, or "
                f"head it '{kind[:-1]}'",
                line=sample[layout.skipped][0],
            )
    lines = chain(taken, lines)
    if layout.separator == " " and not layout.skipped:
        lines, ahead = _first_blocks(lines)
        if len(ahead) == 2 and ahead[0] == ahead[1] and len(ahead[0]) > 1:
            yield from selex.parse(lines)
            return
    for number, line in sample[: layout.skipped]:
        cells = _cells(line, layout.separator)
        if not (_DECLARED.fullmatch(line) or any(_column(cells, kind) for kind in _TITLES)):
            warn(f"skipped line {number} as the table's title or header: {line[:40]!r}")
    for number, line in _data_rows(lines, sample[layout.skipped][0], layout.separator):
        with located(line=number):
            rows = list(_rows(layout, _cells(line, layout.separator), number))
        yield from rows


def _is_blank(line: str) -> bool:
    return not line.strip('\t;,|" ') or line[0] == "#"


def _first_blocks(lines: Lines) -> tuple[Lines, list[list[str]]]:
    """All the lines, and the names in their first two blocks."""
    taken: list[tuple[int, str]] = []
    blocks = 0
    for entry in lines:
        blocks += entry[1][:1] not in "#" and (not taken or taken[-1][1][:1] in "#")
        taken.append(entry)
        if blocks > 2:
            break
    runs = groupby((line for _, line in taken if line[:1] != "#"), bool)
    names = ([line.split()[0] for line in run] for filled, run in runs if filled)
    return chain(taken, lines), list(islice(names, 2))


def _data_rows(lines: Lines, first: int, separator: str) -> Lines:
    """The rows from line ``first`` on."""
    for number, line in lines:
        if line[:1] == "#" and any(map(_is_sequence, _cells(line, separator)[1:])):
            warn(f"skipped line {number}, which starts with '#', as a comment")
        if number < first or _is_blank(line):
            continue
        yield number, line


def _unbroken(lines: Lines) -> Lines:
    """A quoted cell may run over several lines."""
    for number, line in lines:
        pieces = [line]
        if line.count('"') % 2 and line[0] != "#" and _OPEN_QUOTE.search(line):
            for _, more in lines:
                pieces.append(more)
                if more.count('"') % 2:
                    break
            else:
                raise InputError("a quote on this line is never closed", line=number)
        yield number, " ".join(pieces)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _joined([quoted.replace('""', '"') or word for quoted, word in _WORD.findall(line)])
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    cells = []
    for quoted, plain, more in _CELLS[separator].findall(line):
        cells.append((quoted.replace('""', '"') or plain).strip())
        if not more:
            break
    return cells


def _joined(words: list[str]) -> list[str]:
    """Residues in groups of one width, after a name, are one cell."""
    end = 2
    while (
        end < len(words)
        and len(words[end]) <= len(words[end - 1]) == len(words[1]) <= 10
        and not words[end].upper().strip(LETTERS + "T.")
        and words[end].strip(".")
        and _is_sequence(words[1], 1)
    ):
        end += 1
    return [words[0], "".join(words[1:end]), *words[end:]] if end > 2 else words


def _is_sequence(cell: str, shortest: int = _SHORTEST) -> bool:
    found = _SEQUENCE.fullmatch(cell[:1000])
    letters = re.sub(rf"[\s&{re.escape(GAPS)}]", "", found[1]).upper() if found else ""
    if len(letters) < _SHORTEST_MIXED:
        plain = letters.isalpha() and len(cell) >= shortest
    elif not letters.strip(LETTERS + "T"):
        return True
    else:
        plain = True
    return plain and sum(map(letters.count, "ACGUTNΨ")) > _BASE_SHARE * len(letters)


def _is_structure(cell: str, sequence: str) -> bool:
    has_pairs = any(bracket in cell for bracket in "(<[{")
    return bool(_STRUCTURE.fullmatch(cell)) and (has_pairs or len(cell) == len(sequence))


def _column(titles: list[str], kind: str) -> list[int]:
    words = (re.sub(r"[\W_]+", " ", title).strip().lower() for title in titles)
    return [k for k, title in enumerate(words) if _TITLES[kind].fullmatch(title)]


def _cell(cells: list[str], column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


def _layout(lines: list[str]) -> _Layout | None:
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        separator = declared[1] or "\t"
        return _layout_with(lines, separator, 1) if separator in _SEPARATORS else None
    return next(filter(None, (_layout_with(lines, each, 0) for each in _SEPARATORS)), None)


def _layout_with(lines: list[str], separator: str, start: int) -> _Layout | None:
    table = [_cells(line, separator) for line in lines]
    above = (k for k in range(start, len(table)) if any(map(_is_sequence, table[k])))
    skipped = next(above, len(table))
    headed = [k for k in range(start, skipped) if _column(table[k], "sequence")]
    skipped = headed[-1] + 1 if headed else skipped
    if skipped - start > 1 and (separator == " " or min(map(len, table[start:skipped])) < 2):
        return None
    titles, rows = table[skipped - 1] if skipped > start else [], table[skipped:]
    if not rows or len(rows[0]) < 2 or (titles and len(titles) < 2):
        return None
    if separator == " " and len(titles) != len(rows[0]):
        titles = []
    width = max(map(len, rows))
    columns = [[_cell(row, k) for row in rows] for k in range(min(width, 1000))]
    holding = [
        k for k, cells in enumerate(columns) if 2 * sum(map(_is_sequence, cells)) > len(rows)
    ]
    if not holding:
        return None
    sequence = [k for k in _column(titles, "sequence") if k in holding] or holding
    residues = columns[sequence[0]]
    shapes = [k for k, cells in enumerate(columns) if any(map(_is_structure, cells, residues))]
    shapes = [k for k in shapes if k not in holding]
    structure = [k for k in _column(titles, "structure") if k in shapes] or shapes
    others = [k for k, cells in enumerate(columns) if any(cells) and k not in holding + shapes]
    worded = [k for k in others if not all(map(_NUMBER.fullmatch, filter(None, columns[k])))]
    counted = [k for k in others if _are_serials(columns[k], residues)]
    titled = [k for k in _column(titles, "name") if k not in sequence]
    if not (titled or worded or counted or headed or (structure and separator != " ")):
        return None
    if separator == " " and not headed and not _are_columns(rows, sequence[0]):
        return None
    described = _column(titles, "description")
    distinct = [k for k in worded if len(set(columns[k])) == len(rows)]
    names = [k for k in (*titled, *distinct, *worded, *counted) if k not in described]
    if not titled and worded and worded[0] < sequence[0] and worded[0] not in described:
        names = [k for k in names if k < sequence[0]]
    name, description = next(iter(names), None), next(iter(described), None)
    return _Layout(separator, skipped, titles, sequence, name, structure, description)


def _are_columns(rows: list[list[str]], sequence: int) -> bool:
    """Whether words are cells, and neither prose nor residues in groups."""
    first = rows[0]
    if sequence > 1 and len(rows) == 1:
        return False
    return sequence > 0 or not (len(first) > 1 and not first[1].upper().strip("ACGUTN" + GAPS))


def _are_serials(cells: list[str], residues: list[str]) -> bool:
    """Whether numbers name the rows, and do not count their residues."""
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    steps = [b - a for a, b in pairwise(map(int, cells))]
    lengths = [len("".join(text.split())) for text in residues]
    if list(map(int, cells)) == lengths or min(steps) <= 0:
        return False
    near = zip(steps, pairwise(lengths), strict=True)
    return not any(step in pair or step % 10 == 0 for step, pair in near)


def _rows(layout: _Layout, cells: list[str], number: int) -> Iterator[Row]:
    if cells == layout.titles:  # of a second table, pasted below
        return
    [column] = layout.sequence
    residues = _cell(cells, column)
    if not (_is_sequence(residues, 1) if residues.strip(GAPS) else _is_empty(cells)):
        raise InputError(f"column {column + 1} should hold a sequence, but has {residues[:40]!r}")
    if layout.separator == " " and _is_sequence(_cell(cells, column + 1)):
        raise InputError("two words of this row are sequences; join them, or keep one")
    if residues.upper() == "NA":
        raise InputError("'NA' may be a missing value or a sequence; remove the row")
    draft = Draft("", number)
    rows = [*draft.take(residues, number)] if residues else []
    if structure := "".join(_cell(cells, k) for k in layout.structure):
        if _is_structure(structure, residues):
            rows += draft.take(structure, number)
        elif structure.upper() not in ("-", "NA", "N/A", "#N/A"):
            raise InputError(f"{structure[:40]!r} is not a structure of this row's sequence")
    for row in (*rows, *draft.finish()):
        row.name = "_".join(_cell(cells, layout.name).removeprefix(">").split())
        row.description = _cell(cells, layout.description)
        yield row


def _is_empty(cells: list[str]) -> bool:
    """Whether a row lacks its sequence, which has not just slipped into another column."""
    return not any(_is_sequence(word) for cell in cells for word in re.split(r"[\s,;|]", cell))
