"""Tables of the pairs in a 3D structure: FR3D's, with tabs or commas, and RNAView's.

A table names only the residues that touch another. Where the numbering skips a few, as at a loop
or a bulged base, they are read as N; a longer skip is a strand break.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from knotalign.formats.coordinates.chains import STANDARD, Residue, chain_rows
from knotalign.formats.records.row import Row
from knotalign.formats.source import Lines
from knotalign.rna.crossing import Pair
from knotalign.support.errors import InputError, warn

_LONGEST_FILLED = 10  # the longest gap in the numbering that is filled in; chosen by hand
_UNIT = re.compile(
    r"([^|]*)\|(\d+)\|([^|]+)\|(\w+)\|(-?[0-9]{1,9})(?:\|[^|]*(?:\|[^|]*(?:\|(\w?)(?:\|(\w*))?)?)?)?"
)
_FAMILY = re.compile(r"(n?)([ct])([WHSwhs]{2})a?")
_OTHER_CONTACT = re.compile(r"n?(?:s[35O].*|\d+B(?:Ph|R)|[ct]?(?:BW|WB)|bif|wat|perp|cp|[ct]R.*)?")
_RNAVIEW_ROW = re.compile(
    r"\d+_\d+,\s+(\S*):\s*(-?[0-9]{1,9})\s+(\w)-(\w)\s+(-?[0-9]{1,9})\s+(\S*):\s+(.*)"
)
_RNAVIEW_FAMILY = re.compile(r"([-+WHSs])/([-+WHSs])\s+(c|t)(?:is|ran)[^!]*")
_PARENTS = {
    component: parent
    for parent, components in {
        "A": "a 1MA 2MA 6MA 6MZ A2M MA6 MIA T6A ATP",
        "C": "c 4OC 5MC CBV CCC OMC",
        "G": "g 1MG 2MG 7MG G7M GDP GTP M2G OMG YG YYG",
        "U": "u t P 4SU 5BU 5MU H2U OMU PSU UR3",
    }.items()
    for component in components.split()
} | STANDARD


class _Unit(NamedTuple):
    chain: str
    number: int
    insertion: str


class _Table:
    def __init__(self) -> None:
        self.entry = ""
        self.components: dict[_Unit, str] = {}
        self.families: dict[tuple[_Unit, _Unit], str] = {}
        self.left_out: set[tuple[str, _Unit, _Unit]] = set()

    def residue(self, line: int, unit: _Unit, component: str) -> _Unit:
        if (known := self.components.setdefault(unit, component)) != component:
            name = f"{unit.chain}:{unit.number}{unit.insertion}"
            raise InputError(f"residue {name} is {component} here but {known} above", line=line)
        return unit

    def pair(self, line: int, first: _Unit, second: _Unit, family: str) -> None:
        if first == second:
            raise InputError("a residue cannot pair with itself", line=line)
        if first > second:
            first, second, family = second, first, family[0] + family[:0:-1]
        if self.families.setdefault((first, second), family) != family:
            self.leave_out("second families of a pair", first, second)

    def leave_out(self, kind: str, first: _Unit, second: _Unit) -> None:
        self.left_out.add((kind, min(first, second), max(first, second)))


def recognises(head: list[str]) -> bool:
    first = next((line for line in head if not line.startswith("#")), "")
    fields = _fields(first)
    return _is_rnaview(first) or (
        len(fields) > 2 and not first.startswith(">") and bool(_UNIT.fullmatch(fields[0]))
    )


def parse(lines: Lines) -> Iterator[Row]:
    rows = [entry for entry in lines if entry[1] and entry[1][0] != "#"]
    if not rows:
        return
    table = _rnaview(rows) if _is_rnaview(rows[0][1]) else _fr3d(rows)
    if not table.components:
        raise InputError("the table names no residues", line=rows[0][0])
    for kind, count in sorted(Counter(kind for kind, _, _ in table.left_out).items()):
        warn(f"left out the {kind} in the pair table: {count}")
    residues: list[Residue] = []
    places = {}
    for unit, component in sorted(table.components.items()):
        linked = bool(residues) and residues[-1].chain == unit.chain
        skipped = range(residues[-1].number + 1, unit.number) if linked else range(0)
        if len(skipped) > _LONGEST_FILLED:
            linked = False
        else:
            residues += (Residue(unit.chain, number, "", "N", "N", True) for number in skipped)
        places[unit] = len(residues)
        residues.append(Residue(*unit, component, _PARENTS.get(component, "N"), linked))
    if filled := len(residues) - len(places):
        warn(f"read {filled} residue(s) that the pair table's numbering skips as N")
    families: dict[Pair, str] = {(places[i], places[j]): f for (i, j), f in table.families.items()}
    yield from chain_rows(table.entry, rows[0][0], residues, families)


def _is_rnaview(line: str) -> bool:
    return line.startswith(("PDB data file name:", "BEGIN_base-pair"))


def _fields(line: str) -> list[str]:
    return [field.strip('" ') for field in line.split(",")] if "," in line else line.split()


def _fr3d(rows: list[tuple[int, str]]) -> _Table:
    table, model = _Table(), ""
    for line, text in rows:
        fields = _fields(text)
        found = [match for field in fields if (match := _UNIT.fullmatch(field))]
        if len(found) != 2 or len(fields) < 3 or text.count('"') % 2:
            raise InputError(
                "expected two residues such as 1EHZ|1|A|G|1, with their contact between", line=line
            )
        table.entry, model = table.entry or found[0][1], model or found[0][2]
        if any(match[1] != table.entry for match in found):
            raise InputError(f"the table began with {table.entry}; give one entry", line=line)
        first, second = map(_unit, found)
        if any(match[2] != model for match in found):
            table.leave_out("contacts of later models", first, second)
            continue
        table.residue(line, first, found[0][4])
        table.residue(line, second, found[1][4])
        if family := _FAMILY.fullmatch(fields[1]):
            if family[1]:
                table.leave_out('"near" pairs', first, second)
            else:
                table.pair(line, first, second, family[2] + family[3].upper())
        elif not _OTHER_CONTACT.fullmatch(fields[1]):
            raise InputError(f"{fields[1]!r} is not a pair family, such as tHS", line=line)
    return table


def _unit(match: re.Match[str]) -> _Unit:
    """A copy by crystal symmetry is a chain of its own."""
    copy = f"-{match[7]}" if match[7] and match[7] != "1_555" else ""
    return _Unit(match[3] + copy, int(match[5]), match[6] or "")


def _rnaview(rows: list[tuple[int, str]]) -> _Table:
    texts = [text for _, text in rows]
    if texts.count("BEGIN_base-pair") != 1 or "END_base-pair" not in texts:
        cause = "expected one BEGIN_base-pair and its END_base-pair; possibly incomplete"
        raise InputError(cause, line=rows[-1][0])
    table = _Table()
    serials: dict[_Unit, str] = {}
    for line, text in rows[texts.index("BEGIN_base-pair") + 1 : texts.index("END_base-pair")]:
        found = _RNAVIEW_ROW.fullmatch(text)
        if not found:
            raise InputError("expected an RNAView row: two residues and their contact", line=line)
        first = table.residue(line, _Unit(found[1], int(found[2]), ""), found[3])
        second = table.residue(line, _Unit(found[6], int(found[5]), ""), found[4])
        for unit, serial in zip((first, second), text.partition(",")[0].split("_"), strict=True):
            if serials.setdefault(unit, serial) != serial:
                cause = f"two residues are {unit.chain}:{unit.number}; give RNAView's RNAML instead"
                raise InputError(cause, line=line)
        if family := _RNAVIEW_FAMILY.fullmatch(found[7]):
            edges = re.sub("[-+]", "W", family[1] + family[2]).upper()
            table.pair(line, first, second, family[3] + edges)
        elif "stacked" not in found[7]:
            table.leave_out("tertiary contacts and pairs of no family", first, second)
    return table
