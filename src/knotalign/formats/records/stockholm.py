"""Stockholm, with WUSS structures."""

import re
from collections.abc import Iterable, Iterator
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from knotalign.formats.records.blocks import RowDraft, RowKey, Track, dashed
from knotalign.formats.records.builder import Corrections
from knotalign.formats.records.names import row_name
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.rna.structure import Structure, one_partner_each
from knotalign.support.errors import InputError, located

HEADER = "# STOCKHOLM 1.0"

_ROW = re.compile(r"\S+\s+[-.~_\sACGUTNRYKMSWBDHVXΨ]+", re.IGNORECASE)


def _is_header(line: str) -> bool:
    return line[:40].upper().replace(" ", "").startswith("#STOCKHOLM")


def recognises(head: list[str]) -> bool:
    """The header, after comments at most, or Stockholm's markup without it."""
    has_rows = False
    for line in head:
        if _is_header(line):
            return not has_rows
        if line.startswith(("#=GF ", "#=GS ", "#=GC ", "#=GR ")):
            return True
        if not line.startswith("#"):
            if line.startswith(">") or not _ROW.fullmatch(line):
                break
            has_rows = True
    return False


def parse(lines: Lines) -> Iterator[Alignment]:
    corrections = Corrections()
    draft: _Draft | None = None
    number = 0
    for number, line in lines:
        if not line:
            if draft:
                draft.blocks.end_block()
        elif _is_header(line):
            if draft:
                raise InputError("the alignment above is possibly incomplete: no '//'", line=number)
            draft = _Draft(corrections)
        elif line == "//":
            with located(line=number):
                finished, draft = (draft or _Draft(corrections)).finish(), None
            yield finished
        elif draft or line[0] != "#" or line.startswith("#="):
            draft = draft or _Draft(corrections)
            draft.add(line, number)
    if draft:
        raise InputError("the file is possibly incomplete: no '//' ends it", line=number)
    corrections.report()


class _Draft:
    """The lines of one alignment. Comments inside it are kept as ``#=GF CC``."""

    def __init__(self, corrections: Corrections) -> None:
        self.blocks = RowDraft(corrections)
        self.file_annotations: list[tuple[str, str]] = []
        self.sequence_annotations: list[tuple[str, str, str]] = []
        self.columns: dict[str, Track] = {}
        self.residues: dict[tuple[RowKey, str], Track] = {}

    def add(self, line: str, number: int) -> None:
        words = line.split()
        if line[0] != "#":
            self.blocks.add(words[0], "".join(words[1:]), number)
        elif len(words) < {"#=GF": 2, "#=GC": 2, "#=GS": 3, "#=GR": 3}.get(words[0], 0):
            raise InputError(f"this {words[0]} line lacks its label", line=number)
        elif words[0] == "#=GF":
            _, tag, text = [*line.split(None, 2), ""][:3]
            self.file_annotations.append((tag, text))
        elif words[0] == "#=GS":
            _, name, tag, text = [*line.split(None, 3), ""][:4]
            self.sequence_annotations.append((name, tag, text))
        elif words[0] == "#=GC":
            self.columns.setdefault(words[1], Track(number)).pieces.extend(words[2:])
            self.blocks.note_column_annotation()
        elif words[0] == "#=GR":
            key = self.blocks.latest(words[1]), words[2]
            self.residues.setdefault(key, Track(number)).pieces.extend(words[3:])
        elif comment := line[1:].strip():
            self.file_annotations.append(("CC", comment))

    def finish(self) -> Alignment:
        self.blocks.finish()
        consensus, columns = [], {}
        for tag, track in self.columns.items():
            with self.blocks.checked(track, tag) as text:
                if tag.startswith("SS_cons"):
                    consensus.append((tag, Structure.from_brackets(text)))
                else:
                    columns[tag] = text
        structures, residues = {}, {}
        for (key, tag), track in self.residues.items():
            name = self.blocks.names.get(key, key[0])
            with self.blocks.checked(track, f"{name} {tag}") as text:
                if tag != "SS":
                    residues[name, tag] = text
                elif key in self.blocks.names:
                    structures[name] = Structure.from_brackets(text)
                else:
                    raise InputError("no row has this name")
        return Alignment(
            tuple(self.blocks.rows),
            tuple(self.blocks.rows.values()),
            _merged([line for _, line in sorted(consensus, key=lambda item: item[0])]),
            name=_name(self.file_annotations),
            row_structures=structures,
            file_annotations=tuple(self.file_annotations),
            column_annotations=columns,
            sequence_annotations=tuple(self.sequence_annotations),
            residue_annotations=residues,
        )


