"""Queries with Leontis-Westhof pairs and strand breaks."""

import numpy as np
import pytest
from enumeration import all_matches, residues
from hypothesis import given
from hypothesis import strategies as st
from inputs import random_residues

from knotalign import (
    InputError,
    Sequence,
    Structure,
    align,
    build,
    read,
    score_alignment,
    write_models,
)
from knotalign.methods.align.api import profile_of
from knotalign.profile.motifs import substitution_odds
from knotalign.rna.alphabet import encode

FAMILIES = [side + a + b for side in "ct" for a in "WHS" for b in "WHS"]
# Two helices around a bulge and tandem sheared pairs, with an A-minor contact: a kink-turn.
_PAIRS = {(0, 19): "cWW", (1, 18): "cWW", (2, 17): "cWW", (6, 16): "tSH", (7, 15): "tHS"}
_PAIRS |= {(2, 16): "cSS", (3, 16): "tSS", (8, 14): "cWW", (9, 13): "cWW", (10, 12): "cWW"}
TURN = Sequence(
    "turn", "GCCAAUGAGCCAGGCGAGGC", Structure(20, _PAIRS, families=_PAIRS), breaks=(12,)
)


@st.composite
def motifs(draw):
    letters = draw(st.text("ACGUN", min_size=2, max_size=5))
    places = [(i, j) for j in range(len(letters)) for i in range(j)]
    pairs = draw(st.dictionaries(st.sampled_from(places), st.sampled_from(FAMILIES), max_size=5))
    breaks = tuple(draw(st.sets(st.integers(1, len(letters) - 1), max_size=2)))
    return Sequence("m", letters, Structure(len(letters), pairs, families=pairs), breaks=breaks)


@given(motifs(), residues(), st.sampled_from(["default", "licorna"]))
def test_against_enumeration(query, target, scoring):
    profile = profile_of(build(query, evalues=False), scoring, None)
    best = max(
        profile.score(encode(target), np.array(matches, dtype=np.int32))
        for matches in all_matches(len(query), len(target))
    )
    (found,) = align(query, target, scoring=scoring, decode="optimal", exact=True)
    assert found.score == pytest.approx(best)


def test_a_motif_is_sought_whole_by_default():
    target = "AUAUAUCAUUACUAUACAUUACAUACUCAUU" + TURN.residues[:7]
    default, glocal, auto = (
        next(align(TURN, target, mode=mode)).log_partition for mode in (None, "glocal", "auto")
    )
    assert default == glocal != auto


def test_a_family_reads_alike_from_either_end():
    assert Structure(5, [(0, 4)], families={(4, 0): "tHS"}).families == {(0, 4): "tSH"}
    assert substitution_odds("tSH")[2, 0, 0, 1] == substitution_odds("tHS")[0, 2, 1, 0]


def test_an_isosteric_change_beats_a_watson_crick_pair():
    def score(query, a, b):
        row = TURN.residues[:7] + a + TURN.residues[8:15] + b + TURN.residues[16:]
        return score_alignment(query, TURN.residues, row)

    plain = Sequence("plain", TURN.residues, Structure(20, _PAIRS))
    assert score(TURN, "C", "A") > score(TURN, "G", "C") + 2
    assert score(plain, "C", "A") < score(plain, "G", "C")


def test_anything_may_lie_between_two_strands():
    def found(gap):
        target = TURN.residues[:12] + random_residues(gap) + TURN.residues[12:]
        return next(align(TURN, target, decode="optimal"))

    assert found(150).matches.tolist() == [*range(12), *range(162, 170)]
    assert found(150).score == pytest.approx(found(0).score)


def test_a_target_is_one_strand():
    with pytest.raises(InputError, match="strand break"):
        list(align(TURN, TURN))


def test_a_model_file_keeps_the_motif(tmp_path):
    write_models([build(TURN)], tmp_path / "turn.kam")
    (model,) = read(tmp_path / "turn.kam")
    assert (model.structure, model.breaks) == (TURN.structure, (12,))
    assert next(align(model, TURN.residues)).score == next(align(TURN, TURN.residues)).score


def test_region_cuts_a_motif_from_a_query(run, write):
    query = write(">q\nGGCAAAAGCC\n(((....)))\n")
    outcome = run(
        "align", query, write("GGCUUUUUUUUGCC"), "--region", "1-3,8-10", "--format", "json"
    )
    assert outcome.records()[0]["query_row"] == "GGC--------GCC"
    assert "no stretch 8-11" in run("align", query, query, "--region", "8-11").err
