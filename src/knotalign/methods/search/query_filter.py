"""The windows of a database that are worth scoring against one query."""

from dataclasses import dataclass

import numpy as np

from knotalign.methods.search.filters import UNITS_PER_NAT, Filters, Places
from knotalign.methods.search.statistics import by_composition, in_bits
from knotalign.methods.search.text import BLOCK, Text
from knotalign.methods.search.windows import Passed, Window, passed


@dataclass(frozen=True, eq=False)
class QueryFilter:
    """Ungapped diagonals, then the Forward sum. Each has a threshold for each level of GC."""

    filters: Filters
    ungapped_nats: list[float]
    forward_nats: list[float]

    @property
    def stages(self) -> list[tuple[str, str]]:
        return [("ungapped", in_bits(self.ungapped_nats)), ("forward", in_bits(self.forward_nats))]

    def windows(self, text: Text) -> tuple[list[Window], list[Passed]]:
        filters, classes = self.filters, text.symbols[::BLOCK] // 16
        least = UNITS_PER_NAT * by_composition(self.ungapped_nats)
        passing = filters.ungapped(text) >= least[classes]
        # What a sequence's end leaves of a hit may be too short for one diagonal to show it.
        at_start, at_end = np.array(text.sequence_ends, dtype=bool).reshape(-1, 2).T
        filled = text.starts < text.ends
        passing[text.starts[at_start & filled] // BLOCK] = True
        passing[(text.ends[at_end & filled] - 1) // BLOCK] = True
        regions = filters.regions(text, passing)
        sums = filters.forward(text, regions)
        least = by_composition(self.forward_nats)
        peaks = filters.peaks(text, sums, least.min())
        peaks = peaks[np.log(sums[peaks]) >= least[classes[peaks // BLOCK]]]
        windows = around_peaks(filters, text, peaks)
        return windows, [(len(regions), int(np.diff(regions).sum())), passed(windows)]


@dataclass(frozen=True)
class Tiles:
    """In place of a filter, for ``--max``: every stretch of ``span`` residues lies in a window."""

    positions: int
    span: int

    @property
    def stages(self) -> list[tuple[str, str]]:
        return []

    def windows(self, text: Text) -> tuple[list[Window], list[Passed]]:
        step, lead = self.positions // 2 + 1, self.span // 2
        return [
            Window.within(text, strand, start, start + self.span + step)
            for strand, (first, end) in enumerate(zip(text.starts, text.ends, strict=True))
            for start in range(first - lead, end - lead, step)
            if first < end
        ], []


def around_peaks(filters: Filters, text: Text, peaks: Places) -> list[Window]:
    """A peak marks a hit's end, or the end of the part that its letters give away."""
    beyond = len(filters.nodes) // 3 + 5
    return [
        Window.within(text, strand, peak - filters.reach, peak + beyond)
        for peak, strand in zip(peaks.tolist(), text.strands_at(peaks).tolist(), strict=True)
    ]
