"""The exterior loop as a finite automaton, which makes a limit on span cost linear time.

Outside all pairs, most grammars recurse only to the left or only to the right. Such recursion
becomes a cycle of states with the same derivations and weights (Mohri & Nederhof 2001).
"""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from knotalign.methods.fold.steps import EMPTY, ONE, UNBOUNDED, Edge, Table

Pieces = dict[int, list[tuple[int, list[int]]]]
"""For each nonterminal's table and each of its rules, the weight and the tables in a row."""

_MOST_STATES = 200  # an exterior loop that needs more is treated as irregular; set by hand


class _IrregularError(Exception):
    pass


@dataclass
class _Open:
    """A nonterminal being expanded, the side on which it recurses, and its rule's weight."""

    table: int
    entry: int
    exit: int
    side: str | None = None
    rule: int = ONE


def automaton(start: int, pieces: Pieces, tables: list[Table]) -> list[Edge] | None:
    """Edges in the order that the kernels need, or None if the exterior is not regular."""
    edges: list[Edge] = []
    states = 2

    def state() -> int:
        nonlocal states
        states += 1
        if states > _MOST_STATES:
            raise _IrregularError
        return states - 1

    def expand(edge: Edge, path: list[tuple[_Open, set[str]]]) -> None:
        """``path`` holds the open nonterminals, each with the ends of it that ``edge`` touches."""
        if tables[edge.table].items < UNBOUNDED:
            edges.append(edge)
            return
        for depth, (outer, ends) in enumerate(path):
            if outer.table == edge.table:
                side = min(ends, default=None)
                for between, _ in path[depth:]:
                    if side is None or between.side not in (None, side):
                        raise _IrregularError
                    between.side = side
                if side == "right":
                    edges.append(Edge(edge.source, outer.entry, EMPTY, edge.weight))
                else:  # this cycle bypasses the edges that start the open rules, and their weights
                    weights = [between.rule for between, _ in path[depth:]]
                    stops = [outer.exit, *(state() for _ in weights[1:]), edge.target]
                    edges.extend(
                        Edge(stops[k], stops[k + 1], EMPTY, w) for k, w in enumerate(weights)
                    )
                return
        if edge.table not in pieces:
            raise _IrregularError
        this = _Open(edge.table, state(), state())
        edges.append(Edge(edge.source, this.entry, EMPTY, edge.weight))
        edges.append(Edge(this.exit, edge.target, EMPTY))
        for weight, row in pieces[edge.table]:
            this.rule = weight
            stops = [this.entry, *(state() for _ in row[1:]), this.exit]
            for k, table in enumerate(row or [EMPTY]):
                ends = {side for side, at in (("left", 0), ("right", len(row) - 1)) if k == at}
                expand(
                    Edge(stops[k], stops[k + 1], table, ONE if k else weight),
                    [*((outer, touched & ends) for outer, touched in path), (this, ends)],
                )

    try:
        expand(Edge(0, 1, start), [])
        earlier = {
            target: [e.source for e in edges if e.target == target and not tables[e.table].shortest]
            for target in range(states)
        }
        between = [each for each in TopologicalSorter(earlier).static_order() if each > 1]
    except (_IrregularError, CycleError):
        return None
    rank = {each: k for k, each in enumerate([0, *between, 1])}
    return sorted(e._replace(source=rank[e.source], target=rank[e.target]) for e in edges)
