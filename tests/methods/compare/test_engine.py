"""The relaxation, the search and the ensemble of `compare`, against exhaustive enumeration."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from enumeration import all_matches, boltzmann, match_posteriors, queries
from hypothesis import given, settings
from hypothesis import strategies as st

from knotalign import Sequence, Structure, _core
from knotalign.methods.compare import elimination
from knotalign.methods.compare.elimination import eliminate, ensemble
from knotalign.methods.compare.problem import EditCosts, Problem
from knotalign.methods.compare.relaxation import Incumbent, Relaxed, relax

BUDGET = _core.Budget(1e9)
COSTS = [EditCosts(), EditCosts(1, 7, 3, 9, 1), EditCosts(2**0.5, 1 / 3, 5.1, 0.7, 0.2)]


@st.composite
def problems(draw):
    a, b = (draw(queries(5, shared_ends=False)) for _ in range(2))
    probabilities = len(b) > 1 and draw(st.booleans())
    if probabilities:
        pairs = draw(st.sets(st.sampled_from(list(combinations(range(len(b)), 2)))))
        chances = tuple((i, j, draw(st.floats(0.01, 0.25))) for i, j in sorted(pairs))
        b = replace(b, pair_probabilities=chances)
    return Problem.of(
        a,
        b,
        draw(st.sampled_from(COSTS)),
        band=draw(st.sampled_from([None, None, 0, 1])),
        probabilities=probabilities,
        region=draw(st.booleans()),
    )


def tangled(seed, length):
    rng = random.Random(seed)

    def molecule():
        order = rng.sample(range(length), length)
        pairs = [order[k : k + 2] for k in range(0, length - 3, 2)]
        return Sequence("x", "".join(rng.choices("ACGU", k=length)), Structure(length, pairs))

    return Problem.of(molecule(), molecule(), EditCosts(), region=seed % 3 == 0)


def every_gain(problem):
    gains = {
        x: problem.gain(np.array(x, np.int32)) for x in all_matches(*problem.match_gains.shape)
    }
    return {x: gain for x, gain in gains.items() if gain > -np.inf}


def unrelaxed(problem):
    nothing = np.full(len(problem.match_gains), -1, np.int32)
    return Relaxed(nothing, problem.gain(nothing), 1e9, False, problem)


@settings(max_examples=150)
@given(problems())
def test_bound_holds_and_reduction_keeps_every_optimum(problem):
    gains = every_gain(problem)
    best = max(gains.values())
    relaxed = relax(problem, BUDGET)
    assert relaxed.gain == relaxed.problem.gain(relaxed.matches) == gains[tuple(relaxed.matches)]
    assert relaxed.bound >= best - 1e-8
    low, high = relaxed.problem.corridor.T
    assert (low[0], high[-1]) == (0, problem.match_gains.shape[1])
    assert (np.diff(relaxed.problem.corridor, axis=0) >= 0).all()
    assert (low[1:] <= high[:-1]).all()
    for matches in (x for x, gain in gains.items() if gain == best):
        assert relaxed.problem.gain(np.array(matches, np.int32)) == best
        assert all(j < 0 or (low[i] <= j <= high[i]) for i, j in enumerate(matches))
        assert all(j < 0 or (low[i + 1] <= j + 1 <= high[i + 1]) for i, j in enumerate(matches))
    for start in (relaxed, relax(problem, BUDGET, ties=False), unrelaxed(problem)):
        solved = eliminate(start, BUDGET)
        assert solved.proven
        assert solved.gain == solved.bound == pytest.approx(best)


def check_diffusion(problem, keep):
    gains, search = every_gain(problem), Incumbent(problem, BUDGET, np.inf)
    left, bound = search.diffuse(keep)
    assert search.gain == pytest.approx(gains[tuple(search.matches)])
    cells = set() if left is None else set(map(tuple, left.cells.tolist()))
    least = search.gain + (1e-8 if keep is None else 0)
    for matches, gain in gains.items():
        if gain >= least:
            assert gain <= bound + 1e-8
            assert {(i, j) for i, j in enumerate(matches) if j >= 0} <= cells


@settings(max_examples=150)
@given(problems(), st.sampled_from([None, 0]))
def test_diffusion_drops_nothing_that_could_win(problem, keep):
    check_diffusion(problem, keep)


@pytest.mark.parametrize("keep", [None, 0])
def test_diffusion_on_tangles_that_take_many_sweeps(keep):
    for seed in range(15):
        check_diffusion(tangled(seed, 7), keep)


@given(st.lists(st.sampled_from([0, 0.3, 1, 2, 6, 17]), min_size=4, max_size=4), st.booleans())
def test_every_gain_lies_on_the_grid(costs, region):
    a = Sequence("a", "GGAACC", Structure.from_brackets("((..))"))
    b = Sequence("b", "GAAUCU", Structure.from_brackets("([..)]"))
    problem = Problem.of(a, b, EditCosts(*costs, costs[1]), region=region)
    for gains in (problem.match_gains, problem.arc_gains, problem.end_gains if region else 0):
        assert gains == pytest.approx(np.round(gains / (problem.grid or 1)) * problem.grid)


@settings(max_examples=150)
@given(problems(), st.sampled_from([0.05, 3, 40]))
def test_ensemble_counts_each_alignment_once(problem, temperature):
    scores = {x: gain - problem.unmatched_cost for x, gain in every_gain(problem).items()}
    log_z, chances = boltzmann(scores, temperature)
    log_sum, posteriors, pruned = ensemble(relax(problem, BUDGET), problem, temperature, BUDGET)
    assert not pruned
    assert log_sum == pytest.approx(log_z, abs=1e-7)
    expected = match_posteriors(chances, *problem.match_gains.shape)
    assert posteriors.matrix() == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("products", [3e7, 2000])
def test_search_closes_the_gaps_that_relaxation_leaves(monkeypatch, products):
    monkeypatch.setattr(elimination, "_BRANCH_PRODUCTS", products)
    gaps = 0
    for seed in range(60):
        problem = tangled(seed, 11)
        relaxed = relax(problem, BUDGET)
        if relaxed.proven:
            continue
        gaps += 1
        cold, _, pruned = ensemble(relaxed, problem, 0.01, BUDGET)
        solved = eliminate(unrelaxed(problem), BUDGET)
        assert solved.proven
        assert not pruned
        assert solved.gain == pytest.approx(0.01 * cold + problem.unmatched_cost, abs=0.2)
        assert relaxed.gain <= solved.gain == eliminate(relaxed, BUDGET).gain <= relaxed.bound
    assert gaps >= 3


def test_limits_give_a_true_bound_and_no_proof():
    problem = tangled(1, 30)
    best = eliminate(relax(problem, BUDGET), BUDGET)
    hurried = relax(problem, BUDGET, deadline=0)
    for cut in (eliminate(hurried, BUDGET, deadline=0), eliminate(hurried, _core.Budget(1000))):
        assert not cut.proven
        assert cut.gain <= best.gain <= cut.bound


def test_an_ensemble_that_does_not_fit_is_marked_pruned():
    problem = tangled(1, 10)
    relaxed = relax(problem, BUDGET)
    whole, _, _ = ensemble(relaxed, problem, 20, BUDGET)
    part, _, pruned = ensemble(relaxed, problem, 20, _core.Budget(20_000))
    assert pruned
    assert (relaxed.gain - problem.unmatched_cost) / 20 <= part < whole


def test_an_ensemble_out_of_time_holds_the_best_alignment_alone():
    problem = tangled(1, 10)
    relaxed = relax(problem, BUDGET)
    log_sum, posteriors, pruned = ensemble(relaxed, problem, 20, BUDGET, deadline=0)
    assert pruned
    assert log_sum == pytest.approx((relaxed.gain - problem.unmatched_cost) / 20)
    assert posteriors.matrix() == pytest.approx(1.0 * (relaxed.matches[:, None] == np.arange(10)))
