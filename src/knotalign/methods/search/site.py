"""As much of a hit as a table of hits keeps."""

from typing import NamedTuple


class Site(NamedTuple):
    """A half-open stretch of a target, with its score in bits."""

    target: str
    start: int
    end: int
    strand: str
    score: float
    evalue: float | None
