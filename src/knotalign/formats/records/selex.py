"""SELEX, the format of COVE and of HMMER 2: blocks of named rows, in which a space is a gap."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from knotalign.formats.records.blocks import RowDraft, Track
from knotalign.formats.records.builder import Corrections
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, located

_MARKUP = re.compile(r"#=(?:CS|RF|SS|SA|SQ|AU|ID|AC|DE)(?:\s|$)")
_TRACKS = ("#=CS", "#=RF", "#=SS", "#=SA")
_LABELS = ("#=ID", "#=AC", "#=DE", "#=AU")
_LINE = re.compile(r"(\S+)(\s*)(.*)")


class _Line(NamedTuple):
    number: int
    label: str
    spacing: str
    text: str

    @property
    def start(self) -> int:
        return len(self.label) + len(self.spacing)


def recognises(head: list[str]) -> bool:
    """By its markup. A file without any comes here from the reader of tables."""
    return any(map(_MARKUP.match, head)) and not any(line[0] == ">" for line in head)


def parse(lines: Lines) -> Iterator[Alignment]:
    corrections = Corrections()
    draft = _Draft(corrections)
    block: list[_Line] = []
    for filled, run in groupby(lines, lambda entry: bool(entry[1])):
        for number, line in run if filled else ():
            found = _LINE.fullmatch(line)
            assert found
            entry = _Line(number, *found.groups())
            if entry.label in _TRACKS or line[0] not in "#%":
                block.append(entry)
            else:
                draft.annotate(entry)
        if block:
            draft.add(block)
            block = []
    yield draft.finish()
    corrections.report()


class _Draft:
    def __init__(self, corrections: Corrections) -> None:
        self._corrections = corrections
        self._rows = RowDraft(corrections)
        self._labels: list[str] = []
        self._tracks: dict[tuple[str, tuple[str, int] | None], Track] = {}
        self._file_annotations: list[tuple[str, str]] = []
        self._descriptions: dict[str, str] = {}
        self._spaced: set[str] = set()

    def annotate(self, line: _Line) -> None:
        if line.label in _LABELS:
            self._file_annotations.append((line.label[2:], line.text))
        elif line.label == "#=SQ":  # name, weight, source, accession, coordinates, description
            words = line.text.split(None, 5)
            if len(words) == 6 and words[5] != "-":
                self._descriptions[words[0]] = words[5]

    def add(self, block: list[_Line]) -> None:
        labels = [line.label for line in block if line.label not in _TRACKS]
        self._labels = self._labels or labels
        if labels != self._labels or not labels:
            raise InputError(
                "each block of SELEX must have the same rows, in one order and with no blank line",
                line=block[0].number,
            )
        key = None
        for line, text in zip(block, _columns(block), strict=True):
            if line.label not in _TRACKS:
                if " " in text and line.label not in self._spaced:
                    self._spaced.add(line.label)
                    self._corrections.note("read spaces and missing ends as gaps in", line.label)
                self._rows.add(line.label, text.replace(" ", "-"), line.number)
                key = self._rows.latest(line.label)
                continue
            own = line.label in ("#=SS", "#=SA")
            if own and key is None:
                raise InputError(f"{line.label} must stand under its row", line=line.number)
            track = self._tracks.setdefault((line.label, key if own else None), Track(line.number))
            track.pieces.append(text.replace(" ", "."))
        self._rows.end_block()

    def finish(self) -> Alignment:
        with located(line=1):
            self._rows.finish()
        consensus, own, columns, residues = None, {}, {}, {}
        for (label, key), track in self._tracks.items():
            with self._rows.checked(track, label) as text:
                if label == "#=RF":
                    columns["RF"] = text
                elif key is None:
                    consensus = _structure(text)
                elif label == "#=SS":
                    own[self._rows.names[key]] = _structure(text)
                else:
                    residues[self._rows.names[key], "SA"] = text
        rows = self._rows.rows
        return Alignment(
            tuple(rows),
            tuple(rows.values()),
            consensus,
            name=dict(self._file_annotations).get("ID", ""),
            row_structures=own,
            file_annotations=tuple(self._file_annotations),
            column_annotations=columns,
            sequence_annotations=tuple(
                (name, "DE", text) for name, text in self._descriptions.items() if name in rows
            ),
            residue_annotations=residues,
        )


def _structure(text: str) -> Structure:
    return Structure.from_brackets(text.replace("+", ".").replace("*", "."))


def _columns(block: list[_Line]) -> list[str]:
    """The texts of a block at one width, without the columns in which all have a space."""
    shapes = {tuple(map(len, line.text.split())) for line in block}
    if len(shapes) == 1 and (
        len({(line.start, len(line.text)) for line in block}) == 1
        or len({line.spacing for line in block}) == 1
    ):
        return ["".join(line.text.split()) for line in block]
    filled = [line for line in block if line.text]
    left = min(line.start for line in filled)
    for line in filled:
        shifted = len(shapes) == 1 and line.start != left
        if shifted or "\t" in line.spacing + line.text or len(line.label) >= left:
            raise InputError(
                "this row does not line up with its block, and in SELEX a space is a gap; "
                "start the rows in one column, and write gaps as '-'",
                line=line.number,
            )
    texts = [" " * (line.start - left) + line.text if line.text else "" for line in block]
    width = max(map(len, texts))
    padded = (text.ljust(width) for text in texts)
    columns = [column for column in zip(*padded, strict=True) if set(column) != {" "}]
    return ["".join(row) for row in zip(*columns, strict=True)]
