"""The orders in which groups are merged into one (Bromberg-Martin, section 3.4).

A group is whatever the method merges: a graph, or the columns of some members.
"""

from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

G = TypeVar("G")
Tree = list[tuple[int, int]]
"""The two groups that each step joins. Of k groups, step s makes group k + s."""

ORDERS = ("linear", "tree", "tree-building")


def linear_tree(count: int) -> Tree:
    """Each group in turn joins all those before it.

    >>> linear_tree(4)
    [(0, 1), (4, 2), (5, 3)]
    """
    return [(count + step - 1 if step else 0, step + 1) for step in range(count - 1)]


def guide_tree(similarity: NDArray[np.floating[Any]]) -> Tree:
    """Join by the highest mean similarity (UPGMA), given a symmetric matrix of finite numbers.

    Each row remembers its nearest, so time is about quadratic in the number of groups.

    >>> guide_tree(np.array([[0, 1, 9], [1, 0, 2], [9, 2, 0.0]]))
    [(0, 2), (3, 1)]
    """
    count = len(similarity)
    if count < 2:
        return []
    table = np.array(similarity, dtype=np.float64)
    np.fill_diagonal(table, -np.inf)
    nearest, rows = table.argmax(axis=1), np.arange(count)
    group, size, tree = list(range(count)), np.ones(count), []
    for step in range(count - 1):
        best = int(table[rows, nearest].argmax())
        i, j = sorted((best, int(nearest[best])))
        tree.append((group[i], group[j]))
        table[i] = table[:, i] = (size[i] * table[i] + size[j] * table[j]) / (size[i] + size[j])
        table[j] = table[:, j] = -np.inf
        group[i], size[i], size[j] = count + step, size[i] + size[j], 0
        stale = ((nearest == i) | (nearest == j) | (rows == i)) & (size > 0)
        nearest[stale] = table[stale].argmax(axis=1)
    return tree


def merge_along(tree: Tree, groups: Iterable[G], merge: Callable[[G, G], G]) -> G:
    """Follow a tree. A group is let go as soon as it is merged.

    >>> merge_along([(0, 2), (3, 1)], "abc", lambda x, y: f"({x}{y})")
    '((ac)b)'
    """
    waiting = dict(enumerate(groups))
    for made, (i, j) in enumerate(tree, len(waiting)):
        waiting[made] = merge(waiting.pop(i), waiting.pop(j))
    (whole,) = waiting.values()
    return whole


def merge_building_tree(
    groups: Iterable[G],
    similarities: Callable[[list[tuple[G, G]]], Iterable[float]],
    merge: Callable[[G, G], G],
) -> G:
    """Merge the two most similar groups, compare the result with the others, and repeat.

    This is the scheme of RNAforester (Höchsmann et al. 2004): k groups take fewer than k^2
    comparisons, which ``similarities`` gets in batches.

    >>> def near(pairs):
    ...     return [-abs(x[-1] - y[-1]) for x, y in pairs]
    >>> merge_building_tree([[1], [9], [2]], near, lambda x, y: x + y)
    [9, 1, 2]
    """
    waiting = dict(enumerate(groups))
    known: dict[tuple[int, int], float] = {}
    unknown, made = list(combinations(waiting, 2)), len(waiting)
    while len(waiting) > 2:
        found = similarities([(waiting[i], waiting[j]) for i, j in unknown])
        known.update(zip(unknown, found, strict=True))
        i, j = max(known, key=known.__getitem__)
        merged = merge(waiting.pop(i), waiting.pop(j))
        known = {pair: value for pair, value in known.items() if i not in pair and j not in pair}
        unknown = [(other, made) for other in waiting]
        waiting[made], made = merged, made + 1
    return merge_along(linear_tree(len(waiting)), waiting.values(), merge)
