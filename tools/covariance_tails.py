"""The tails of a covariance model's scores on random sequence, fitted to features of the model."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import knotalign
from benchmarks.covariance import is_held_out, rfam_seeds
from knotalign import _core
from knotalign.methods.search.covariance import tails
from knotalign.methods.search.covariance.inside import CovarianceScorer, Pass
from knotalign.profile.covariance.build import covariance_model
from knotalign.support.stored import header

# All were set by hand, to make the run take about three minutes.
RESIDUES = 24_000  # for each family and mode
SHORT_FAMILIES, LONG_FAMILIES = 16, 4  # one in so many is simulated
LONG = 300  # columns
MOST_ROWS, MOST_COLUMNS = 300, 2500
FAMILIES = 137  # the first so many of those
KEPT = 8  # hits of each simulation
FITTED = 3  # the best so many hits are taken to lie in the tail
SCREEN = [Pass(6, 1000, 0)]


class Simulation(NamedTuple):
    megabases: float
    bits: list  # the best hits, falling; -inf where a window had none


def families():
    """Each chosen family's covariance model, and whether it is held out."""
    for number, seed in enumerate(rfam_seeds()):
        chosen = number % (LONG_FAMILIES if seed.length > LONG else SHORT_FAMILIES) == 0
        if chosen and len(seed.rows) <= MOST_ROWS and seed.length <= MOST_COLUMNS:
            yield covariance_model(knotalign.build(seed, evalues=False)), is_held_out(seed)


def simulate(cm, glocal, rng):
    """A narrow band ranks random windows, and the best of them are scored in earnest.

    A window counts only the hits centred away from its edges, which could cut them short.
    """
    budget = _core.Budget(2**32)
    edge, middle = cm.length // 2 + 10, 3 * cm.length // 2 + 40
    count = max(RESIDUES // middle, 2 * KEPT)
    windows = np.uint8(1) << rng.integers(4, size=(count, middle + 2 * edge), dtype=np.uint8)

    def central(scorer, chosen, floor):
        found = scorer.envelopes([(each, False, False) for each in chosen], floor, -np.inf, budget)
        return [
            [hit.bits for hit in hits if 0 <= (hit.start + hit.end) / 2 - edge < middle]
            for hits in found
        ]

    screen = CovarianceScorer(cm, glocal, passes=SCREEN)
    probe = (
        screen.envelopes(
            [(each, False, False) for each in windows[:3]], -2 * cm.length - 50, -np.inf, budget
        )
        if glocal
        else []
    )
    floor = min((max(hit.bits for hit in hits) for hits in probe if hits), default=0) - 1
    rough = np.array([max(bits, default=-np.inf) for bits in central(screen, windows, floor)])
    order = np.argsort(-rough, kind="stable")[: KEPT + KEPT // 2]
    floor = max(floor, rough[order[KEPT - 1]] - 0.5)
    found = [
        x for bits in central(CovarianceScorer(cm, glocal), windows[order], floor) for x in bits
    ]
    return Simulation(count * middle / 1e6, sorted(found + [-math.inf] * KEPT, reverse=True)[:KEPT])


def fit(examples, glocal):
    """The likeliest weights, if each family's best hits arrive as a Poisson process."""
    simulated = [(CovarianceScorer(cm, glocal).features(), run) for cm, run in examples]
    rows = [(row, run) for row, run in simulated if math.isfinite(run.bits[FITTED - 1])]
    values = np.array([row for row, _ in rows])
    bits = np.array([run.bits[:FITTED] for _, run in rows])
    log_mb = np.log([run.megabases for _, run in rows])
    size, sloped = values.shape[1], 5 if glocal else 1

    def loss(weights):
        log_slope = values[:, :sloped] @ weights[size:]
        below = (values @ weights[:size])[:, None] - bits
        log_e = log_mb[:, None] + np.exp(log_slope)[:, None] * below
        return np.exp(log_e[:, -1]).sum() - (log_e + log_slope[:, None]).sum()

    start = np.linalg.lstsq(values, bits[:, 0], rcond=None)[0]
    weights = minimize(loss, [*start, -1.5, *[0] * (sloped - 1)]).x
    excesses = []
    for row, run in simulated:
        tail = tails.tail_of(row, np.append(weights, [tails.KNEE_HITS, 1]))
        knee = tail.score_for(tails.KNEE_HITS, 1)
        excesses += [tail.slope * (x - knee) for x in run.bits if x >= knee]
    hits = len(excesses) / sum(run.megabases for _, run in simulated)
    return np.append(weights, [hits, 1 / np.mean(excesses)])


def fit_tails(runs=None):
    """``runs`` has each family's model, whether it is held out, and its two simulations."""
    if runs is None:
        runs = []
        for number, (cm, held_out) in enumerate(islice(families(), FAMILIES)):
            rng = np.random.default_rng(number)
            runs.append((cm, held_out, simulate(cm, False, rng), simulate(cm, True, rng)))
    record = header(tails.KIND, tails.VERSION)
    for glocal, mode in enumerate(tails.MODES):
        examples = [(cm, both[glocal]) for cm, held_out, *both in runs if not held_out]
        record[mode] = fit(examples, bool(glocal)).round(4).tolist()
    return record
