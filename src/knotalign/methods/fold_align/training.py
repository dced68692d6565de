"""Training of the pair grammar: count the rules that derive trusted structural alignments."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.fold_align.grammar import (
    SIBLINGS,
    TIED_RULES,
    TRANSITIONS,
    Floats,
    PairGrammar,
)
from knotalign.methods.fold_align.hmm import train_hmm
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import CODES, SHARES
from knotalign.rna.structure import one_partner_each
from knotalign.support.errors import InputError

PAIRS_PER_ALIGNMENT = 60  # the most pairs of rows that one alignment gives; set by hand

Codes = NDArray[np.uint8]
Pairs = Iterable[tuple[int, int]]

_LEFT = {"m": "S", "x": "L", "y": "L"}
_RIGHT = {"m": "T", "x": "R", "y": "R", "(": "T"}


def train_pair_grammar(alignments: Iterable[Alignment]) -> PairGrammar:
    """Count rules in each two rows of alignments with consensus structures, with a Laplace prior.

    An alignment gives at most 60 pairs of rows, so that a deep one does not drown the others.
    Knots are left out. The grammar's pair HMM is trained on the same alignments.
    """
    alignments = list(alignments)
    counts = RuleCounts()
    for number, alignment in enumerate(alignments, 1):
        if alignment.structure is None:
            raise InputError(
                f"alignment {alignment.name or number} has no consensus structure to train on; "
                "add an SS_cons line"
            )
        codes = code_matrix(alignment)
        pairs = one_partner_each(alignment.structure).without_knots().pairs
        for first, second in row_pairs(len(codes), PAIRS_PER_ALIGNMENT):
            counts.add(codes[first], codes[second], pairs)
    hmm = train_hmm(alignments)
    transitions = np.array([counts.transitions[name] + 1.0 for name in TRANSITIONS])
    return PairGrammar(
        transitions / (SIBLINGS @ transitions) / TIED_RULES,
        _estimate(counts.singles, SHARES),
        _estimate(counts.loops, SHARES),
        _estimate(counts.stems, np.kron(SHARES, SHARES)),
        hmm,
    )


def row_pairs(rows: int, most: int) -> list[tuple[int, int]]:
    """All pairs of rows or, if there are too many, a sample that is the same every time."""
    if rows * (rows - 1) // 2 <= most:
        return list(combinations(range(rows), 2))
    generator = np.random.default_rng(rows)
    firsts = generator.integers(rows, size=most)
    seconds = (firsts + generator.integers(1, rows, size=most)) % rows
    return list(zip(firsts.tolist(), seconds.tolist(), strict=True))


def _estimate(counts: Floats, shares: Floats) -> Floats:
    table = shares.T @ counts
    if table.ndim == 2:
        table = table @ shares
    table = (table + table.T) / 2 + 1
    return np.asarray(table / table.sum())


def derivable(x: Codes, y: Codes) -> NDArray[np.intp]:
    """The columns, in each row, of the nearest alignment that the grammar derives. A gap is -1.

    Where both rows have residues of their own between two matches, the first of them are matched.

    >>> derivable(np.array([1, 1, 1, 0, 1]), np.array([1, 0, 0, 1, 1])).tolist()
    [[0, 0], [1, 3], [2, -1], [4, 4]]
    """
    columns: list[tuple[int, int]] = []
    own: tuple[list[int], list[int]] = [], []
    for column, (in_x, in_y) in enumerate([*zip(x.tolist(), y.tolist(), strict=True), (1, 1)]):
        if in_x and in_y:
            while own[0] or own[1]:
                columns.append((own[0].pop(0) if own[0] else -1, own[1].pop(0) if own[1] else -1))
            columns.append((column, column))
        elif in_x or in_y:
            own[bool(in_y)].append(column)
    return np.array(columns[:-1], dtype=np.intp).reshape(-1, 2)


class RuleCounts:
    """How often each transition and each emission is used. Emissions are by residue codes."""

    def __init__(self) -> None:
        self.transitions: Counter[str] = Counter()
        self.singles = np.zeros(CODES)
        self.loops = np.zeros((CODES, CODES))
        self.stems = np.zeros((CODES**2, CODES**2))

    def add(self, x: Codes, y: Codes, pairs: Pairs) -> None:
        """Count two aligned rows. Of the nested pairs, those count that have all four residues."""
        columns = derivable(x, y)
        top, bottom = (np.append(row, 0)[columns[:, side]] for side, row in enumerate((x, y)))
        kinds = np.where(top == 0, "y", np.where(bottom == 0, "x", "m"))
        place = {i: k for k, (i, j) in enumerate(columns.tolist()) if i == j}
        kept = [(place[i], place[j]) for i, j in pairs if i in place and j in place]
        left, right = np.array([(i, j) for i, j in kept if j > i + 1], dtype=int).reshape(-1, 2).T
        kinds[left], kinds[right] = "(", ")"
        self.transitions.update(derivation("".join(kinds)))
        np.add.at(self.singles, (top + bottom)[(top == 0) | (bottom == 0)], 1)
        np.add.at(self.loops, (top[kinds == "m"], bottom[kinds == "m"]), 1)
        np.add.at(self.stems, tuple(CODES * row[left] + row[right] for row in (top, bottom)), 1)


def derivation(columns: str) -> Iterator[str]:
    """The transitions that derive columns written as m, x, y and brackets, inner loops first.

    >>> list(derivation("(m)x"))
    ['P.loop', 'N.left', 'S.end', 'S.stems', 'T.gap', 'R.stem']
    """
    loops: list[list[str]] = [[]]
    for column in columns:
        if column == ")":
            loop = "".join(loops.pop())
            yield from ["P.stack"] if loop == "(" else ["P.loop", *_loop_derivation("N", loop)]
        else:
            loops[-1].append(column)
            if column == "(":
                loops.append([])
    yield from _loop_derivation("S", "".join(loops[0]))


def _loop_derivation(state: str, loop: str) -> Iterator[str]:
    """A loop has one ``(`` for each branch."""
    before, branch, after = loop.partition("(")
    for column in before:
        yield f"{state}.gap" if column != "m" else "N.left" if state == "N" else f"{state}.match"
        state = _LEFT[column]
    if not branch:
        yield f"{state}.end"
        return
    if state != "N":
        yield f"{state}.stems"
        state = "T"
    for column in reversed(after):
        match = "right" if state == "N" else "match"
        yield f"{state}.{'branch' if column == '(' else match if column == 'm' else 'gap'}"
        state = _RIGHT[column]
    yield f"{state}.stem"
