import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest
from enumeration import all_matches
from hypothesis import given, settings
from hypothesis import strategies as st

from knotalign import Alignment, InputError, Sequence, Structure, _core, build
from knotalign.methods.search.odds import search_profile
from knotalign.methods.search.stem_graph.placement import StemGraph
from knotalign.methods.search.stem_graph.statistics import stem_statistics
from knotalign.profile.model import as_model
from knotalign.profile.profile import ABSENT, SYMBOLS, Profile, Step
from knotalign.rna.alphabet import encode
from knotalign.support.errors import MemoryLimitError

BUDGET = _core.Budget(1e9)
BRACKETS = "..((((((...[[[[[.))))))....]]]]]...((((((....))))))..."
KNOT = "AUGCGGCUAUACCAGUAAGCCGCAAUAACUGGUUAGGACUCGAAAGAGUCCAUC"
HAIRPIN = slice(35, 51)
FLANK = "ACAUUCAACUAUACA"


def graph_of(query, **options):
    model = as_model(query)
    return StemGraph(model, search_profile(build(query, evalues=False)), **options)


def knot_graph(**options):
    return graph_of(Sequence("knot", KNOT, Structure.from_brackets(BRACKETS)), **options)


@st.composite
def problems(draw):
    """Random scores on a structure whose pairs may cross and share positions."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    m = int(random.integers(2, 10))
    pairs = set()
    for _ in range(random.integers(0, 5)):
        i, j = sorted(random.choice(m, 2, replace=False).tolist())
        pairs |= {(i + d, j - d) for d in range(random.integers(1, 4)) if i + d < j - d}
    structure = Structure(m, tuple(sorted(pairs)))
    profile = Profile(
        structure,
        random.normal(size=(m, SYMBOLS)),
        -random.exponential(size=(m + 1, len(Step))),
        2 * random.normal(size=(len(pairs), SYMBOLS, SYMBOLS)),
    )
    window = random.choice([1, 2, 4, 8, 5, 15], random.integers(0, 12)).astype(np.uint8)
    return as_model(Sequence("query", "A" * m, structure)), profile, window


def only_stems(profile, graph):
    placed = {pair for stem in graph.stems for pair in stem.pairs}
    kept = np.array([pair in placed for pair in profile.structure.pairs], dtype=bool)
    scores = profile.pair_scores * kept[:, None, None]
    return Profile(profile.structure, profile.emissions, profile.steps, scores)


def stretch_score(profile, window, first, matches, start, end):
    """Positions from ``first`` on, between two borders: (residues consumed, whether matched).

    A border of None is a flank. The score is Profile.score of a cut of the profile, in which
    each border is a position that emits nothing, and a deleted one has a match beyond it.
    """
    low, high = start[0] if start else 0, end[0] if end else len(window)
    head = [] if start is None else [0] if start[1] else [0, -1]
    shift = bool(head) - low
    tail = [] if end is None else [high + shift] if end[1] else [-1, high + shift]
    if start and not start[1] and next((j for j in matches if j >= 0), high if end else low) != low:
        return -np.inf  # an insertion must follow a match
    whole = np.array(head + [j + shift if j >= 0 else -1 for j in matches] + tail, dtype=np.int32)
    own = slice(len(head), len(head) + len(matches))
    if not (whole >= 0).any() or (
        start is None and tail[:1] == [-1] and max(matches, default=-1) < 0
    ):
        return -np.inf
    if end is None and head[-1:] == [-1] and max(matches, default=-1) < 0:
        return -np.inf
    emissions, steps = np.zeros((len(whole), SYMBOLS)), np.zeros((len(whole) + 1, len(Step)))
    emissions[own] = profile.emissions[first : first + len(matches)]
    steps[own.start : own.stop + 1] = profile.steps[first : first + len(matches) + 1]
    if head:
        steps[:, Step.ENTER : Step.LEAVE] = 0
    if tail:
        steps[:, Step.LEAVE :] = 0
    codes = np.concatenate([[1] * bool(head), window[low:high], [1] * bool(tail)]).astype(np.uint8)
    cut = Profile(Structure(len(whole), ()), emissions, steps, np.zeros((0, SYMBOLS, SYMBOLS)))
    return cut.score(codes, whole)


def enumerated(model, profile, graph, window, most):
    """The best of every choice of candidates, with every alignment of every loop."""

    @cache
    def loop(first, last, start, end):
        low, high = start[0] if start else 0, end[0] if end else len(window)
        if high < low:
            return -np.inf
        return max(
            stretch_score(profile, window, first, [j + low * (j >= 0) for j in own], start, end)
            for own in all_matches(last - first, high - low)
        )

    def scored(stem, seed, candidate):
        null, starts, ends, matches = candidate
        score, arms, symbols = seed.log_absent if null else seed.log_present, [], {}
        for (first, last), start, end, own in zip(stem.arms, starts, ends, matches, strict=True):
            arms.append((first, last, (start, null or own[0] >= 0), (end, null or own[-1] >= 0)))
            if null:
                continue
            symbols |= {k: window[j] if j >= 0 else 0 for k, j in enumerate(own, first)}
            for k, (a, b) in enumerate(pairwise(own), first + 1):
                resumes = next((j for j in own[k - first :] if j >= 0), end)
                left = (a + 1, True) if a >= 0 else (resumes, False)
                score += stretch_score(profile, window, k, [], left, (resumes, b >= 0))
        score += sum(profile.emissions[k, symbol] for k, symbol in symbols.items())
        for i, j in () if null else stem.pairs:
            row = profile.structure.pairs.index((i, j))
            score += profile.pair_scores[row, symbols[i], symbols[j]]
        return null, score, arms

    seeds = stem_statistics(model, graph.stems)
    domains = [
        [scored(stem, seed, candidate) for candidate in domain]
        for stem, seed, domain in zip(
            graph.stems, seeds, graph._family.candidates(window, BUDGET), strict=False
        )
    ]
    best, m = -np.inf, profile.structure.length
    for choice in product(*domains) if len(domains) == len(seeds) else ():
        if most is None or sum(null for null, _, _ in choice) <= most:
            arms = sorted(arm for _, _, own in choice for arm in own)
            arms = [(0, 0, None, None), *arms, (m, m, None, None)]
            loops = sum(loop(a[1], b[0], a[3], b[2]) for a, b in pairwise(arms))
            best = max(best, loops + sum(score for _, score, _ in choice))
    return best


@settings(max_examples=60, derandomize=True, deadline=None)
@given(problems())
def test_the_optimum_is_that_of_enumeration(problem):
    model, profile, window = problem
    for most in (None, 0, 1, 2):
        graph = StemGraph(model, profile, most, candidates=3)
        if not graph.stems:
            window = window[:4]
        (found,) = graph.place([window], BUDGET)
        assert found.nats == pytest.approx(
            enumerated(model, profile, graph, window, most), abs=1e-3
        )
        assert (np.diff(found.matches[found.matches >= 0]) > 0).all()
        if found.nats == -np.inf:
            assert (found.matches == -1).all()
        elif most is not None:
            assert sum((found.matches[np.ravel(s.pairs)] < 0).all() for s in graph.stems) <= most


@settings(max_examples=150, derandomize=True, deadline=None)
@given(problems())
def test_the_traceback_scores_what_is_claimed(problem):
    model, profile, window = problem
    profile.emissions[:, ABSENT] /= 2
    graph = StemGraph(model, profile, max_null_stems=0)
    (found,) = graph.place([window], BUDGET)
    if found.nats > -np.inf:
        present = sum(seed.log_present for seed in stem_statistics(model, graph.stems))
        rescored = only_stems(profile, graph).score(window, found.matches)
        assert found.nats == pytest.approx(rescored + present, abs=1e-3)


def test_a_knot_is_found_between_flanks():
    (found,) = knot_graph().place([encode(FLANK + KNOT + FLANK)], BUDGET)
    assert found.matches.tolist() == list(range(len(FLANK), len(FLANK) + len(KNOT)))


def test_a_lost_hairpin_is_a_null_stem():
    tail = "GUCAGGCAUUACGCAUGCCA"
    query = Sequence("knot", KNOT + tail, Structure.from_brackets(BRACKETS + "." * len(tail)))
    window = encode(FLANK + KNOT[: HAIRPIN.start] + "GAAA" + KNOT[HAIRPIN.stop :] + tail + FLANK)
    graph = graph_of(query, max_null_stems=1)
    (found,) = graph.place([window], BUDGET)
    (strict,) = graph_of(query, max_null_stems=0).place([window], BUDGET)
    assert found.matches[:32].tolist() == list(range(len(FLANK), len(FLANK) + 32))
    assert (found.matches[np.ravel(graph.stems[-1].pairs)] == -1).all()
    assert found.nats > strict.nats


def test_absence_is_learned_from_the_seed():
    lost = KNOT[: HAIRPIN.start] + "-" * 16 + KNOT[HAIRPIN.stop :]
    rows = (KNOT,) * 8 + (lost,) * 2
    seed = Alignment(tuple("abcdefghij"), rows, Structure.from_brackets(BRACKETS))
    first, second, hairpin = np.exp(
        [own.log_absent for own in stem_statistics(as_model(seed), graph_of(seed).stems)]
    )
    assert 0 < first == second < 0.02
    assert 0.1 < hairpin < 0.5


def test_copies_and_threads_agree():
    graph = knot_graph(max_null_stems=1)
    windows = list(np.random.default_rng(0).choice([1, 2, 4, 8], (8, 90)).astype(np.uint8))
    copy = pickle.loads(pickle.dumps(graph))
    with ThreadPoolExecutor(2) as pool:
        threaded = [found for (found,) in pool.map(lambda w: copy.place([w], BUDGET), windows)]
    for a, b in zip(graph.place(windows, BUDGET), threaded, strict=True):
        assert (a.nats, a.matches.tolist()) == (b.nats, b.matches.tolist())


def test_tables_are_sized_first():
    with pytest.raises(MemoryLimitError, match=r"knot: needs max_memory=.* stem graph"):
        knot_graph().place([encode(KNOT)], _core.Budget(1000))


@pytest.mark.parametrize("options", [{"max_null_stems": -1}, {"candidates": 0}])
def test_bad_limits_are_refused(options):
    with pytest.raises(InputError, match="must be"):
        knot_graph(**options)
