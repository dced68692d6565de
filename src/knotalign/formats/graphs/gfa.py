"""An alignment graph as GFA 1. ``docs/msa.md`` describes the tags."""

import json
import string
from collections.abc import Iterator
from typing import TextIO
from urllib.parse import quote, unquote

from knotalign.formats.graphs.numbering import GraphBuilder, NumberedGraph
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.support.errors import InputError, located

_PLAIN = string.punctuation.replace("%", "")


def recognises(head: list[str]) -> bool:
    return head[0].startswith(("H\t", "S\t"))


def parse(lines: Lines) -> Iterator[Alignment]:
    """Links and pair tags repeat what the paths say, and are not read."""
    found = GraphBuilder()
    for number, line in lines:
        kind, *fields = line.split("\t")
        with located(line=number):
            if kind in ("S", "P") and len(fields) < 2:
                raise InputError(f"this {kind} line lacks fields; the file is possibly incomplete")
            if kind == "H" and (text := _tag(fields, "ka:J:")):
                found.add_header(text, number)
            elif kind == "S":
                found.add_node(fields[0], fields[1], _tag(fields[2:], "cl:i:"), number)
            elif kind == "P":
                steps = [step.removesuffix("+") for step in fields[1].split(",")]
                found.add_path(unquote(fields[0]), steps, _tag(fields[3:], "ka:J:"), number)
    yield found.graph()


def _tag(fields: list[str], start: str) -> str:
    return next((field[len(start) :] for field in fields if field.startswith(start)), "")


def write(alignment: Alignment, out: TextIO) -> None:
    numbered = NumberedGraph.of(alignment)
    out.write(f"H\tVN:Z:1.0\tka:J:{json.dumps(numbered.header)}\n")
    partners: dict[int, list[str]] = {}
    for a, b in numbered.pairs:
        partners.setdefault(a, []).append(str(b))
    for node, (letter, column) in numbered.nodes.items():
        pairs = f"\tbp:B:I,{','.join(partners[node])}" if node in partners else ""
        out.write(f"S\t{node}\t{letter}\tcl:i:{column}{pairs}\n")
    for (a, b), users in numbered.backbone.items():
        out.write(f"L\t{a}\t+\t{b}\t+\t0M\tRC:i:{len(users)}\n")
    for name, path, details in numbered.paths:
        steps = ",".join(f"{node}+" for node in path)
        out.write(f"P\t{_path_name(name)}\t{steps}\t*\tka:J:{json.dumps(details)}\n")


def _path_name(name: str) -> str:
    """Percent-encoded where GFA forbids a character, or where it could be a segment's name.

    >>> [_path_name(name) for name in ("a\\tb/1-9", "12", "*")]
    ['a%09b/1-9', '%312', '%2A']
    """
    text = quote(name, safe=_PLAIN)
    return f"%{ord(text[0]):02X}{text[1:]}" if text.isdigit() or text[:1] in ("*", "=") else text
