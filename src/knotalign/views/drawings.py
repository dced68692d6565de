"""Which picture goes with a result, as SVG. There is none if it would show nothing legible."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.scan.result import ScanResult
from knotalign.methods.search.result import SearchResult
from knotalign.pictures.alignment import alignment
from knotalign.pictures.annotation import annotation
from knotalign.pictures.arcs import arcs, two_structures
from knotalign.pictures.hits import hits
from knotalign.rna.alignment import Alignment
from knotalign.rna.crossing import Pair
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure

# The largest alignment that gets a picture on a page; chosen by hand, to keep a browser quick.
_MOST_COLUMNS = 5_000
_MOST_CELLS = 500_000


def of_sequence(
    sequence: Sequence,
    unsupported: Collection[Pair] = (),
    reactivities: NDArray[np.float64] | None = None,
) -> str | None:
    if not _is_drawable(sequence.structure):
        return None
    return arcs(sequence, _width(len(sequence)), unsupported, reactivities).svg


def of_alignment(rows: Alignment) -> str | None:
    if len(rows.rows) == 2 and any(map(_is_drawable, rows.row_structures.values())):
        return two_structures(rows, _width(rows.length)).svg
    if not _is_drawable(rows.structure) or len(rows.rows) * rows.length > _MOST_CELLS:
        return None
    width = _width(rows.length) if len(rows.rows) <= 100 else None
    return (two_structures if len(rows.rows) == 2 else alignment)(rows, width).svg


def of_hits(result: SearchResult) -> str:
    return hits(result).svg


def of_scan(result: ScanResult) -> str:
    return annotation(result).svg


def _width(columns: int) -> int | None:
    """Short ones are drawn about as wide as their text."""
    return max(9 * columns, 400) if columns < 110 else None


def _is_drawable(structure: Structure | None) -> bool:
    return structure is not None and bool(structure.pairs) and structure.length <= _MOST_COLUMNS
