from itertools import combinations

import pytest
from enumeration import structures
from hypothesis import given
from hypothesis import strategies as st

from knotalign import InputError, Structure
from knotalign.engine.ordering import HEURISTICS, structure_graph, width

any_structure = st.integers(0, 14).flatmap(structures)
plain_structure = st.integers(0, 30).flatmap(lambda n: structures(n, shared_ends=False))


def crossing(pairs):
    return {
        pair
        for a, b in combinations(sorted(pairs), 2)
        if a[0] < b[0] < a[1] < b[1]
        for pair in (a, b)
    }


@given(any_structure)
def test_crossing_pairs(structure):
    assert structure.crossing_pairs == crossing(structure.pairs)


@given(any_structure)
def test_without_knots_keeps_a_largest_nested_set(structure):
    largest = max(
        size
        for size in range(len(structure.pairs) + 1)
        if any(not crossing(subset) for subset in combinations(structure.pairs, size))
    )
    nested = structure.without_knots().pairs
    assert len(nested) == largest
    assert not crossing(nested)
    assert set(nested) | structure.knot_pairs == set(structure.pairs)


@given(plain_structure)
def test_brackets_lose_nothing(structure):
    assert Structure.from_brackets(structure.to_brackets()) == structure
    assert Structure.from_brackets(structure.to_wuss()) == structure
    assert structure.to_brackets().count("(") == len(structure.without_knots().pairs)


def test_wuss_keeps_the_letters_where_they_were():
    structure = Structure.from_brackets("<AAA>aaa")
    assert structure.to_wuss() == "<AAA>aaa"
    assert structure.to_brackets() == "[(((])))"


def test_too_many_layers():
    with pytest.raises(InputError, match="more than 30 layers"):
        Structure(62, [(i, i + 31) for i in range(31)]).to_brackets()


@pytest.mark.parametrize("name", HEURISTICS)
@given(structure=any_structure)
def test_orderings_list_each_position_once(name, structure):
    assert sorted(HEURISTICS[name](structure_graph(structure))) == list(range(structure.length))


@pytest.mark.parametrize("name", HEURISTICS)
@pytest.mark.parametrize(("brackets", "expected"), [(".....", 1), ("(.)(.)", 2), ("([)]", 2)])
def test_widths_of_chordal_graphs_are_exact(name, brackets, expected):
    graph = structure_graph(Structure.from_brackets(brackets))
    assert width(graph, HEURISTICS[name](graph)) == expected


@given(any_structure, st.data())
def test_helices_of_a_3d_structure_come_first_in_the_nested_set(structure, data):
    inner = {(i + 1, j - 1) for i, j in structure.pairs[:3] if j - i > 2}
    pairs = {*structure.pairs[:7], *inner}
    families = {pair: data.draw(st.sampled_from(["cWW", "cWW", "tHS"])) for pair in sorted(pairs)}
    helical = {
        (i, j)
        for i, j in pairs
        if families[i, j] == "cWW" in (families.get((i + 1, j - 1)), families.get((i - 1, j + 1)))
    }
    best = max(
        (len(helical.intersection(subset)), size)
        for size in range(len(pairs) + 1)
        for subset in combinations(pairs, size)
        if not crossing(subset)
    )
    nested = Structure(structure.length, pairs, families=families).without_knots().pairs
    assert not crossing(nested)
    assert (len(helical.intersection(nested)), len(nested)) == best


def test_only_3d_labels_put_a_short_helix_before_more_lone_contacts():
    helix, contacts = [(0, 8), (1, 7)], [(2, 14), (4, 12), (6, 10)]
    families = dict.fromkeys(helix, "cWW") | dict.fromkeys(contacts, "tHS")
    labelled = Structure(15, families, families=families)
    assert (labelled.to_brackets(), labelled.to_wuss()) == ("(([.[.[)).].].]", "<<A.A.A>>.a.a.a")
    assert Structure(15, families).without_knots().pairs == tuple(contacts)
