"""``align`` on inputs too large to enumerate."""

import math
from itertools import count, islice

import numpy as np
import pytest
from enumeration import licorna_score
from inputs import designed, mutated, random_residues

from benchmarks.cases import seed, typical_row
from knotalign import InputError, MemoryLimitError, TreeDecomposition, align

KNOT = "..((((..[[[..))))..{{{..]]]..}}}."


@pytest.mark.parametrize("seed", range(8))
def test_pruning_by_proof_loses_nothing(seed):
    """A ranked list from exact alignment against elimination that is too hot to prune anything."""
    query = designed("((..[[.)).{{]]..}}", seed)
    target = random_residues(17, seed + 100)
    options = {"scoring": "licorna", "exact": True}
    best = [found.score for found in align(query, target, best=5, **options)]
    (cold,) = align(query, target, posteriors=True, temperature=1e-4, **options)
    assert cold.log_partition * 1e-4 == pytest.approx(best[0], abs=1e-3)
    (hot,) = align(query, target, posteriors=True, temperature=1e9, **options)
    assert hot.log_partition == pytest.approx(math.log(math.comb(18 + 17, 17)), abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_layered_bounds_agree_with_the_unpruned_list(seed):
    query = designed(KNOT * 2, seed)
    target = random_residues(60, seed + 50)
    (exact,) = align(query, target, scoring="licorna", exact=True)
    (quick,) = align(query, target, scoring="licorna")
    wide = next(align(query, target, scoring="licorna", best=1))
    assert max(quick.score, wide.score) <= exact.score + 1e-6 <= quick.bound + 2e-6
    assert exact.score == pytest.approx(licorna_score(query, target, exact.matches.tolist()))


@pytest.mark.parametrize("temperature", [1, 1e-3])
def test_long_rnas_do_not_overflow(temperature):
    query = designed(KNOT * 60)
    target = mutated(query.residues, 0.1)
    (best,) = align(query, target, scoring="licorna", bound=False)
    (found,) = align(query, target, scoring="licorna", posteriors=True, temperature=temperature)
    assert best.score > 2000
    assert best.score - 1e-6 <= found.log_partition * temperature <= best.score + 500 * temperature
    assert np.isfinite(found.posteriors.probabilities).all()
    assert found.confidence.mean() > 0.9


@pytest.mark.parametrize("mode", ["global", "glocal"])
def test_a_homolog_deep_in_a_long_target(mode):
    query = designed(KNOT * 2)
    target = random_residues(2000, 1) + query.residues + random_residues(2000, 2)
    (found,) = align(query, target, scoring="licorna", mode=mode, exact=mode == "global")
    assert found.score >= licorna_score(query, target, range(2000, 2066), mode=mode) - 1e-6
    if mode == "glocal":
        assert found.matches.tolist() == list(range(2000, 2066))


def test_threads_change_nothing():
    query = designed(KNOT)
    targets = [mutated(query.residues, 0.4, seed) for seed in range(300)]
    one, three = (
        [(f.target.name, f.target_row) for f in align(query, targets, samples=2, threads=threads)]
        for threads in (1, 3)
    )
    assert one == three
    reseeded = [(f.target.name, f.target_row) for f in align(query, targets, samples=2, seed=1)]
    assert reseeded != one


def test_targets_are_streamed():
    query = designed(KNOT)
    endless = (query.residues for _ in count())
    assert len(list(islice(align(query, endless, threads=2), 3))) == 3


def test_a_refusal_names_a_limit_that_does():
    query = designed(KNOT * 10)
    targets = [query.residues, random_residues(3000) + query.residues, query.residues]
    failures = []
    found = list(align(query, targets, max_memory="90M", on_failure=failures.append))
    assert [each.target.name for each in found] == ["sequence_1", "sequence_3"]
    assert [error.name for error in failures] == ["sequence_2"]
    assert len(list(align(query, targets, max_memory=failures[0].needed_bytes))) == 3
    with pytest.raises(MemoryLimitError, match="sequence_2: needs max_memory"):
        list(align(query, targets, max_memory="90M"))


def test_an_endless_list_is_refused():
    query = designed("((.[[.)).]].")
    with pytest.raises(MemoryLimitError, match="add best"):
        list(align(query, query.residues, within=1e9, max_memory="95M"))


def test_a_supplied_decomposition_gives_the_same_optimum():
    query = designed("([.)]")
    bags = TreeDecomposition([{0, 1, 3}, {1, 2, 3}, {1, 3, 4}], [(0, 1), (0, 2)])
    supplied, own = (
        next(align(query, "GCAUGC", exact=True, ordering=each)) for each in (bags, "weighted")
    )
    assert supplied.score == pytest.approx(own.score)


@pytest.mark.parametrize(
    ("bags", "edges", "cause"),
    [
        ([{0, 1, 3}, {1, 2, 3}], [(0, 1)], "no bag holds position 5"),
        ([{0, 1, 3}, {1, 2, 3}, {3, 4}], [(0, 1), (1, 2)], "2 and 5 are paired"),
        ([{0, 1, 3}, {2, 3}, {1, 3, 4}], [(0, 1), (0, 2)], "2 and 3 are neighbours"),
        ([{0, 1, 3}, {2, 3}, {1, 2, 3, 4}], [(0, 1), (1, 2)], "position 2 are not connected"),
        ([{0, 1, 2, 3, 4}, {1}], [], "one tree"),
        ([{0, 1, 2, 3, 4}, {1}, {1}], [(0, 1), (1, 2), (2, 0)], "one tree"),
        ([{0, 1, 2, 3, 4, 5}], [], "holds position 6"),
    ],
)
def test_a_wrong_decomposition_is_refused(bags, edges, cause):
    with pytest.raises(InputError, match=cause):
        align(designed("([.)]"), "GCAUGC", ordering=TreeDecomposition(bags, edges))


@pytest.mark.usefixtures("shared")
def test_telomerase():
    family = seed("RF01050")
    query = typical_row(family)
    for found in align(query, islice(family.sequences(), 3), scoring="licorna", bound=False):
        expected = licorna_score(query, found.target.residues, found.matches.tolist())
        assert found.score == pytest.approx(expected)
