"""A structure in two dimensions, with straight helices and round loops."""

import numpy as np
from numpy.typing import NDArray

from knotalign.pictures import palette
from knotalign.pictures.canvas import WIDTH, Canvas, Key, line, round_step
from knotalign.pictures.picture import Picture
from knotalign.pictures.placement import place, tree
from knotalign.pictures.reactivity import reactivity_fills
from knotalign.pictures.shapes import Points
from knotalign.pictures.track import Partners, base_fills, pair_keys, pair_summary
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure

_PADDING = 3.2  # around the bases, in steps of the backbone; chosen by eye


def layout(
    sequence: Sequence, width: int | None = None, reactivities: NDArray[np.float64] | None = None
) -> Picture:
    structure = sequence.structure or Structure(len(sequence))
    points, ladders = place(structure)
    points = _levelled(points)
    points += _PADDING * (1 + 1j) - complex(points.real.min(), points.imag.min())
    extent = complex(points.real.max(), points.imag.max()) + _PADDING * (1 + 1j)
    fitting = WIDTH / max(extent.real, extent.imag)
    scale = width / extent.real if width else min(max(fitting, 9), 20)
    at = (points * scale).tolist()

    canvas, colours = Canvas(), palette.pair_colours(structure)
    for start, end in zip((0, *sequence.breaks), (*sequence.breaks, len(at)), strict=True):
        canvas.stroke(line(*at[start:end]), palette.MUTED, 0.08 * scale, stroke_linejoin="round")
    for (i, j), colour in colours.items():
        canvas.stroke(
            line(at[i], at[j]),
            colour,
            scale * (0.2 if (i, j) in ladders else 0.08),
            stroke_dasharray=None if (i, j) in ladders else "4 3",
            data_base=i,
            data_partner=j,
        )
    fills, classes = reactivity_fills(reactivities)
    fills, partners = fills or base_fills(colours, 0.3), Partners(colours)
    for k, letter in enumerate(sequence.residues):
        fill = fills.get(k, palette.FAINT)
        canvas.disc(at[k], 0.44 * scale, fill, f"{letter}{k + 1}", **partners(k))
    for k, letter in enumerate(sequence.residues):
        canvas.text(
            at[k], letter, max(0.62 * scale, min(0.8 * scale, 9)), "middle", pointer_events="none"
        )
    _numbers(canvas, points, scale)

    keys = pair_keys(colours)
    keys += [Key("pair drawn apart", (palette.MUTED,), "dashes")] * (len(ladders) < len(colours))
    caption = f"{len(sequence):,} nt, {pair_summary(sequence.structure)}"
    return canvas.picture(extent * scale, sequence.name, caption, keys + classes)


def _levelled(points: Points) -> Points:
    """Turned so that its long axis is level, with the 5' end on the left."""
    points = points - points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))
    return np.asarray(-points if points[0].real > points[-1].real else points)


def _numbers(canvas: Canvas, points: Points, scale: float) -> None:
    """Each label goes where there is most room around its base, or is left out if there is none."""
    every = max(10, min(round_step(len(points) / 40), 50))
    labels = {len(points) - 1: "3\N{PRIME}", 0: "5\N{PRIME}"}
    labels |= {k - 1: str(k) for k in range(every, len(points), every)}
    ways = np.exp(2j * np.pi * np.arange(24) / 24)
    reach = max(1.6, 19 / scale)
    bases = tree(points)
    taken: list[complex] = []
    for k, label in labels.items():
        spots = points[k] + reach * ways
        room = np.asarray(bases.query(np.column_stack([spots.real, spots.imag]), k=2)[0])
        room[(abs(spots[:, None] - np.array(taken)) < 1.2 * reach).any(axis=1)] = 0
        best = int(np.minimum(room, 2 * reach).sum(axis=1).argmax())
        taken.append(spots[best])
        if not label.isdigit():
            canvas.text(scale * spots[best], label, 13, "middle", font_weight="bold")
        elif room[best, 0] > 0.7 * reach:
            canvas.stroke(
                line(*scale * (points[k] + ways[best] * np.array([0.5, 0.9]))), palette.MUTED
            )
            canvas.text(scale * spots[best], label, 10, "middle", fill=palette.MUTED)
