"""The covariance model of a seed, against cmbuild's."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inputs import ROOT, designed, family

from benchmarks import infernal
from benchmarks.covariance import is_held_out
from knotalign import Alignment, Sequence, Structure, read, read_alignments
from knotalign.profile.covariance.build import covariance_model
from knotalign.profile.covariance.counts import ParseCounts, detached
from knotalign.profile.covariance.lengths import length_probabilities
from knotalign.profile.covariance.model import IL, IR, ML, MP, MR, B, E, states_of
from knotalign.profile.dirichlet import DirichletMixture
from knotalign.profile.model import as_model
from tools.covariance_priors import fit_dirichlet, fit_mixture

needs_cmbuild = pytest.mark.skipif(not shutil.which("cmbuild"), reason="Infernal is not installed")
EMITTED = {MP: 2, ML: 1, MR: 1, IL: 1, IR: 1}
HAIRPINS = Alignment(
    tuple("abcde"),
    (
        "AAGC-AAAGCU-GGAAACC-A",
        "--GCUAAAGC--G-AAACCUA",
        "-AGC-A-AGCUUGGAANCC--",
        "-------------GAAACC--",
        "-AGC-AAAGCU-GGAAACC-A",
    ),
    Structure.from_brackets("..((....))..((...)).."),
)


def assert_alike(ours, theirs):
    assert ours.nodes.tolist() == theirs.nodes.tolist()
    for table in ("transitions", "emissions", "pair_probabilities"):
        assert getattr(ours, table) == pytest.approx(getattr(theirs, table), rel=0.02, abs=1e-4)
    assert ours.max_length == pytest.approx(theirs.max_length, abs=2, rel=0.01)


def ragged(seed, rate):
    """With gaps anywhere, and columns that most rows lack."""
    rng = np.random.default_rng(0)
    rates = np.where(rng.random(seed.length) < 0.15, 0.8, rate)
    rows = ("".join(np.where(rng.random(seed.length) < rates, "-", [*row])) for row in seed.rows)
    return replace(seed, rows=tuple(rows))


@pytest.mark.filterwarnings("ignore:covariance models hold no")
def test_the_model_is_the_one_that_cmbuild_wrote():
    (stored,) = read(ROOT / "tests/stored/hairpins.cm")
    assert_alike(covariance_model(as_model(HAIRPINS)), covariance_model(stored))


@needs_cmbuild
@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize(
    "brackets",
    [
        "..((((..(((....))).(((...[[.)))..((....)).))))..]]..((((.((...))..))))...",
        "((((((()))))))((((....))))(((.....)))((((....))))",
        "." * 90,
    ],
)
def test_random_seeds_give_what_cmbuild_gives(brackets):
    seeds = [ragged(family(brackets, rows, seed=rows), 0.1) for rows in (3, 7, 31)]
    seeds.append(family(brackets, 1, rate=0))
    for seed, (theirs, _) in zip(seeds, infernal.covariance_models(seeds), strict=True):
        assert_alike(covariance_model(as_model(seed)), theirs)


@needs_cmbuild
@pytest.mark.filterwarnings("ignore:.*left out")
def test_held_out_families_give_what_cmbuild_gives(shared):
    paths = sorted((shared / "data/rfam/knotted").glob("RF00[15]*.sto"))
    seeds = [*filter(is_held_out, (next(read_alignments(path)) for path in paths))][1:3]
    assert len(seeds) == 2
    for seed, (theirs, _) in zip(seeds, infernal.covariance_models(seeds), strict=True):
        ours = covariance_model(replace(as_model(seed), accession=""))
        assert ours.columns.tolist() == theirs.columns.tolist()
        assert_alike(ours, theirs)


@pytest.mark.filterwarnings("ignore:.*left out")
def test_an_rfam_seed_gets_the_positions_of_its_rf_line(shared):
    """Today's cmbuild weighs the rows otherwise, and chooses other columns."""
    (seed,) = read_alignments(shared / "data/rfam/knotted/RF00024.sto")
    marked = [k for k, mark in enumerate(seed.column_annotations["RF"]) if mark.isalpha()]
    model = as_model(seed)
    assert covariance_model(model).columns.tolist() == marked
    assert covariance_model(replace(model, accession="")).columns.tolist() != marked


