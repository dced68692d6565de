"""The classes of pseudoknots that the folding algorithms can predict (Möhl 2009, section 3.2.3)."""

from knotalign.methods.compare.parse_tree.decompositions import (
    has_one_gap,
    partners,
    simple_pseudoknot,
    two_band_groups,
)
from knotalign.rna.stems import knots, stems
from knotalign.rna.structure import Structure

_H_TYPE = (2, 3, 0, 1)
_KISSING_HAIRPINS = (2, 4, 0, 5, 1, 3)


def classes(structure: Structure) -> tuple[str, ...]:
    """The classes that hold a structure. None does if a base has several pairs.

    Each knot is judged alone, with one arc for each of its bands. The stems of an R&G knot must
    have no bulge; whether the sequence would let them grow is not asked.

    >>> classes(Structure.from_brackets("(.[.).(.].)"))
    ('L&P', 'CCJ', 'R&E')
    """
    if len({end for pair in structure.pairs for end in pair}) < 2 * len(structure.pairs):
        return ()
    shadows = []
    helices = 0
    for knot in knots(stems(structure, 0)):
        outermost = Structure(structure.length, (stem.pairs[0] for stem in knot))
        bands = stems(outermost, structure.length)
        shadows.append(tuple(partners(band.pairs[0] for band in bands)[1]))
        helices += len(knot)
    shapes = [list(shadow) for shadow in set(shadows)]
    one_gap = all(map(has_one_gap, shapes))
    held = {
        "nested": not shadows,
        "L&P": shadows in ([], [_H_TYPE], [_KISSING_HAIRPINS]),
        "D&P": set(shadows) <= {_H_TYPE},
        "A&U": all(map(simple_pseudoknot, shapes)),
        "CCJ": one_gap and all(map(two_band_groups, shapes)),
        "R&G": helices == 2 * len(shadows),
        "R&E": one_gap,
    }
    return tuple(name for name, holds in held.items() if holds)
