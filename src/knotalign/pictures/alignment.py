"""An alignment under its arcs, coloured by covariation, after R-chie (Lai et al. 2012)."""

from collections.abc import Iterator
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from knotalign.pictures import palette
from knotalign.pictures.canvas import Canvas, Key, rectangle, shortened, text_width
from knotalign.pictures.covariation import LABELS, Cell, cell_classes
from knotalign.pictures.picture import Picture
from knotalign.pictures.track import Partners, Track, pair_keys, pair_summary
from knotalign.rna.alignment import Alignment
from knotalign.rna.structure import Structure, restricted
from knotalign.support.text import counted

MOST_ROWS = 1000  # drawn; of more, an even sample is; chosen by eye
_MOST_NAMED_ROWS = 120  # a taller alignment is drawn without names; chosen by eye
_WIDEST_NAME = 190  # pixels; chosen by eye
_RARE = 0.1  # an overview omits unpaired columns with a lower share of residues; chosen by eye
_BARS = 36  # pixels for the bars over the columns; chosen by eye
_PAIRED = (Cell.COMPENSATORY, Cell.CONSISTENT, Cell.CONSERVED, Cell.BROKEN, Cell.AMBIGUOUS)


def alignment(family: Alignment, width: int | None = None) -> Picture:
    """Rows are thin and unnamed if there are many, unless ``width`` is given.

    The bars count all rows, also where only ``MOST_ROWS`` are drawn. An overview without letters
    leaves out the unpaired columns that few rows fill, and ``data-base`` counts the others.
    """
    cells = cell_classes(family)
    structure = family.structure or Structure(family.length)
    kept = (cells != Cell.GAP).mean(axis=0) >= _RARE
    kept[np.ravel(structure.pairs).astype(int)] = True
    kept |= width is not None or Track.fitted(family.length, None).lettered
    cells, numbers = cells[:, kept], (np.flatnonzero(kept) + 1).tolist()
    shown = np.linspace(0, len(cells) - 1, min(len(cells), MOST_ROWS)).round().astype(int)
    named = len(shown) <= _MOST_NAMED_ROWS or width is not None
    names = [shortened(family.names[row], _WIDEST_NAME) for row in shown] if named else []
    left = round(max([70, *map(text_width, names)])) + 8
    canvas, track = Canvas(), Track.fitted(len(numbers), width, left)
    colours = palette.pair_colours(restricted(structure, kept))
    top = y = track.height(colours)
    track.arcs(canvas, y, colours)
    if colours:
        canvas.text(
            complex(left - 8, y + _BARS / 2), "share of rows", 11, "end", fill=palette.MUTED
        )
        _bars(canvas, track, y + 1, cells)
        y += _BARS + 6

    height = (15 if track.lettered else 12) if named else max(600 // len(shown), 1)
    y = round(y)
    _cells(canvas, track, y, height, cells[shown])
    for place, (row, name) in enumerate(zip(shown, names, strict=False)):
        middle = y + (place + 0.5) * height
        canvas.text(complex(left - 8, middle), name, 11 if track.lettered else 10, "end")
        if track.lettered:
            _letters(canvas, track, middle, "".join(compress(family.rows[row], kept)), cells[row])
    y += height * len(shown)
    canvas.ruler(complex(left, y + 3), track.step, numbers)
    partners = Partners(colours)
    for k in sorted({end for pair in colours for end in pair}):
        corner, size = complex(track.x(k - 0.5), top), complex(track.step, y - top)
        canvas.box(
            corner, size, "none", f"column {numbers[k]}", pointer_events="all", **partners(k)
        )

    present = set(np.unique(cells).tolist())
    keys = [Key(label, (palette.CELLS[cell],)) for cell, label in LABELS.items() if cell in present]
    keys += [Key("gap", (palette.CELLS[Cell.GAP],))] * (Cell.GAP in present)
    rows = counted(len(cells), "row") + f" ({len(shown):,} drawn)" * (len(shown) < len(cells))
    caption = f"{rows}, {counted(family.length, 'column')}, {pair_summary(family.structure)}"
    if hidden := family.length - len(numbers):
        caption += f"; {counted(hidden, 'unpaired column')} with over {1 - _RARE:.0%} gaps left out"
    size = complex(track.right, y + 21)
    return canvas.picture(size, family.name or "Alignment", caption, pair_keys(colours) + keys)


def _bars(canvas: Canvas, track: Track, y: float, cells: NDArray[np.uint8]) -> None:
    tops = np.full(track.length, y, dtype=float)
    for cell in _PAIRED:
        heights = _BARS * (cells == cell).mean(axis=0)
        path = "".join(
            rectangle(complex(track.x(k - 0.5), tops[k]), complex(track.step, heights[k]))
            for k in np.flatnonzero(heights).tolist()
        )
        canvas.add("path", d=path, fill=palette.CELLS[cell])
        tops += heights


def _cells(canvas: Canvas, track: Track, y: float, height: int, cells: NDArray[np.uint8]) -> None:
    for cell in LABELS:
        path = "".join(
            rectangle(
                complex(track.x(start - 0.5), y + row * height),
                complex((end - start) * track.step, height - (height > 8)),
            )
            for row, start, end in _runs(cells == cell)
        )
        canvas.add("path", d=path, fill=palette.CELLS[cell])


def _runs(marked: NDArray[np.bool_]) -> Iterator[tuple[int, int, int]]:
    """The row, start and end of each run of marked cells."""
    rows, edges = np.diff(marked, axis=1, prepend=False, append=False).nonzero()
    return zip(rows[::2].tolist(), edges[::2].tolist(), edges[1::2].tolist(), strict=True)


def _letters(canvas: Canvas, track: Track, y: float, row: str, cells: NDArray[np.uint8]) -> None:
    inks = np.array([palette.ink_on(palette.CELLS[cell]) for cell in Cell])
    inks[Cell.GAP] = palette.RULE
    for ink in np.unique(inks[cells]).tolist():
        columns = np.flatnonzero(inks[cells] == ink).tolist()
        text = "".join(row[k] for k in columns)
        canvas.letters(map(track.x, columns), y - 0.5, text, track.letter_size, ink)