@st.composite
def small_seeds(draw):
    nested = st.recursive(
        st.sampled_from([".", "()"]),
        lambda inner: inner.map("({})".format) | st.tuples(inner, inner).map("".join),
        max_leaves=6,
    )
    brackets = draw(nested)
    row = st.text("ACGUN--", min_size=len(brackets), max_size=len(brackets))
    rows = draw(st.lists(row.filter(lambda text: text.strip("-")), min_size=2, max_size=4))
    return Alignment(tuple("abcd"[: len(rows)]), rows, Structure.from_brackets(brackets))


@given(small_seeds())
def test_counts_are_those_of_whole_parses(seed):
    counts = ParseCounts.of(seed)
    states = counts.states
    entered = np.zeros(len(states.kind) + 6)
    np.add.at(entered, states.first_child[:, None] + np.arange(6), counts.transitions)
    entered, left = entered[:-6], counts.transitions.sum(axis=1)
    inner = states.kind <= IR
    assert entered[inner] == pytest.approx(left[inner])
    assert entered[states.kind >= E] == pytest.approx(counts.rows)
    assert not entered[detached(counts.nodes, states)].any()
    assert counts.pairs.sum(axis=1) == pytest.approx(left[states.kind == MP])
    covariance_model(as_model(seed)).check()


@given(small_seeds())
def test_lengths_are_those_of_the_recurrence(seed):
    model = covariance_model(as_model(seed))
    states, size = states_of(model.nodes), 256
    chances, starts = np.zeros((len(states.kind) + 6, size)), []
    for state in reversed(range(len(states.kind))):
        kind, first = states.kind[state], states.first_child[state]
        if kind == E:
            chances[state, 0] = 1
        elif kind == B:
            chances[state] = np.convolve(starts.pop(), starts.pop())[:size]
        else:
            emitted = EMITTED.get(kind, 0)
            for length in range(emitted, 30):
                children = chances[first : first + 6, length - emitted]
                chances[state, length] = model.transitions[state] @ children
            if kind > IR:
                starts.append(chances[state])
    found = length_probabilities(states, model.transitions.astype(float), size)
    assert found[:30] == pytest.approx(chances[0, :30], abs=1e-6)


@pytest.mark.parametrize(
    ("query", "pairs"),
    [
        (designed("."), []),
        (designed("......"), []),
        (Sequence("a", "GGACC", Structure.from_brackets("((.))"), breaks=(3,)), [[0, 4], [1, 3]]),
        (
            Sequence(
                "a",
                "GGAACC",
                Structure(6, [(0, 5), (0, 3), (1, 4)], families={(0, 3): "cWH", (1, 4): "tHS"}),
            ),
            [[0, 5]],
        ),
    ],
)
def test_any_query_has_a_model(query, pairs):
    model = covariance_model(as_model(query))
    model.check()
    assert (model.length, model.pairs.tolist()) == (len(query), pairs)


def test_fitting_recovers_known_priors():
    counts = np.random.default_rng(0).exponential(size=(60, 3)) ** 2
    sums = counts + np.array([0.1, 2, 0.3])
    fitted = fit_dirichlet(counts, sums / sums.sum(axis=1, keepdims=True))
    assert fitted == pytest.approx([0.1, 2, 0.3], rel=1e-3)
    mixture = DirichletMixture(np.array([0.3, 0.7]), np.array([[4, 0.2, 0.5], [0.3, 1, 2]]))
    fitted = fit_mixture(counts, mixture.posterior_mean(counts))
    assert fitted.posterior_mean(3 * counts) == pytest.approx(
        mixture.posterior_mean(3 * counts), rel=0.01
    )
