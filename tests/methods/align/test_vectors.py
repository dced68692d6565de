"""The vector loops of pruning and elimination."""

import random

import numpy as np
import pytest

from knotalign import Sequence, Structure, _core, align

KNOT = "..((((...[[[..))))....(((....)))..]]].."


def relatives(brackets, count):
    rng = random.Random(count)
    query = "".join(rng.choices("ACGU", k=len(brackets)))
    edits = ["", "A", "C", "G", "U", "N", "GUACAUUCAG"]
    targets = [
        "".join(rng.choice(edits) if rng.random() < 0.2 else x for x in query) for _ in range(count)
    ]
    ends = [query[:17], query[20:], "ACGUU" * 4 + query, query[:8], "G"]
    return Sequence("query", query, Structure.from_brackets(brackets)), targets + ends


@pytest.mark.parametrize("mode", ["auto", "global", "local"])
@pytest.mark.parametrize("band", [None, 6])
def test_without_pairs_pruning_loses_only_unlikely_alignments(mode, band):
    """Propagation is exact on a chain, so what it drops is below its threshold."""
    query, targets = relatives("." * 30, 3)
    options = {"mode": mode, "band": band, "posteriors": True, "decode": "mea", "threads": 1}
    pruned, whole = (
        [found.log_partition for found in align(query, targets, exact=exact, **options)]
        for exact in (False, True)
    )
    assert pruned == pytest.approx(whole, abs=0.02)


def test_results_depend_on_neither_instruction_set_nor_neighbours():
    query, targets = relatives(KNOT, 6)

    def outcomes(some):
        return [
            (found.matches.tolist(), found.log_partition, np.asarray(found.confidence).tolist())
            for found in align(query, some, confidence=True, threads=1)
        ]

    widest = outcomes(targets)
    assert outcomes(targets[::-1]) == widest[::-1]
    try:
        for width in (16, 32):
            _core.limit_vector_bytes(width)
            assert outcomes(targets) == widest
    finally:
        _core.limit_vector_bytes(64)
