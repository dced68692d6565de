"""The colours of every picture and view: those of Okabe and Ito (2008), and tints of them."""

from knotalign.pictures.covariation import Cell
from knotalign.rna.crossing import Pair, first_fit_layers
from knotalign.rna.stems import stems
from knotalign.rna.structure import Structure

INK = "#222222"
MUTED = "#666666"
RULE = "#BBBBBB"
FAINT = "#EEEEEE"
PAPER = "#FFFFFF"
BLUE = "#0072B2"
VERMILION = "#D55E00"

NESTED = BLUE
CROSSING = (VERMILION, "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")

REACTIVITY = ("#DCEEF9", "#F5CF70", "#E8793A", "#BBBBBB")
"""Low, middling, high, and none."""

CELLS = {
    Cell.GAP: PAPER,
    Cell.UNPAIRED: FAINT,
    Cell.CONSERVED: "#BBBBBB",
    Cell.CONSISTENT: "#A6DBF7",
    Cell.COMPENSATORY: BLUE,
    Cell.BROKEN: "#F0923B",
    Cell.AMBIGUOUS: "#F7F0A0",
}
"""The background of each class of cell. ``ink_on`` gives the colour of its letter."""


def pair_colours(structure: Structure) -> dict[Pair, str]:
    """``NESTED``, or for the stems of knots each of ``CROSSING`` in turn.

    Stems that cross each other differ, as far as there are colours enough.

    >>> colours = pair_colours(Structure.from_brackets("([{)]}"))
    >>> colours[0, 3] == NESTED, len(set(colours.values()))
    (True, 3)
    """
    colours = dict.fromkeys(structure.pairs, NESTED)
    knotted = [
        stem
        for layer in first_fit_layers(structure.knot_pairs)
        for stem in stems(Structure(structure.length, layer), longest_bulge=8)
    ]
    unclosed: list[Pair] = []
    for number, stem in enumerate(sorted(knotted)):
        i, j = stem.pairs[0]
        unclosed = [pair for pair in unclosed if pair[1] > i]
        taken = {colours[pair] for pair in unclosed if pair[1] < j}
        turn = CROSSING[number % len(CROSSING) :] + CROSSING[: number % len(CROSSING)]
        colours |= dict.fromkeys(stem.pairs, min(turn, key=taken.__contains__))
        unclosed.append((i, j))
    return colours


def tint(colour: str, strength: float) -> str:
    """The colour at this strength on white.

    >>> tint("#000000", 0.2)
    '#CCCCCC'
    """
    return "#" + "".join(f"{round(255 - strength * (255 - part)):02X}" for part in _parts(colour))


def ink_on(background: str) -> str:
    """The colour of text that reads best on this one."""
    red, green, blue = _parts(background)
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 125 else PAPER


def _parts(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])
