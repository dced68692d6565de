"""Dirichlet priors under which our counts of a seed give the probabilities that cmbuild gives."""

from collections import defaultdict

import numpy as np
from scipy.optimize import least_squares
from scipy.special import digamma

from benchmarks.covariance import is_held_out, rfam_seeds
from benchmarks.infernal import covariance_models
from knotalign.profile.covariance import priors
from knotalign.profile.covariance.counts import ParseCounts
from knotalign.profile.covariance.model import ML, MR
from knotalign.profile.dirichlet import DirichletMixture
from knotalign.support.stored import header

# All were set by hand.
EXAMPLES = 12  # a seed is used if it has a transition prior with fewer counted examples than this
FAMILIES = 100  # and so are the first so many with pairs, and a quarter as many without
LONGEST = 700  # columns, to keep cmbuild quick
EMISSIONS = 700  # examples for each mixture
MOST_COMPONENTS = 11
STEPS = 40  # of descent, for each added component
CLOSE_ENOUGH = 5e-4  # in nats: little more than the rounding of a model file


def training_seeds():
    seen = defaultdict(int)
    for seed in rfam_seeds():
        if is_held_out(seed) or seed.length > LONGEST:
            continue
        counts = ParseCounts.of(seed)
        kind = "paired" if len(counts.pairs) else "unpaired"
        contexts = priors.contexts(counts)
        shown = [(kind, each) for each in set(contexts[counts.transitions.any(axis=1)].tolist())]
        wanted = FAMILIES if kind == "paired" else FAMILIES // 4
        if seen[kind] < wanted or any(seen[key] < EXAMPLES for key in shown):
            for key in (kind, *shown):
                seen[key] += 1
            yield seed, counts


def examples():
    """For each prior, rows of counts beside cmbuild's probabilities."""
    seeds, all_counts = zip(*training_seeds(), strict=True)
    found = defaultdict(list)
    for counts, (model, effective_rows) in zip(all_counts, covariance_models(seeds), strict=True):
        if not np.array_equal(counts.columns, model.columns) or (counts.nodes != model.nodes).any():
            continue
        kind = "paired" if len(counts.pairs) else "unpaired"
        scale = effective_rows / counts.rows
        single = np.isin(counts.states.kind, (ML, MR)) & counts.emissions.any(axis=1)
        found[kind, "bases"] += zip(
            scale * counts.emissions[single], model.emissions[single], strict=True
        )
        found[kind, "pairs"] += zip(scale * counts.pairs, model.pair_probabilities, strict=True)
        contexts = priors.contexts(counts)
        for state in np.flatnonzero(counts.states.children):
            own = state, slice(counts.states.children[state])
            name = priors.CONTEXT_NAMES[contexts[state]]
            found[kind, name].append((scale * counts.transitions[own], model.transitions[own]))
    return {key: np.array(rows).transpose(1, 0, 2) for key, rows in found.items() if rows}


def fit_dirichlet(counts, probabilities):
    """Outcomes that cmbuild never allows, such as entering a detached state, get 0."""
    allowed = probabilities.any(axis=0)
    counts, logs = counts[:, allowed], np.log(probabilities[:, allowed])

    def errors(log_alphas):
        sums = counts + np.exp(log_alphas)
        return (np.log(sums / sums.sum(axis=1, keepdims=True)) - logs).ravel()

    alphas = np.zeros(len(allowed))
    # A prior that no count ever moves keeps the strength that it starts with: about 1 an outcome.
    fit = least_squares(errors, logs.mean(axis=0) - logs.mean(), loss="soft_l1", f_scale=0.01)
    alphas[allowed] = np.exp(fit.x)
    return alphas


def mixture_of(parameters):
    weights = np.exp(parameters[:, 0] - parameters[:, 0].max())
    return DirichletMixture(weights / weights.sum(), np.exp(parameters[:, 1:]))


def mixture_slopes(parameters, counts):
    """The derivatives of the log posterior means, of shape (rows, outcomes, *parameters.shape)."""
    mixture = mixture_of(parameters)
    alphas, shares = mixture.alphas, mixture.responsibilities(counts)
    sums = counts[:, None] + alphas
    totals = sums.sum(axis=2, keepdims=True)
    means = sums / totals
    mean = np.einsum("rk,rka->ra", shares, means)
    evidence = digamma(sums) - digamma(alphas) - digamma(totals) + digamma(alphas.sum(1))[:, None]
    by_weight = (shares[..., None] * (means - mean[:, None]))[..., None]
    direct = (shares[..., None] / totals)[..., None] * (np.eye(counts.shape[1]) - means[..., None])
    by_alpha = (by_weight * evidence[:, :, None] + direct) * alphas[:, None]
    slopes = np.concatenate([by_weight, by_alpha], axis=3) / mean[:, None, :, None]
    return slopes.transpose(0, 2, 1, 3)


def mixture_errors(parameters, counts, probabilities):
    return np.log(mixture_of(parameters).posterior_mean(counts) / probabilities)


def descend(parameters, counts, probabilities):
    """Least squares in the logs, by the method of Levenberg and Marquardt."""
    damping, misses = 10.0, mixture_errors(parameters, counts, probabilities)
    for _ in range(STEPS):
        slopes = mixture_slopes(parameters, counts).reshape(misses.size, -1)
        curvature, gradient = slopes.T @ slopes, slopes.T @ misses.ravel()
        while damping < 1e6:
            step = np.linalg.solve(curvature + damping * np.eye(len(gradient)), gradient)
            trial = np.clip(parameters - step.reshape(parameters.shape), -12, 14)
            new = mixture_errors(trial, counts, probabilities)
            if np.linalg.norm(new) < np.linalg.norm(misses):
                parameters, misses, damping = trial, new, damping / 4
                break
            damping *= 4
    return parameters, misses


def fit_mixture(counts, probabilities):
    """Add components one by one, each at an example that fits badly, until all fit."""
    rng = np.random.default_rng(0)
    _, distinct = np.unique(counts.round(1), axis=0, return_index=True)
    kept = rng.permutation(distinct)[:EMISSIONS]
    counts, probabilities = counts[kept], probabilities[kept]
    parameters = np.append(0, np.log(probabilities.mean(axis=0)))[None]
    while True:
        parameters, misses = descend(parameters, counts, probabilities)
        if misses.std() < CLOSE_ENOUGH or len(parameters) == MOST_COMPONENTS:
            return mixture_of(parameters)
        centre = (probabilities[(misses**2).sum(axis=1).argmax()] + probabilities.mean(axis=0)) / 2
        added = np.append(parameters[:, 0].max() - 3, np.log(len(centre) * centre))
        parameters = np.vstack([parameters, added])


def fit_priors():
    rounded = np.vectorize(lambda value: float(f"{value:.5g}"))
    record = {"paired": {"transitions": {}}, "unpaired": {"transitions": {}}}
    for (kind, name), rows in sorted(examples().items()):
        if name in ("bases", "pairs"):
            mixture = fit_mixture(*rows)
            record[kind][name] = {key: rounded(x).tolist() for key, x in vars(mixture).items()}
        else:
            record[kind]["transitions"][name] = rounded(fit_dirichlet(*rows)).tolist()
    return header(priors.KIND, priors.VERSION) | record
