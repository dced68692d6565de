"""Rows that are merged many at a time."""

import random
from contextlib import closing

import numpy as np
import pytest

from knotalign import Sequence, Structure
from knotalign.methods.align import merging, row_blocks
from knotalign.profile.model import as_model

QUERY = Sequence("hairpin", "GGAAACC", Structure.from_brackets("((...))"))


def random_rows(count):
    rng = random.Random(0)
    for number in range(count):
        residues = "".join(rng.choices("ACGU", k=rng.randint(0, 14)))
        shared = rng.randint(0, min(len(QUERY), len(residues)))
        positions, own = (sorted(rng.sample(range(len(x)), shared)) for x in (QUERY, residues))
        matches = np.full(len(QUERY), -1, dtype=np.int32)
        matches[positions] = own
        confidence = np.ones(len(residues), dtype=np.float32) if number % 9 else None
        yield f"row{number}", "", residues, matches, confidence


@pytest.mark.parametrize("cells", [1, 70, 10_000])
def test_each_residue_keeps_its_position_and_digit_in_blocks_of_any_size(cells, monkeypatch):
    for module in (merging, row_blocks):
        monkeypatch.setattr(module, "BLOCK_CELLS", cells)
    given = list(random_rows(60))
    with closing(merging.MergedAlignment(as_model(QUERY))) as merged:
        for row in given:
            merged.add_row(*row)
        _, *rows = merged.rows()
    for (name, _, residues, matches, confidence), row in zip(given, rows, strict=True):
        assert (row.name, len(row.residues)) == (name, merged.length)
        assert "".join(filter(str.isalpha, row.residues)).upper() == residues
        at_positions = [x for x in row.residues if x.isupper() or x == "-"]
        assert at_positions == [residues[j] if j >= 0 else "-" for j in matches]
        digits = "".join("*" if x.isalpha() else "." for x in row.residues)
        assert row.confidence == (None if confidence is None else digits)
