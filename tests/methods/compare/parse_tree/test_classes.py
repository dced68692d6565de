import random
import re
from functools import cache
from itertools import combinations, groupby

import pytest

from benchmarks.cases import pseudobase
from knotalign import Structure
from knotalign.methods.compare.parse_tree.classes import classes

WITHIN = [
    *(("nested", "R&G"), ("R&G", "D&P"), ("D&P", "A&U"), ("A&U", "CCJ"), ("CCJ", "R&E")),
    *(("nested", "L&P"), ("L&P", "CCJ")),
]
# The split types of Möhl (2009, section 3.2.3). An a is one end of a single arc, and 1a1a is
# 1Ga1a with an empty gap.
LOOPS = ["12", "a1a", "12G1", "1G21", "1G12"]
TYPES = {
    "nested": ["12", "a1a"],
    "D&P": [*LOOPS, "21G1", "1212", "a1G1a"],
    "A&U": [*LOOPS, "121", "1aGa1", "1Ga1a", "1a1a"],
    "CCJ": [*LOOPS, "21G1", "1212", "a1aG1", "a1G1a", "1aGa1", "1Ga1a"],
    "R&E": None,
}


def random_structure(rng, most_pairs):
    order = list(range(2 * rng.randint(1, most_pairs)))
    rng.shuffle(order)
    return Structure(len(order), zip(order[::2], order[1::2], strict=True))


def parses(structure, types):
    """Try every split of every set of arcs."""

    def form(first, second=(), letter="2"):
        marks = {end: "1" for arc in first for end in arc}
        marks |= {end: letter for arc in second for end in arc}
        text = "".join(marks.get(k, "G") for k in range(structure.length)).strip("G")
        return re.sub(r"([12G])\1+", r"\1", text)

    def allowed(first, second):
        forms = [form(first, second), *([form(first, second, "a")] if len(second) == 1 else [])]
        return types is None or not set(forms).isdisjoint(types)

    @cache
    def derives(arcs):
        if len(list(groupby(form(arcs)))) > 3:
            return False
        parts = (frozenset(c) for size in range(1, len(arcs)) for c in combinations(arcs, size))
        return len(arcs) == 1 or any(
            derives(part) and derives(arcs - part) and allowed(part, arcs - part) for part in parts
        )

    return derives(frozenset(structure.pairs))


def check_containments(structure):
    held = classes(structure)
    assert all(wide in held for narrow, wide in WITHIN if narrow in held)
    assert ("nested" in held) == (not structure.crossing_pairs)


@pytest.mark.parametrize(
    ("brackets", "expected"),
    [
        ("", "nested L&P D&P A&U CCJ R&G R&E"),
        ("(.(([[.)).]].)", "L&P D&P A&U CCJ R&G R&E"),
        ("(.([[.)).]]", "L&P D&P A&U CCJ R&E"),
        ("([)]([)]", "D&P A&U CCJ R&G R&E"),
        ("([)(])", "L&P CCJ R&E"),
        ("([{)]}", "R&E"),
        ("(([){)}]", "A&U CCJ R&E"),
        ("([)(][)]", "CCJ R&E"),
        ("([)(][)(][)(])", "R&E"),
    ],
)
def test_known_shapes(brackets, expected):
    assert classes(Structure.from_brackets(brackets)) == tuple(expected.split())


def test_a_base_with_two_pairs_is_in_no_class():
    assert classes(Structure(5, [(0, 3), (0, 4)])) == ()


def test_membership_equals_exhaustive_parsing():
    rng = random.Random(1)
    seen = set()
    for _ in range(400):
        structure = random_structure(rng, 7)
        held = classes(structure)
        for name, types in TYPES.items():
            assert (name in held) == parses(structure, types), (name, structure.to_brackets())
            seen.add((name, name in held))
    assert len(seen) == 2 * len(TYPES)


def test_containments_on_random_structures():
    rng = random.Random(2)
    for _ in range(2000):
        check_containments(random_structure(rng, 8))


def test_containments_on_pseudobase(shared):
    for record in pseudobase():
        check_containments(record.structure)


def test_depth_is_no_obstacle():
    assert "R&G" in classes(Structure.from_brackets("([)" * 1500 + "]" * 1500))
