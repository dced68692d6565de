"""What GFA and GraphML share: an alignment as numbered nodes and paths, and the way back."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign.formats.parameters.stored import decoded_json, structure_from_json, structure_to_json
from knotalign.rna.alignment import Alignment
from knotalign.rna.alignment_graph import (
    AlignmentGraph,
    Edges,
    columns_of,
    edge_users,
    fused_nodes,
    laid_out,
    node_keys,
)
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support import limits
from knotalign.support.errors import InputError, located
from knotalign.support.stored import check_header, header, stored_array, stored_value

_KIND = "graph"
_VERSION = 1


@dataclass(frozen=True)
class NumberedGraph:
    """Nodes and columns count from 1. Each edge has the members that use it, counted from 0."""

    header: dict[str, Any]
    nodes: dict[int, tuple[str, int]]
    backbone: Edges
    pairs: Edges
    paths: list[tuple[str, list[int], dict[str, Any]]]

    @classmethod
    def of(cls, alignment: Alignment) -> "NumberedGraph":
        members, (columns, consensus) = list(alignment.sequences()), columns_of(alignment)
        if empty := [member.name for member in members if not member.residues]:
            raise InputError(f"{empty[0]} has no residues, so it is no path through a graph")
        shown = [
            replace(member, structure=member.structure or folded.structure)
            for member, folded in zip(members, alignment.sequences(canonical=True), strict=True)
        ]
        keys = [node_keys(own, each.residues) for own, each in zip(columns, members, strict=True)]
        letters, node_columns, steps = fused_nodes(keys)
        paths = [
            (member.name, (path + 1).tolist(), _details(member, own.structure))
            for member, own, path in zip(members, shown, steps, strict=True)
        ]
        backbone = edge_users(pairwise(path) for _, path, _ in paths)
        pairs = edge_users(
            own.structure.project(path + 1, len(letters) + 1).pairs if own.structure else ()
            for own, path in zip(shown, steps, strict=True)
        )
        about = {
            **header(_KIND, _VERSION),
            "name": alignment.name,
            "members": len(members),
            "columns": int(node_columns[-1]) + 1,
            "structure": consensus and structure_to_json(consensus),
        }
        nodes = zip(letters, (node_columns + 1).tolist(), strict=True)
        return cls(about, dict(enumerate(nodes, 1)), backbone, pairs, paths)


def _details(member: Sequence, structure: Structure | None) -> dict[str, Any]:
    """All of a member but its name and letters."""
    return {
        "description": member.description,
        "structure": structure and structure_to_json(structure),
        "predicted": member.structure is None,
        "probabilities": [(i + 1, j + 1, float(p)) for i, j, p in member.pair_probabilities],
    }


class GraphBuilder:
    """Takes the parts of a file in any order, each with its line, and checks them at the end."""

    def __init__(self) -> None:
        self._headers: list[tuple[str, int]] = []
        self._nodes: list[tuple[str, str, str, int]] = []
        self._paths: list[tuple[str, list[str], str, int]] = []

    def add_header(self, text: str, line: int) -> None:
        if self._headers:
            raise InputError("a second graph starts here; give each in its own file", line=line)
        self._headers.append((text, line))

    def add_node(self, name: str, letter: str, column: str, line: int) -> None:
        self._nodes.append((name, letter, column, line))

    def add_path(self, name: str, steps: list[str], details: str, line: int) -> None:
        self._paths.append((name, steps, details, line))

    def graph(self) -> AlignmentGraph:
        if not self._headers:
            raise InputError("this graph is not from knotalign; give its sequences as FASTA")
        ((text, header_line),) = self._headers
        with located(line=header_line):
            record = decoded_json(text)
            check_header(record, _KIND, _VERSION)
            count, length = (stored_value(record, key, int) for key in ("members", "columns"))
            if count != len(self._paths) or not count:
                cause = f"the graph should have {count} paths but has {len(self._paths)}"
                raise InputError(f"{cause}; the file is possibly incomplete")
        nodes = self._checked_nodes()
        rows = []
        for name, steps, details, line in self._paths:
            with located(line=line, what=name):
                rows.append(_member(name, steps, decoded_json(details), nodes))
        members, columns, predictions = ([*part] for part in zip(*rows, strict=True))
        with located(line=header_line):
            used = np.unique(np.concatenate(columns))
            if len(used) != length or used[-1] != length - 1:
                raise InputError(f"the paths do not fill the graph's {length} columns")
            limits.check_cells(count * length)
            name = stored_value(record, "name", str)
            return laid_out(members, columns, _structure(record, length), predictions, name)

    def _checked_nodes(self) -> dict[str, tuple[str, int]]:
        nodes = {}
        for name, letter, column, line in self._nodes:
            if len(letter) != 1 or not re.fullmatch("[1-9][0-9]{0,9}", column):
                raise InputError(f"node {name} needs one letter, and a column from 1", line=line)
            if name in nodes:
                raise InputError(f"two nodes are called {name}", line=line)
            nodes[name] = letter, int(column) - 1
        return nodes


def _member(
    name: str, steps: list[str], record: Any, nodes: dict[str, tuple[str, int]]
) -> tuple[Sequence, NDArray[np.intp], Structure | None]:
    if not steps:
        raise InputError("the path is empty")
    if unknown := [step for step in steps if step not in nodes]:
        raise InputError(f"the path visits {unknown[0]!r}, which is no node")
    letters, places = zip(*(nodes[step] for step in steps), strict=True)
    columns = np.array(places, dtype=np.intp)
    if (np.diff(columns) <= 0).any():
        raise InputError("the path must go from each column to a later one")
    structure = _structure(record, len(steps))
    probabilities = stored_array(record, ("probabilities",), (-1, 3)).tolist()
    member = Sequence(
        name,
        "".join(letters),
        None if stored_value(record, "predicted", bool) else structure,
        stored_value(record, "description", str),
        pair_probabilities=tuple((int(i) - 1, int(j) - 1, p) for i, j, p in probabilities),
    )
    return member, columns, structure


def _structure(record: Any, length: int) -> Structure | None:
    if stored_value(record, "structure", (dict, type(None))) is None:
        return None
    return structure_from_json(record, length)
