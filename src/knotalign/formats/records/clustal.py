"""Clustal, with LocARNA's lines: ``#S`` and ``#FS`` for structure, ``#A1``… for anchors."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO

import numpy as np

from knotalign.formats.records.blocks import RowDraft, Track, dashed
from knotalign.formats.records.builder import Corrections
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, located

LOCARNA_TAG = re.compile(r"S|FS|A\d*")

_HEADER = re.compile(r"CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|KALIGN)\b.*alignment", re.IGNORECASE)
_COLUMNS = 60  # in a block, as Clustal W writes them


def recognises(head: list[str]) -> bool:
    return bool(head and _HEADER.match(head[0]))


def parse(lines: Lines) -> Iterator[Alignment]:
    """One alignment, or several if the header comes again."""
    corrections = Corrections()
    start, header = next((entry for entry in lines if entry[1]), (1, ""))
    blocks = RowDraft(corrections)
    tracks: dict[str, Track] = {}
    for number, line in lines:
        if line == header:
            yield _finish(blocks, tracks, start)
            start, blocks, tracks = number, RowDraft(corrections), {}
        elif not line.strip("*:. \t") or line == "//":
            blocks.end_block()
        elif line[0] != "#":
            name, *pieces = line.split()
            if not pieces:
                raise InputError(f"{name[:40]!r} should be a name and then residues", line=number)
            blocks.add(name, "".join(piece for piece in pieces if not piece.isdigit()), number)
        elif LOCARNA_TAG.fullmatch(tag := line.split()[0][1:]):
            tracks.setdefault(tag, Track(number)).pieces.extend(line.split()[1:])
            blocks.note_column_annotation()
    yield _finish(blocks, tracks, start)
    corrections.report()


def _finish(blocks: RowDraft, tracks: dict[str, Track], start: int) -> Alignment:
    with located(line=start):
        blocks.finish()
    structure, annotations = None, {}
    for tag, track in tracks.items():
        with blocks.checked(track, f"#{tag}") as text:
            if tag == ("FS" if "FS" in tracks else "S"):
                # As constraints, x is unpaired, and | is paired with no partner given.
                text = text if "X" in text else text.replace("x", ".")
                structure = Structure.from_brackets(text.replace("|", "."))
            else:
                annotations[tag] = text
    rows = blocks.rows
    return Alignment(tuple(rows), tuple(rows.values()), structure, column_annotations=annotations)


def write(alignment: Alignment, out: TextIO) -> None:
    """Names must be words, and each column have one partner at most."""
    tracks = {
        f"#{tag}": text
        for tag, text in alignment.column_annotations.items()
        if LOCARNA_TAG.fullmatch(tag)
    }
    if alignment.structure is not None:
        tracks["#FS" if "#S" in tracks else "#S"] = alignment.structure.to_brackets()
    width = max(map(len, (*alignment.names, *tracks)))
    rows = list(zip(alignment.names, alignment.rows, strict=True))
    lay_out(lambda: rows, alignment.length, width, out, tracks.items())


def lay_out(
    rows: Callable[[], Iterable[tuple[str, str]]],
    length: int,
    width: int,
    out: TextIO,
    tracks: Iterable[tuple[str, str]] = (),
) -> None:
    """Write the header and conservation lines that Easel needs. Each block asks for the rows."""
    out.write("CLUSTAL W multiple sequence alignment by knotalign\n")
    for start in range(0, length, _COLUMNS):
        block = slice(start, start + _COLUMNS)
        out.write("\n")
        common = None
        for name, row in rows():
            piece = dashed(row[block])
            out.write(f"{name:{width}} {piece}\n")
            letters = np.frombuffer(piece.upper().encode(), dtype=np.uint8)
            common = letters if common is None else np.where(common == letters, letters, ord("-"))
        out.writelines(f"{label:{width}} {text[block]}\n" for label, text in tracks)
        assert common is not None
        marks = "".join(" " if letter == ord("-") else "*" for letter in common.tolist())
        out.write(f"{'':{width}} {marks}\n")
