"""Dirichlet mixtures fitted to the columns of many families."""

from collections.abc import Iterable

import numpy as np
from scipy.special import digamma

from knotalign.profile.dirichlet import DirichletMixture, Priors
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats
from knotalign.rna.structure import pair_ends

# These were set by hand.
# The components of each Dirichlet mixture.
_COMPONENTS = {"bases": 9, "pairs": 11, "after_match": 4, "after_deletion": 3}
_MOST_COLUMNS = 6000  # columns sampled to fit one mixture
_MOST_ROWS = 20  # the most rows that a seed counts as, since they are far from independent


def estimate_priors(models: Iterable[Model], rng: np.random.Generator) -> Priors:
    columns: dict[str, list[Floats]] = {name: [] for name in _COMPONENTS}
    for model in models:
        for name, gathered in columns.items():
            shares = getattr(model._counts, name)
            if name == "bases":
                shares = np.delete(shares, np.concatenate(pair_ends(model.structure)), axis=0)
            gathered.append(shares[shares.any(axis=1)] * min(model._counts.rows, _MOST_ROWS))
    return Priors(
        **{
            name: fit_mixture(
                rng.permutation(np.vstack(each))[:_MOST_COLUMNS], _COMPONENTS[name], rng
            )
            for name, each in columns.items()
        }
    )


def fit_mixture(
    counts: Floats, components: int, rng: np.random.Generator, rounds: int = 60
) -> DirichletMixture:
    """Expectation-maximisation, with the fixed-point update of Minka (2000)."""
    # A few made-up columns keep every outcome possible, however little data there is.
    counts = np.vstack([counts, np.eye(counts.shape[1]), np.ones(counts.shape[1])])
    shares = counts / counts.sum(axis=1, keepdims=True)
    centres = [shares.mean(axis=0)]
    for _ in range(components - 1):  # spread out, as in k-means++
        distances = np.min([((shares - centre) ** 2).sum(axis=1) for centre in centres], axis=0)
        centres.append(rng.choice(shares, p=(distances + 1e-9) / (distances + 1e-9).sum()))
    mixture = DirichletMixture(np.full(components, 1 / components), 3 * np.array(centres) + 0.1)
    for _ in range(rounds):
        owned = mixture.responsibilities(counts) + 1e-9
        alphas, totals = mixture.alphas, mixture.alphas.sum(axis=1)
        above = np.einsum("nc,nco->co", owned, digamma(counts[:, None] + alphas) - digamma(alphas))
        below = (owned * (digamma(counts.sum(axis=1)[:, None] + totals) - digamma(totals))).sum(0)
        mixture = DirichletMixture(
            owned.mean(axis=0), np.clip(alphas * above / below[:, None], 2e-3, 200)
        )
    return mixture
