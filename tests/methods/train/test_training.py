import numpy as np
import pytest
from enumeration import all_matches
from inputs import family, stockholm

from knotalign import InputError, _core, align, read_scoring, score_alignment, train_scoring
from knotalign.engine.pruning import Pruning
from knotalign.methods.train.examples import Example
from knotalign.methods.train.priors import fit_mixture
from knotalign.methods.train.scoring import first_weights, loss_gradient
from knotalign.profile.features import Features
from knotalign.profile.model import as_model
from knotalign.profile.network import SHAPES, GraphNetwork
from knotalign.profile.scores import Scores
from knotalign.profile.trained import default_scoring
from knotalign.rna.alphabet import encode

KNOT = ".((((..[[[..))))....]]]..(((....)))."


@pytest.mark.parametrize("name", SHAPES)
def test_the_gradient_is_that_of_the_enumerated_loss(name):
    rng = np.random.default_rng(1)
    model = as_model(family("([.)].", rows=3))
    priors = default_scoring()._priors
    weights = {key: w + rng.normal(0, 0.02, w.shape) for key, w in first_weights(rng).items()}
    weights["steps"][-1, 5] += 2.5  # so that some insertions take the long line
    target, curated = encode("GCNAUGC"), np.array([-1, 1, 4, -1, 5, -1], dtype=np.int32)
    everything = [np.array(each, dtype=np.int32) for each in all_matches(6, 7)]

    def loss(weights):
        features = Features.of(model._counts, model.structure, priors)
        profile = Scores.of(features, GraphNetwork(weights, features).outputs).profile(
            model.structure, "auto"
        )
        log_z = np.logaddexp.reduce([profile.score(target, matches) for matches in everything])
        return log_z - profile.score(target, curated)

    example = Example(model._counts, model.structure, [target], [curated])
    gradient = loss_gradient(example, priors, weights, _core.Budget(1e8), Pruning(1, 0, 0, 1e9))
    direction = rng.normal(0, 1e-6, SHAPES[name])
    above, below = (loss({**weights, name: weights[name] + sign * direction}) for sign in (1, -1))
    assert abs(above - below) > 1e-9
    assert np.vdot(gradient[name], direction) == pytest.approx((above - below) / 2, rel=1e-3)


def test_a_mixture_is_recovered_from_its_samples():
    rng = np.random.default_rng(0)
    alphas = np.array([[8, 1, 1], [1, 1, 6]])
    shares = [rng.dirichlet(alphas[int(rng.random() < 0.3)]) for _ in range(1500)]
    mixture = fit_mixture(rng.multinomial(20, shares).astype(float), 2, rng, rounds=200)
    order = mixture.weights.argsort()[::-1]
    assert mixture.weights[order] == pytest.approx([0.7, 0.3], abs=0.05)
    assert mixture.alphas[order] == pytest.approx(alphas, rel=0.25)


def test_training_makes_unseen_curated_alignments_likelier():
    families = [family(KNOT, seed=seed, rate=0.7) for seed in range(6)]
    unseen = [family(KNOT, seed=seed, rate=0.7) for seed in range(90, 96)]

    def log_probability(scoring):
        total = 0
        for seed in unseen:
            query, *targets = seed.sequences()
            found = align(query, targets, scoring=scoring)
            for each, row in zip(found, seed.rows[1:], strict=True):
                total += score_alignment(query, seed.rows[0], row, scoring=scoring)
                total -= each.log_partition
        return total

    before, after = (train_scoring(families, steps=steps) for steps in (0, 60))
    assert log_probability(after) > log_probability(before)


def test_the_command_writes_parameters_that_align_reads(run, write, tmp_path):
    data = write("".join(stockholm(family(KNOT, seed=seed)) for seed in range(2)))
    paths = [tmp_path / f"{threads}.json" for threads in (1, 2)]
    for threads, path in enumerate(paths, 1):
        assert (
            run("train", "scoring", data, "--steps", 3, "--threads", threads, "-o", path).status
            == 0
        )
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert "2 families" in read_scoring(paths[0]).description
    own, shipped = (
        run("align", data, data, "--format", "json", "--scoring", name).records()[0]["score"]
        for name in (paths[0], "default")
    )
    assert own != shipped


def test_nothing_to_train_on():
    with pytest.raises(InputError, match="nothing to train on"):
        train_scoring([family(KNOT, rows=1)])


def test_too_little_memory_is_an_error_and_not_other_parameters():
    with pytest.raises(InputError, match="needs max_memory"):
        train_scoring([family(KNOT)], steps=1, max_memory="1M")