def _name(file_annotations: Iterable[tuple[str, str]]) -> str:
    labels = dict(reversed(list(file_annotations)))
    return labels.get("ID") or labels.get("AC", "")


def _merged(lines: list[Structure]) -> Structure | None:
    """The pairs of all lines. Those of the later lines are knots where they cross another."""
    if len(lines) < 2:
        return lines[0] if lines else None
    first = lines[0]
    union = Structure(first.length, (pair for line in lines for pair in line.pairs))
    knots = first.knot_pairs | union.crossing_pairs.difference(first.pairs)
    return Structure(union.length, union.pairs, knots=knots)


def consensus_lines(structure: Structure) -> list[tuple[str, str]]:
    """``SS_cons``, and further lines for the pairs whose columns are taken.

    >>> consensus_lines(Structure(5, [(0, 4), (1, 3), (0, 2)]))
    [('#=GC SS_cons', '<<.>>'), ('#=GC SS_cons_1', '<.>..')]
    """
    lines: list[tuple[str, str]] = []
    while structure.pairs or not lines:
        shown = one_partner_each(structure)
        lines.append((f"#=GC SS_cons_{len(lines)}" if lines else "#=GC SS_cons", shown.to_wuss()))
        structure = Structure(structure.length, set(structure.pairs).difference(shown.pairs))
    return lines


def write(alignment: Alignment, out: TextIO) -> None:
    """Write one block. Names must be words, and a row's own structure have one partner each."""
    features = list(alignment.file_annotations)
    if alignment.name and alignment.name != _name(features):
        features = [("ID", row_name(alignment.name)), *(f for f in features if f[0] != "ID")]
    tracks = {
        name: [(name, row)] for name, row in zip(alignment.names, alignment.rows, strict=True)
    }
    for name, structure in alignment.row_structures.items():
        own = tracks[name]
        own.append((f"#=GR {name} SS", _row_wuss(structure, own[0][1])))
    for (name, tag), text in alignment.residue_annotations.items():
        tracks.setdefault(name, []).append((f"#=GR {name} {tag}", text))
    lines = [line for own in tracks.values() for line in own]
    if alignment.structure is not None:
        lines += consensus_lines(alignment.structure)
    lines += [(f"#=GC {tag}", text) for tag, text in alignment.column_annotations.items()]
    width = max(len(label) for label, _ in lines)
    lay_out(features, alignment.sequence_annotations, lines, width, out)


def _row_wuss(structure: Structure, row: str) -> str:
    """In a ``#=GR`` line, Biopython takes ``.`` for a gap, so an unpaired residue gets ``:``.

    >>> _row_wuss(Structure(5, [(0, 4)]), "GA-AC")
    '<:.:>'
    """
    marks = zip(structure.to_wuss(), dashed(row), strict=True)
    return "".join(":" if mark == "." and letter != "-" else mark for mark, letter in marks)


def lay_out(
    file_annotations: Iterable[tuple[str, str]],
    sequence_annotations: Iterable[tuple[str, str, str]],
    lines: Iterable[tuple[str, str]],
    width: int,
    out: TextIO,
) -> None:
    """Write a record whose block is ``lines``, each a label of at most ``width`` and its text."""
    out.write(f"{HEADER}\n")
    for tag, text in file_annotations:
        out.writelines(f"#=GF {tag} {part}".rstrip() + "\n" for part in text.split("\n"))
    for name, tag, text in sequence_annotations:
        for part in text.split("\n"):
            out.write(f"#=GS {name} {tag} {part}".rstrip() + "\n")
    out.write("\n")
    for label, text in lines:
        out.write(f"{label:{width}} {text}\n")
    out.write("//\n")


def confidence_digits(confidence: NDArray[np.floating]) -> bytes:
    """Probabilities as in a ``PP`` line."""
    digits = np.frombuffer(b"0123456789*", dtype=np.uint8)
    return digits[(confidence * 10 + 0.5).astype(np.intp)].tobytes()
