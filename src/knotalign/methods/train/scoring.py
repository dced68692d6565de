"""``knotalign.train_scoring``: conditional maximum likelihood of curated alignments."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from knotalign import _core
from knotalign.engine.pruning import Pruning
from knotalign.learn.network import random_layers
from knotalign.learn.optimiser import Adam, clipped_sums
from knotalign.methods.train.examples import Example, Family
from knotalign.methods.train.options import TrainOption
from knotalign.methods.train.priors import estimate_priors
from knotalign.profile.blend import TUNED_BLEND
from knotalign.profile.dirichlet import DirichletMixture, Priors
from knotalign.profile.features import Features
from knotalign.profile.model import as_model
from knotalign.profile.network import SHAPES, GraphNetwork, Outputs, Weights
from knotalign.profile.profile import Floats, Profile
from knotalign.profile.scores import Scores
from knotalign.profile.trained import TrainedScoring
from knotalign.rna.alignment import Alignment
from knotalign.rna.alphabet import ungapped
from knotalign.support.errors import InputError, phrase, warn
from knotalign.support.executor import ordered_map, thread_count
from knotalign.support.options import Shared
from knotalign.support.sizes import OVERHEAD_BYTES, format_size, table_bytes

# These were set by hand.
_EXAMPLES_PER_STEP = 4  # queries in one batch
_LEARNING_RATE = 5e-3  # the peak of the optimiser's rate
# Factors on that rate for the output layers.
_RATE_SCALES = {**dict.fromkeys(Outputs._fields, 0.25), "penalties": 3}
_LONGEST = 700  # the greatest mean length of a family's rows, which bounds a step's time
_DECIMALS = 5  # kept of each stored parameter
_PRUNING = Pruning(1, 1e-7, 3e-3, 3e3)  # the pruning of each target's alignments in training

# The corrections before any training: typical gap scores, in the order of the network's outputs.
_FIRST_BIASES: dict[str, list[float]] = {
    "steps": [0, 0, 0, 0, -0.7, -3.5, 0, -2.5, 0, -3, -2, -2, -2.5, -2.5],
    "penalties": [-1, -5, 0],
}


def train_scoring(
    families: Iterable[Alignment],
    *,
    steps: int = TrainOption.steps.default,
    seed: int = 0,
    threads: int | None = None,
    max_memory: int | str = Shared.max_memory.default,
    on_progress: Callable[[int], None] | None = None,
) -> TrainedScoring:
    """Learn priors and scores from alignments with a consensus structure.

    Each step draws a few queries and held-out targets from the families, and moves the network's
    weights to raise the probability of the targets' curated alignments (Lafferty et al. 2001).
    The result depends on ``seed`` but not on ``threads``.
    """
    TrainOption.check(locals())
    workers, memory_bytes = thread_count(threads), table_bytes(max_memory)
    rng = np.random.default_rng(seed)
    seeds = _usable(list(families))
    priors = estimate_priors(map(as_model, seeds), rng)
    sources = [Family(each, rng) for each in seeds]
    interest = np.array([source.interest for source in sources])
    weights = first_weights(rng)

    def batches() -> Iterator[list[dict[str, Floats]]]:
        for step in range(steps):
            chosen = rng.choice(len(sources), _EXAMPLES_PER_STEP, p=interest / interest.sum())
            examples = [sources[index].draw(rng) for index in chosen]
            budget = _core.Budget(memory_bytes)
            work = partial(loss_gradient, priors=priors, weights=weights, budget=budget)
            yield list(ordered_map(work, examples, workers, budget.cancel))
            if on_progress is not None:
                on_progress(step + 1)

    optimiser = Adam(
        _LEARNING_RATE, steps, warmup=50, epsilon=1e-6, soap=True, rate_scales=_RATE_SCALES
    )
    # Clipped, so that one badly curated family does not outweigh the others.
    optimiser.minimise(weights, clipped_sums(batches()))
    return TrainedScoring(
        Priors(**{name: _rounded(mixture) for name, mixture in vars(priors).items()}),
        {name: values.round(_DECIMALS) for name, values in weights.items()},
        f"trained on {len(seeds)} families for {steps} steps with seed {seed}",
        TUNED_BLEND,
    )


def _usable(families: list[Alignment]) -> list[Alignment]:
    def usable(family: Alignment) -> bool:
        lengths = [len(row) for row in map(ungapped, family.rows) if row]
        return (
            family.structure is not None
            and len(lengths) > 1
            and sum(lengths) <= _LONGEST * len(lengths)
        )

    kept = [family for family in families if usable(family)]
    wanted = f"a consensus structure and at least two rows of up to {_LONGEST} nt"
    if not kept:
        raise InputError(f"there is nothing to train on: no alignment has {wanted}")
    if len(kept) < len(families):
        names = [family.name or "unnamed" for family in families if not usable(family)]
        warn(f"left out {len(names)} alignments that do not have {wanted}: {', '.join(names[:10])}")
    return kept


def _rounded(mixture: DirichletMixture) -> DirichletMixture:
    weights = np.maximum(mixture.weights.round(_DECIMALS), 10.0**-_DECIMALS)
    return DirichletMixture(weights, mixture.alphas.round(_DECIMALS))


def first_weights(rng: np.random.Generator) -> dict[str, Floats]:
    """Random hidden layers under output layers that leave the probabilistic profile as it is."""
    weights = random_layers(SHAPES, rng)
    for name in Outputs._fields:
        weights[name][:] = 0
        weights[name][-1] = _FIRST_BIASES.get(name, 0)
    return weights


def loss_gradient(
    example: Example,
    priors: Priors,
    weights: Weights,
    budget: _core.Budget,
    pruning: Pruning = _PRUNING,
) -> dict[str, Floats]:
    """The gradient of the negative log-probability of an example's curated alignments."""
    features = Features.of(example.counts, example.structure, priors)
    applied = GraphNetwork(weights, features)
    scores = Scores.of(features, applied.outputs)
    profile = scores.profile(example.structure, "auto")
    lengths = [len(target) for target in example.targets]
    batch = _core.Batch(profile.compile(), np.concatenate(example.targets), lengths, -1, [], budget)
    pruning.apply(batch, example.structure.length)
    emissions, steps, pairs, doublets = batch.surplus_counts(
        np.array(example.matches, dtype=np.int32)
    )
    if needed := max(outcome[3] for outcome in batch.outcomes()):
        raise InputError(
            phrase(
                "training needs {} or more",
                Shared.max_memory.set_to(format_size(int(needed) + OVERHEAD_BYTES)),
            )
        )
    by_profile = Profile(
        example.structure,
        emissions.reshape(profile.emissions.shape),
        steps.reshape(profile.steps.shape),
        pairs.reshape(profile.pair_scores.shape),
        doublets.reshape(len(profile.steps), -1)[:, :16],
    )
    return applied.gradient(scores.slopes(applied.outputs, by_profile))
