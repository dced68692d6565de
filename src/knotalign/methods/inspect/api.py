"""``knotalign.inspect``."""

import math
from collections import Counter
from dataclasses import dataclass

from knotalign.engine.ordering import min_degree, min_fill, structure_graph, width
from knotalign.methods.align.aligner import pruned_alignment_bytes
from knotalign.methods.compare.parse_tree.classes import classes
from knotalign.profile.counts import consensus_columns
from knotalign.profile.model import Model
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.crossing_number import crossing_number
from knotalign.rna.sequence import Sequence
from knotalign.rna.stems import Stem, knots, stems
from knotalign.rna.structure import Structure

_KINDS = {"ABab": "H-type pseudoknot", "ABaCbc": "kissing hairpins"}
_LONGEST_PATTERN = 26  # stems in a pattern such as ABab: the letters of the alphabet


@dataclass(frozen=True)
class Inspection:
    """A description of one record.

    Attributes:
        length: Residues, the columns of an alignment, or the positions of a model.
        crossing_pairs: How many pairs cross another: both stems of a knot.
        treewidth: An upper bound, from the better of the min-degree and min-fill orders.
        stems: Each stem's two sides, counted from 1, such as ``"1-4:9-12"``.
        knots: Each pseudoknot in words.
        memory_mb: Enough to align a target of the same length by default. ``None`` if
            there is no structure to align to.
        crossing_number: The parameter of ``compare``'s fpt method, for the structure with itself.
        classes: Which of nested, L&P, D&P, A&U, CCJ, R&G and R&E hold the structure. It is in none
            if a base has several pairs.
        format: That of the record's file, which only the command knows.
        knot_pairs: How many pairs lie outside the nested set, as ``draw`` counts them.
        row_structures: How many rows have a structure of their own. Without a consensus, the
            pairs that more than half of these share are described.
    """

    name: str
    length: int
    sequences: int
    strands: int
    pairs: int
    crossing_pairs: int
    treewidth: int
    stems: tuple[str, ...]
    knots: tuple[str, ...]
    memory_mb: int | None
    crossing_number: int
    classes: tuple[str, ...]
    format: str | None = None
    knot_pairs: int = 0
    row_structures: int = 0


def inspect(record: Sequence | Alignment | Model) -> Inspection:
    """Describe a sequence, an alignment or a model.

    >>> inspect(Sequence("a", "GGACACCAGU", Structure.from_brackets("(([[.)).]]"))).knots
    ('H-type pseudoknot at 1-10, of stems 1-2:6-7, 3-4:9-10',)
    """
    name, alignable, own = record.name, record.structure, []
    if isinstance(record, Sequence):
        length = positions = len(record)
        rows = 1
    elif isinstance(record, Model):
        length = positions = record.structure.length
        rows = len(record.seed.rows)
    else:
        length, rows = record.length, len(record.rows)
        own = list(record.row_structures.values())
        if rows == 1:
            name, alignable = name or record.names[0], own[0] if own else alignable
        positions = int(consensus_columns(code_matrix(record)).sum()) if alignable else 0
    structure = alignable or _shared_by_most(own, length)
    own_stems = stems(structure)
    return Inspection(
        name,
        length,
        rows,
        1 if isinstance(record, Alignment) else 1 + len(record.breaks),
        len(structure.pairs),
        len(structure.crossing_pairs),
        _treewidth(structure),
        tuple(map(str, own_stems)),
        tuple(map(_in_words, knots(own_stems))),
        math.ceil(pruned_alignment_bytes(positions, positions, rows) / 2**20)
        if alignable
        else None,
        crossing_number(structure),
        classes(structure),
        knot_pairs=len(structure.knot_pairs),
        row_structures=len(own),
    )


def _shared_by_most(structures: list[Structure], length: int) -> Structure:
    counts = Counter(pair for structure in structures for pair in structure.pairs)
    shared = {pair for pair, count in counts.items() if 2 * count > len(structures)}
    whole = next((each for each in structures if shared.issubset(each.pairs)), None)
    return whole.keeping(shared) if whole else Structure(length, shared)  # with its marks of knots


def _treewidth(structure: Structure) -> int:
    if not structure.crossing_pairs:  # a path, or an outerplanar graph
        return 2 if any(j > i + 1 for i, j in structure.pairs) else int(structure.length > 1)
    graph = structure_graph(structure)
    return min(width(graph, order(graph)) for order in (min_degree, min_fill))


def _in_words(knot: list[Stem]) -> str:
    bundles = _bundles(knot)
    kind = "pseudoknot"
    if len(bundles) <= _LONGEST_PATTERN:
        ends = sorted(
            (end, chr(letter + number))
            for number, pair in enumerate(bundles)
            for end, letter in zip(pair, b"Aa", strict=True)
        )
        pattern = "".join(letter for _, letter in ends)
        kind = _KINDS.get(pattern, f"pseudoknot of the form {pattern}")
    end = max(stem.pairs[0][1] for stem in knot) + 1
    return f"{kind} at {knot[0].pairs[0][0] + 1}-{end}, of stems {', '.join(map(str, knot))}"


def _bundles(knot: list[Stem]) -> list[tuple[int, int]]:
    """One pair for each run of stems that cross the same others."""
    outermost = [stem.pairs[0] for stem in knot]
    length = max(j for _, j in outermost) + 1
    return [stem.pairs[0] for stem in stems(Structure(length, outermost), length)]
