"""Counts, priors and modes of the trained scoring."""

import math

import numpy as np
import pytest
from enumeration import all_matches, boltzmann, queries, residues
from hypothesis import given
from hypothesis import strategies as st
from inputs import family, random_residues
from scipy.special import gammaln
from scipy.stats import dirichlet_multinomial

from knotalign import Alignment, InputError, Structure, align, build
from knotalign.methods.align.api import profile_of
from knotalign.profile.counts import sequence_weights
from knotalign.profile.dirichlet import DirichletMixture, information_bits, log_gamma
from knotalign.profile.scores import MODES
from knotalign.profile.trained import default_scoring
from knotalign.rna.alphabet import encode

KNOT = "..((((((..[[[[[....)))))).......]]]]].....((((((....))))))....(((((.....)))))..."


def alignment(rows, brackets, **annotations):
    names = tuple(f"r{i}" for i in range(len(rows)))
    return Alignment(names, rows, Structure.from_brackets(brackets), **annotations)


@given(queries(), residues(), st.sampled_from(MODES))
def test_every_mode_against_enumeration(query, target, mode):
    profile = profile_of(build(query, evalues=False), "default", mode)
    scores = {
        matches: profile.score(encode(target), np.array(matches, dtype=np.int32))
        for matches in all_matches(len(query), len(target))
    }
    (found,) = align(query, target, mode=mode, decode="optimal", exact=True, posteriors=True)
    assert found.score == pytest.approx(max(scores.values()))
    assert found.log_partition == pytest.approx(boltzmann(scores, 1)[0], abs=1e-8)


def test_counts():
    rows = ("GA-CU", "GAACU", "G--CU", "-A-CU")
    counts = build(
        alignment(rows, "(...)", column_annotations={"RF": "xx.xx"}), use_rf=True
    )._counts
    a, b, c, d = sequence_weights(np.array([encode(row) for row in rows]))
    assert counts.bases[1] == pytest.approx([a + b + d, 0, 0, 0])
    assert counts.deleted == pytest.approx([0, c, 0, 0])
    assert counts.ragged[0] == pytest.approx([d, 0])
    assert counts.pairs[0, 4 * 2 + 3] == pytest.approx(a + b + c)
    assert counts.doublets[1, 4 * 2 + 0] == pytest.approx(a + b)
    assert counts.doublets.sum(axis=1) == pytest.approx([0, a + b, a + d, 1, 0])
    assert counts.after_match[1] == pytest.approx([a + b, c, 0])
    assert counts.after_match[2] == pytest.approx([a + d, 0, b])
    assert counts.after_deletion[2] == pytest.approx([c, 0])


def test_fragments_are_not_deletions():
    whole = family(KNOT, rows=3, rate=0.1)
    halves = tuple(row[:40] + "-" * (len(KNOT) - 40) for row in whole.rows * 2)
    model = build(alignment(whole.rows + halves, KNOT))
    assert len(model.structure.pairs) == len(whole.structure.pairs)
    assert model._counts.deleted[45:].max() < 0.3
    assert model._counts.ragged.max() < 0.5


def test_copies_of_a_row_weigh_as_one():
    counts = build(alignment(("AAAA",) * 9 + ("CCCC",), "...."))._counts
    assert counts.bases[0] == pytest.approx([0.5, 0.5, 0, 0])


def test_a_column_that_two_fifths_fill_is_a_position():
    rows = ("GAACCU", "GCA-CU", "GU--AU", "GG--GU", "AG--UU")
    assert build(alignment(rows, "(....)"), evalues=False)._columns.tolist() == [1, 1, 1, 0, 1, 1]


def test_rf_is_honoured_only_on_request():
    seed = alignment(("GAAC", "GAAC"), "(..)", column_annotations={"RF": "x.xx"})
    assert build(seed).structure.length == 4
    assert build(seed, use_rf=True).structure.to_brackets() == "(.)"
    with pytest.raises(InputError, match="no RF line"):
        build(alignment(("GAAC", "GAAC"), "(..)"), use_rf=True)


def test_one_structure_is_a_profile_of_one_row():
    seed = family(KNOT, rows=1)
    a, b = (next(align(query, "GGCAUCGAUC" * 5)) for query in (seed, next(seed.sequences())))
    assert (a.score, a.target_row) == (b.score, b.target_row)


def test_log_gamma():
    x = np.geomspace(1e-3, 1e4, 50)
    assert log_gamma(x) == pytest.approx(gammaln(x), abs=1e-8)


def test_posterior_mean_is_the_predictive_probability():
    mixture = DirichletMixture(np.array([0.3, 0.7]), np.array([[0.2, 3, 1], [5, 0.5, 0.1]]))
    counts = np.array([2, 1, 0])

    def probability_of_one_order(n):
        orders = math.factorial(n.sum()) / math.prod(map(math.factorial, n))
        each = [dirichlet_multinomial.pmf(n, alphas, n.sum()) for alphas in mixture.alphas]
        return mixture.weights @ each / orders

    expected = [probability_of_one_order(counts + one) for one in np.eye(3, dtype=int)]
    assert mixture.posterior_mean(counts[None])[0] == pytest.approx(
        expected / probability_of_one_order(counts)
    )


def test_entropy_weighting_reaches_its_target():
    priors = default_scoring()._priors
    shares = np.tile([[0.8, 0.1, 0.05, 0.05]], (200, 1))
    rows = priors.effective_rows(shares, np.zeros((0, 16)), 500)
    assert rows < 20
    assert information_bits(priors.bases.posterior_mean(rows * shares)).mean() == pytest.approx(
        0.6, abs=0.03
    )


@pytest.mark.parametrize(
    ("mode", "start", "end", "flanks"),
    [
        (None, 0, 80, (0, 0)),
        (None, 0, 80, (300, 200)),
        (None, 25, 65, (0, 0)),
        (None, 35, 80, (0, 100)),
        ("glocal", 0, 80, (50, 50)),
        ("truncated", 0, 45, (80, 0)),
        ("truncated", 20, 60, (0, 0)),
        ("local", 10, 70, (60, 60)),
    ],
)
def test_fragments_and_flanks(mode, start, end, flanks):
    query = next(family(KNOT.replace(".", ":"), rows=1).sequences())
    target = (
        random_residues(flanks[0], 1) + query.residues[start:end] + random_residues(flanks[1], 2)
    )
    (found,) = align(query, target, mode=mode)
    inner = np.arange(start + 3, end - 3)
    assert found.matches[inner].tolist() == (inner - start + flanks[0]).tolist()
    if not flanks[0]:
        assert (found.matches[:start] == -1).all()
    if not flanks[1]:
        assert (found.matches[end:] == -1).all()


def test_a_partner_beyond_the_end_adds_nothing_to_the_marginal():
    query = next(family(KNOT, rows=1).sequences())
    profile = profile_of(build(query, evalues=False), "default", "truncated")
    assert not profile.pair_scores[:, -1].any()
    assert not profile.pair_scores[:, :, -1].any()


@pytest.mark.parametrize("seed", range(6))
def test_a_fragment_beside_a_flank_keeps_its_optimum(seed):
    relatives = family(KNOT, seed=seed)
    target = next(relatives.sequences()).residues[-40:] + random_residues(60, seed + 9)
    fast, exact = (next(align(relatives, target, decode="optimal", exact=x)) for x in (False, True))
    assert fast.score == pytest.approx(exact.score, abs=0.5)


def test_a_low_gamma_still_matches_pairs():
    query = next(family(KNOT, rows=1).sequences())
    assert (next(align(query, query.residues, gamma=0.05)).matches >= 0).all()
