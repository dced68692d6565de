"""The Dirichlet priors of covariance models. ``python -m tools.train covariance`` fits them."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from knotalign.profile.covariance.counts import ParseCounts
from knotalign.profile.covariance.model import NODE_NAMES, NODE_STATES, STATE_NAMES, Integers
from knotalign.profile.dirichlet import DirichletMixture
from knotalign.profile.profile import Floats
from knotalign.support.stored import check_header

KIND = "covariance-priors"
VERSION = 1

_CONTEXTS = {
    f"{NODE_NAMES[node]}_{STATE_NAMES[state]} {name}": (node * len(NODE_NAMES) + following) * 6
    + rank
    for node, states in enumerate(NODE_STATES)
    for rank, state in enumerate(states)
    for following, name in enumerate(NODE_NAMES)
}
CONTEXT_NAMES = {number: name for name, number in _CONTEXTS.items()}


def contexts(counts: ParseCounts) -> Integers:
    """For each state, which transition prior it takes: by its node, itself and the next node."""
    nodes, node = counts.nodes.astype(int), counts.states.node
    rank = np.arange(len(node)) - np.searchsorted(node, node)
    return np.asarray((nodes * len(NODE_NAMES) + np.roll(nodes, -1))[node] * 6 + rank)


@dataclass(frozen=True, eq=False)
class CovariancePriors:
    bases: DirichletMixture
    pairs: DirichletMixture
    transitions: Floats  # a Dirichlet for each of ``contexts``, padded with zeros


@cache
def shipped_priors(has_pairs: bool) -> CovariancePriors:
    """As in Infernal, a model with no pairs has priors of its own, like those of a profile HMM."""
    record = json.loads(Path(__file__).with_name("priors.json").read_bytes())
    check_header(record, KIND, VERSION)
    own = record["paired" if has_pairs else "unpaired"]
    transitions = np.zeros((6 * len(NODE_NAMES) ** 2, 6))
    for name, alphas in own["transitions"].items():
        transitions[_CONTEXTS[name], : len(alphas)] = alphas
    bases, pairs = (
        DirichletMixture(np.array(mixture["weights"]), np.array(mixture["alphas"]))
        for mixture in (own["bases"], record["paired"]["pairs"])
    )
    return CovariancePriors(bases, pairs, transitions)
