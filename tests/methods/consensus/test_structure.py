from dataclasses import replace

from knotalign import Alignment, Structure
from knotalign.methods.consensus.structure import consensus_structure
from tests.methods.msa.test_default import KNOT


def test_a_knot_is_found_unless_knots_are_off():
    bare = replace(KNOT, structure=None)
    assert set(KNOT.structure.pairs) <= set(consensus_structure(bare).pairs)
    nested = consensus_structure(bare, knots=False)
    assert nested.pairs
    assert not nested.crossing_pairs


def test_empty_rows_and_columns_are_kept():
    rows = (*(f"--{row}-" for row in KNOT.rows), "-" * (KNOT.length + 3))
    found = consensus_structure(Alignment((*KNOT.names, "empty"), rows))
    assert found.to_brackets() == f"..{consensus_structure(KNOT).to_brackets()}."
    assert consensus_structure(Alignment(("a",), ("---",))) == Structure(3)
