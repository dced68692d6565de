"""An alignment graph as GraphML (Brandes et al. 2002). ``docs/msa.md`` describes the keys."""

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import TextIO
from xml.etree.ElementTree import Element

from knotalign.formats.graphs.numbering import GraphBuilder, NumberedGraph
from knotalign.formats.parameters.stored import decoded_json
from knotalign.formats.records.rnaml import document, escaped, line_of
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.support.errors import InputError, located
from knotalign.support.stored import stored_value

_KEYS = (
    ("knotalign", "graph", "string"),
    ("paths", "graph", "string"),
    ("letter", "node", "string"),
    ("column", "node", "int"),
    ("kind", "edge", "string"),
    ("count", "edge", "int"),
    ("members", "edge", "string"),
)


def recognises(head: list[str]) -> bool:
    return head[0].startswith("<") and any("<graphml" in line for line in head[:5])


def parse(lines: Lines) -> Iterator[Alignment]:
    """Edges repeat what the paths say, and are not read. Editors may renumber the keys."""
    root = document(lines)
    keys = {key.get("id"): key.get("attr.name") for key in root.findall("key")}

    def data(element: Element, name: str) -> tuple[str, int]:
        for each in element.findall("data"):
            if keys.get(each.get("key")) == name:
                return (each.text or "").strip(), line_of(each)
        return "", line_of(element)

    for graph in root.findall("graph"):
        found = GraphBuilder()
        if (header := data(graph, "knotalign"))[0]:
            found.add_header(*header)
        for node in graph.findall("node"):
            letter, column = data(node, "letter")[0], data(node, "column")[0]
            found.add_node(node.get("id", ""), letter, column, line_of(node))
        text, line = data(graph, "paths")
        with located(line=line):
            paths = decoded_json(text or "[]")
            if not isinstance(paths, list):
                raise InputError("the paths should be a list")
            for path in paths:
                name, steps = (stored_value(path, key, str) for key in ("name", "nodes"))
                found.add_path(name, steps.split(), json.dumps(path), line)
        yield found.graph()


def write(alignment: Alignment, out: TextIO) -> None:
    numbered = NumberedGraph.of(alignment)
    out.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    out.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for name, owner, kind in _KEYS:
        out.write(f'  <key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n')
    paths = [
        {"name": name, "nodes": " ".join(f"n{node}" for node in path), **details}
        for name, path, details in numbered.paths
    ]
    out.write('  <graph edgedefault="directed">\n')
    out.write(f"    {_data(knotalign=json.dumps(numbered.header))}\n")
    out.write(f"    {_data(paths=json.dumps(paths))}\n")
    for node, (letter, column) in numbered.nodes.items():
        out.write(f'    <node id="n{node}">{_data(letter=letter, column=column)}</node>\n')
    for kind, edges in (("backbone", numbered.backbone), ("pair", numbered.pairs)):
        for (a, b), users in edges.items():
            members = " ".join(str(user + 1) for user in users)
            out.write(_edge(a, b, _data(kind=kind, count=len(users), members=members)))
    for a, b in pairwise(sorted(numbered.nodes, key=lambda node: numbered.nodes[node][1])):
        if numbered.nodes[a][1] == numbered.nodes[b][1]:
            out.write(_edge(a, b, _data(kind="aligned")))
    out.write("  </graph>\n</graphml>\n")


def _data(**values: object) -> str:
    return "".join(f'<data key="{key}">{escaped(str(each))}</data>' for key, each in values.items())


def _edge(a: int, b: int, data: str) -> str:
    return f'    <edge source="n{a}" target="n{b}">{data}</edge>\n'
