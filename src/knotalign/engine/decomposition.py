"""A tree decomposition that the user supplies."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from knotalign.engine.ordering import Graph
from knotalign.support.errors import InputError


@dataclass(frozen=True)
class TreeDecomposition:
    """Bags of query positions, and the edges between bags. Both are counted from 0."""

    bags: Sequence[Collection[int]]
    edges: Sequence[tuple[int, int]]


def elimination_order(decomposition: TreeDecomposition, graph: Graph) -> list[int]:
    """Check that the bags decompose the graph, and return an order that is no wider."""
    bags = [frozenset(bag) for bag in decomposition.bags]
    top_bags: dict[int, int] = {}
    for bag, parent in _from_the_root(len(bags), decomposition.edges).items():
        for position in sorted(bags[bag] if parent is None else bags[bag] - bags[parent]):
            if not 0 <= position < len(graph):
                raise InputError(
                    f"bag {bag + 1} holds position {position + 1}, "
                    f"but the query has {len(graph)} positions"
                )
            if position in top_bags:
                raise InputError(f"the bags that hold position {position + 1} are not connected")
            top_bags[position] = bag
    if missing := set(range(len(graph))) - top_bags.keys():
        raise InputError(f"no bag holds position {min(missing) + 1}")
    for i, neighbours in enumerate(graph):
        for j in sorted(neighbours):
            # Two subtrees meet only if one holds the top of the other.
            if j not in bags[top_bags[i]] and i not in bags[top_bags[j]]:
                link = "neighbours" if abs(i - j) == 1 else "paired"
                raise InputError(f"positions {i + 1} and {j + 1} are {link}, but no bag holds both")
    return list(reversed(top_bags))


def _from_the_root(count: int, edges: Sequence[tuple[int, int]]) -> dict[int, int | None]:
    """The parent of each bag, with every bag listed after its parent."""
    adjacent: list[list[int]] = [[] for _ in range(count)]
    for a, b in edges:
        if not (0 <= a < count and 0 <= b < count):
            raise InputError(f"an edge joins bags {a + 1} and {b + 1}, but there are {count} bags")
        adjacent[a].append(b)
        adjacent[b].append(a)
    parents: dict[int, int | None] = {0: None} if count else {}
    queue = list(parents)
    for bag in queue:
        for child in adjacent[bag]:
            if child not in parents:
                parents[child] = bag
                queue.append(child)
    if len(parents) != count or len(edges) != max(count - 1, 0):
        raise InputError("the edges do not join the bags into one tree")
    return parents
