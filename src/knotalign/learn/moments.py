"""The running moments of a gradient, from which Adam (Kingma and Ba 2015) makes its steps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.floating[Any]]


class Moments:
    """For each named table, the moving means of its slopes and of their squares.

    >>> [round(float(each[0]), 6) for each in Moments().update("table", np.array([3.0]))]
    [3.0, 9.0]
    """

    def __init__(self) -> None:
        self._tables: dict[str, tuple[int, Any, Any]] = {}

    def update(self, name: str, slope: Table) -> tuple[Table, Table]:
        """Both means, corrected for having started at zero."""
        count, mean, square = self._tables.get(name, (0, 0.0, 0.0))
        count += 1
        mean = mean + 0.1 * (slope - mean)
        square = square + 0.01 * (slope * slope - square)
        self._tables[name] = count, mean, square
        return mean / (1 - 0.9**count), square / (1 - 0.99**count)
