"""What a scan finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from knotalign.methods.search.result import Hit, Stage
from knotalign.support.notebook import Shown
from knotalign.support.text import counted


@dataclass(frozen=True, eq=False)
class ScanResult(Shown):
    """The hits of all families, in the order of the sequences and along each.

    Attributes:
        hits: Each has its family as ``query``.
        clans: From a family's name to its clan, for the families with hits that have one.
        families, sequences: How many were read.
        residues: On one strand. ``search_space_mb``, on which E-values rest, counts both.
        stages: What each stage passed, for all families together.
        circular: Whether the ends of each sequence were joined.
    """

    hits: tuple[Hit, ...] = field(repr=False)
    clans: Mapping[str, str] = field(repr=False)
    families: int
    sequences: int
    residues: int
    search_space_mb: float
    stages: tuple[Stage, ...] = field(repr=False)
    circular: bool
    _with_overlaps: tuple[Hit, ...] = field(repr=False)


def scan_summary(result: ScanResult) -> str:
    found = len({hit.query for hit in result.hits})
    families = f"{result.families:,} famil{'y' if result.families == 1 else 'ies'}"
    summary = f"{counted(len(result.hits), 'hit')} from {found:,} of {families}"
    lost = len(result._with_overlaps) - len(result.hits)
    return summary + f"; {lost:,} more lost to a better hit of their clan" * bool(lost)
