"""RNAML (Waugh et al. 2002), the one written format that holds Leontis-Westhof families.

A molecule is a record. The strands of one record are segments of its sequence named ``strand``.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NoReturn, TextIO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from knotalign.formats.records.partners import NUMBER
from knotalign.formats.records.row import Row
from knotalign.formats.source import Lines
from knotalign.rna.crossing import Pair
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, warn

_EDGES = {"W": "W", "+": "W", "-": "W", "H": "H", "S": "S"}
_ENDS = ("base-id-5p", "base-id-3p")
_HELIX_PAIRS_PER_BASE = 8  # the most that a file's helices may expand to; chosen by hand
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {ord(symbol): f"&#{ord(symbol)};" for symbol in '&<>"\t\n\r'}


class _Element(Element):
    line = 0


@dataclass(slots=True)
class _Molecule:
    row: Row
    pairs: set[Pair] = field(default_factory=set)
    families: dict[Pair, str] = field(default_factory=dict)
    helix_pairs: int = 0


def recognises(head: list[str]) -> bool:
    return bool(head) and head[0].startswith(("<?xml", "<rnaml", "<!DOCTYPE rnaml", "<!--"))


def parse(lines: Lines) -> Iterator[Row]:
    root = document(lines)
    if root.tag != "rnaml":
        _refuse(root, f"this is XML, but <{root.tag}> is not RNAML")
    molecules: dict[str, _Molecule] = {}
    annotations: list[tuple[Element, str]] = [(part, "") for part in root.findall("interactions")]
    later_models = 0
    for element in root.findall("molecule"):
        key = element.get("id") or str(len(molecules) + 1)
        if key in molecules:
            _refuse(element, f"two molecules have the id {key!r}")
        molecules[key] = _Molecule(_row(element, key))
        models = element.findall("structure/model") or element.findall("structure")
        annotations += [(model, key) for model in models[:1]]
        later_models += len(models[1:])
    if not molecules:
        _refuse(root, "the RNAML holds no molecule")
    between: set[frozenset[tuple[str, int]]] = set()
    for annotation, key in annotations:
        for element in annotation.iter():
            if element.tag in ("base-pair", "helix"):
                between.update(_add_pairs(element, key, molecules))
    if between:
        warn(
            f"left out {len(between)} pair(s) between RNAML molecules, as each is a record; "
            "the PDB or mmCIF file gives paired chains as one"
        )
    if later_models:
        warn(f"read the first model of each RNAML molecule and left out {later_models} more")
    for molecule in molecules.values():
        row = molecule.row
        if row.structure or molecule.pairs:
            row.structure = Structure(len(row.text), molecule.pairs, families=molecule.families)
        yield row


def document(lines: Lines) -> Element:
    """Expat opens nothing by itself, so a DTD that the file names is never fetched."""
    numbered = list(lines)
    offset = next((k for k, (_, line) in enumerate(numbered) if line), 0)
    first = numbered[offset][0] - 1 if numbered else 0
    builder, parser = TreeBuilder(element_factory=_Element), expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = builder.start(tag, attributes)
        assert isinstance(element, _Element)
        element.line = first + parser.CurrentLineNumber

    def refuse(*_: object) -> None:
        raise InputError(
            "XML entities and attribute declarations are not read; write the text out",
            line=first + parser.CurrentLineNumber,
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse("\n".join(line for _, line in numbered[offset:]), True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or possibly incomplete ({expat.ErrorString(error.code)})"
        raise InputError(cause, line=first + error.lineno) from None
    return builder.close()


def line_of(element: Element) -> int:
    return element.line if isinstance(element, _Element) else 0


def _refuse(element: Element, cause: str) -> NoReturn:
    raise InputError(cause, line=line_of(element))


def _number(element: Element, path: str) -> int:
    text = element.findtext(path, "").strip()
    if not re.fullmatch(NUMBER, text) or not int(text):
        _refuse(element, f"<{element.tag}> needs a number from 1 at {path}")
    return int(text)


def _row(molecule: Element, key: str) -> Row:
    data = molecule.findall("sequence/seq-data")
    if len(data) != 1 or len(data[0]):
        _refuse(molecule, f"molecule {key} needs one <seq-data> of plain text")
    name = molecule.findtext("identity/name") or (f"molecule_{key}" if key.isdigit() else key)
    text = "".join((data[0].text or "").split())
    row = Row(name.strip(), molecule.get("comment", ""), line_of(molecule), text)
    starts = {
        _number(segment, "base-id-5p/base-id/position") - 1
        for segment in molecule.findall("sequence/seq-annotation/segment")
        if segment.findtext("seg-name") == "strand"
    }
    row.breaks = tuple(sorted(starts - {0}))
    if row.breaks and row.breaks[-1] >= len(text):
        _refuse(molecule, f"a strand starts at {row.breaks[-1] + 1}, beyond the {len(text)} nt")
    if molecule.find("structure") is not None:
        row.structure = Structure(len(text))
    return row


def _base(element: Element, end: str, key: str, molecules: dict[str, _Molecule]) -> tuple[str, int]:
    reference = element.find(f"{end}/base-id/molecule-id")
    key = key if reference is None else reference.get("ref", "")
    if key not in molecules:
        _refuse(element, f"<{end}> names no molecule of this file")
    position, length = _number(element, f"{end}/base-id/position"), len(molecules[key].row.text)
    if position > length:
        _refuse(element, f"position {position} is beyond the {length} nt of molecule {key}")
    return key, position - 1


def _add_pairs(
    element: Element, key: str, molecules: dict[str, _Molecule]
) -> list[frozenset[tuple[str, int]]]:
    """Add a pair or a helix to its molecule. Return the pairs that join two molecules instead."""
    (key, i), (other, j) = (_base(element, end, key, molecules) for end in _ENDS)
    length = _number(element, "length") if element.tag == "helix" else 1
    molecule = molecules[key]
    if element.tag == "helix":
        molecule.helix_pairs += length
        if molecule.helix_pairs > _HELIX_PAIRS_PER_BASE * len(molecule.row.text):
            _refuse(element, f"the helices hold over {_HELIX_PAIRS_PER_BASE} pairs for each base")
    if key != other:
        return [frozenset({(key, i + k), (other, j - k)}) for k in range(length)]
    if 2 * length > abs(j - i) + 1:
        _refuse(element, f"positions {i + 1} and {j + 1} cannot close {length} pair(s)")
    molecule.pairs.update((min(i, j) + k, max(i, j) - k) for k in range(length))
    orientation = element.findtext("bond-orientation", "").strip().lower()[:1]
    edges = [element.findtext(tag, "").strip().upper()[:1] for tag in ("edge-5p", "edge-3p")]
    if orientation in ("c", "t") and all(edge in _EDGES for edge in edges):
        molecule.families.setdefault((i, j), orientation + _EDGES[edges[0]] + _EDGES[edges[1]])
    return []


def write(sequences: Iterable[Sequence], out: TextIO) -> None:
    out.write('<?xml version="1.0" encoding="UTF-8"?>\n<rnaml version="1.1">\n')
    for number, sequence in enumerate(sequences, 1):
        out.writelines(f"{line}\n" for line in _molecule_lines(number, sequence))
    out.write("</rnaml>\n")


def _molecule_lines(number: int, sequence: Sequence) -> Iterator[str]:
    comment = f' comment="{escaped(sequence.description)}"' if sequence.description else ""
    yield f'  <molecule id="m{number}"{comment}>'
    yield f"    <identity><name>{escaped(sequence.name)}</name></identity>"
    yield f"    <sequence>\n      <seq-data>{sequence.residues}</seq-data>"
    if sequence.breaks:
        yield "      <seq-annotation>"
        for start, end in pairwise((0, *sequence.breaks, len(sequence))):
            yield f"        <segment><seg-name>strand</seg-name>{_ends(start, end - 1)}</segment>"
        yield "      </seq-annotation>"
    yield "    </sequence>"
    if sequence.structure:
        families = sequence.structure.families
        yield f'    <structure><model id="m{number}.1"><str-annotation>'
        for pair in sequence.structure.pairs:
            geometry = ""
            if family := families.get(pair):
                geometry = (
                    f"<edge-5p>{family[1]}</edge-5p><edge-3p>{family[2]}</edge-3p>"
                    f"<bond-orientation>{family[0]}</bond-orientation>"
                )
            yield f"      <base-pair>{_ends(*pair)}{geometry}</base-pair>"
        yield "    </str-annotation></model></structure>"
    yield "  </molecule>"


def _ends(*positions: int) -> str:
    return "".join(
        f"<{end}><base-id><position>{position + 1}</position></base-id></{end}>"
        for end, position in zip(_ENDS, positions, strict=True)
    )


def escaped(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text).translate(_ESCAPES)
