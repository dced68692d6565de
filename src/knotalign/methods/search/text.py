"""Stretches of a database as one array of symbols, each with its local composition."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.search.windows import Stretch
from knotalign.profile.counts import Codes
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import CODES, SHARES

BLOCK = 32

GC_SHARES = np.linspace(0.15, 0.85, 15)
"""The classes of composition. A symbol is ``16 * class + code``, and code 0 separates strands."""
BACKGROUNDS = np.column_stack([1 - GC_SHARES, GC_SHARES, GC_SHARES, 1 - GC_SHARES]) / 2
SHIFTS = -np.log(4 * BACKGROUNDS) @ SHARES.T
"""``SHIFTS[class, code]`` turns log-odds against equal bases into log-odds against the class."""

_TILE, _TILES_AROUND = 256, 4
_EVEN_RESIDUES = 100  # draws the estimate for a short sequence towards a half
_BIAS_PRIOR = -5.0
_COMPLEMENT = bytes(symbol & 0xF0 | int(f"{symbol & 15:04b}"[::-1], 2) for symbol in range(256))


class Text:
    """Strand ``2 s`` is stretch ``s``, and strand ``2 s + 1`` its reverse complement.

    Each starts on a block boundary, so that its results do not depend on its neighbours.
    """

    def __init__(self, stretches: Iterable[Stretch]) -> None:
        pieces, lengths = [], []
        self.sequence_ends: list[tuple[bool, bool]] = []
        for codes, at_start, at_end in stretches:
            forward = (16 * _classes(codes) + codes).tobytes()
            padding = bytes(BLOCK - len(codes) % BLOCK)
            pieces += [forward + padding, forward.translate(_COMPLEMENT)[::-1] + padding]
            lengths += [len(codes)] * 2
            self.sequence_ends += [(at_start, at_end), (at_end, at_start)]
        self.symbols = np.frombuffer(b"".join(pieces), dtype=np.uint8)
        self.starts = np.cumsum([0, *map(len, pieces)], dtype=np.int64)[:-1]
        self.ends = self.starts + np.array(lengths, dtype=np.int64)

    def strands_at(self, places: NDArray[np.int64]) -> NDArray[np.intp]:
        return np.searchsorted(self.starts, places, "right") - 1

    def codes(self, start: int, end: int) -> Codes:
        return self.symbols[start:end] & np.uint8(15)

    def composition(self, start: int, end: int) -> int:
        return int(self.symbols[(start + end) // 2]) // 16


def _classes(codes: Codes) -> Codes:
    """For each residue, the class nearest to the share of G and C in some 2,000 nt around it."""
    tiles = np.zeros((-(-len(codes) // _TILE), _TILE), dtype=np.uint8)
    tiles.ravel()[: len(codes)] = codes
    strong, weak = (
        _around(((tiles == a) | (tiles == b)).sum(axis=1, dtype=np.uint16))
        for a, b in ((2, 4), (1, 8))
    )
    share = (strong + _EVEN_RESIDUES / 2) / (strong + weak + _EVEN_RESIDUES)
    nearest: NDArray[np.intp] = abs(share[:, None] - GC_SHARES).argmin(axis=1)
    return np.repeat(nearest.astype(np.uint8), _TILE)[: len(codes)]


def _around(counts: NDArray[np.uint16]) -> Floats:
    sums = np.cumsum(np.pad(counts, (_TILES_AROUND + 1, _TILES_AROUND)), dtype=float)
    return np.asarray(sums[2 * _TILES_AROUND + 1 :] - sums[: len(counts)])


def bias_nats(codes: Codes, composition: int) -> float:
    """How much of a hit's score its own composition explains (null3 of Nawrocki 2009)."""
    counts = np.bincount(codes, minlength=CODES)[[1, 2, 4, 8]] + 1e-9
    odds = counts @ np.log(counts / counts.sum() / BACKGROUNDS[composition])
    return float(np.logaddexp(0, odds + _BIAS_PRIOR))
