"""A small graph network that reads a query's features and corrects its scores.

Each layer lets a position see two neighbours along the backbone and its partner. The network runs
once for each query and never sees a target, so alignment remains exact inference in a profile.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from knotalign.learn.network import Network
from knotalign.profile.features import PAIR_FEATURES, POSITION_FEATURES, Features
from knotalign.profile.patterns import BASE_PATTERNS, DOUBLET_PATTERNS, PAIR_PATTERNS, Patterns
from knotalign.profile.profile import Floats

Weights = Mapping[str, Floats]

WIDTH = 32  # hidden units for each position. A wider network fitted new families no better
REACHES = (1, 1, 2, 4)  # how far along the backbone each layer looks; set by hand
_STATE = WIDTH + POSITION_FEATURES

SHAPES = {
    # The last row of each matrix is its bias.
    "input": (POSITION_FEATURES + 1, WIDTH),
    **{f"layer_{depth}": (4 * WIDTH + 1, WIDTH) for depth in range(len(REACHES))},
    "pair_input": (2 * WIDTH + PAIR_FEATURES + 1, WIDTH),
    "bases": (_STATE + 1, 4 + BASE_PATTERNS),
    "ragged": (_STATE + 1, 2),
    "steps": (2 * _STATE + 1, 14),
    "doublets": (2 * _STATE + 1, 16 + DOUBLET_PATTERNS),
    "pairs": (WIDTH + PAIR_FEATURES + 1, 25 + PAIR_PATTERNS),
    "penalties": (1, 3),
}


class Outputs(NamedTuple):
    """``knotalign.profile.scores`` says what each column means."""

    bases: Floats  # (m, 4)
    ragged: Floats  # (m, 2)
    steps: Floats  # (m + 1, 14)
    doublets: Floats  # (m + 1, 16)
    pairs: Floats  # (P, 25)
    penalties: Floats  # (1, 3)


class GraphNetwork(Network):
    """One pass over a query."""

    def __init__(self, weights: Weights, features: Features, *, learns: bool = True) -> None:
        super().__init__(weights, learns=learns)
        self._features = features
        length = len(features.positions)
        # Row ``length`` of a padded state is zero: no neighbour, or no partner.
        partners = np.full(length, length)
        partners[features.left], partners[features.right] = features.right, features.left
        places = np.arange(length)
        self._sources = [
            (
                np.where(places < reach, length, places - reach),
                np.minimum(places + reach, length),
                partners,
            )
            for reach in REACHES
        ]

        hidden = self.forward("input", features.positions, activation="relu")
        for depth, sources in enumerate(self._sources):
            padded = np.vstack([hidden, np.zeros(WIDTH)])
            seen = (padded[source] for source in sources)
            hidden = hidden + self.forward(f"layer_{depth}", hidden, *seen, activation="relu")
        ends = hidden[features.left], hidden[features.right]
        of_pairs = self.forward("pair_input", *ends, features.pairs, activation="relu")
        state = np.pad(np.hstack([hidden, features.positions]), ((1, 1), (0, 0)))
        self.outputs = Outputs(
            self._patterned("bases", state[1:-1]),
            self.forward("ragged", state[1:-1]),
            self.forward("steps", state[:-1], state[1:]),
            self._patterned("doublets", state[:-1], state[1:]),
            self._patterned("pairs", of_pairs, features.pairs),
            self.forward("penalties", np.zeros((1, 0))),
        )

    def _patterned(self, name: str, *parts: Floats) -> Floats:
        """The first columns are scores, and the others weigh the seed's patterns."""
        patterns: Floats = getattr(self._features.patterns, name)
        scores, scales = np.hsplit(self.forward(name, *parts), [patterns.shape[2]])
        return np.asarray(scores + (scales[:, None] @ patterns)[:, 0])

    def gradient(self, slopes: Outputs) -> dict[str, Floats]:
        """The gradient of a loss by the weights, given its gradient by the outputs."""

        def back(name: str, slope: Floats) -> Floats:
            if name in Patterns._fields:
                by_scales = getattr(self._features.patterns, name) @ slope[:, :, None]
                slope = np.hstack([slope, by_scales[:, :, 0]])
            return self.backward(name, slope)

        back("penalties", slopes.penalties)
        of_steps = back("steps", slopes.steps) + back("doublets", slopes.doublets)
        hidden = (back("bases", slopes.bases) + back("ragged", slopes.ragged))[:, :WIDTH]
        hidden = hidden + of_steps[1:, :WIDTH] + of_steps[:-1, _STATE : _STATE + WIDTH]
        of_pairs = back("pair_input", back("pairs", slopes.pairs)[:, :WIDTH])
        np.add.at(hidden, self._features.left, of_pairs[:, :WIDTH])
        np.add.at(hidden, self._features.right, of_pairs[:, WIDTH : 2 * WIDTH])
        for depth in reversed(range(len(REACHES))):
            own, *seen = np.hsplit(back(f"layer_{depth}", hidden), 4)
            padded = np.vstack([hidden + own, np.zeros(WIDTH)])
            for source, slope in zip(self._sources[depth], seen, strict=True):
                np.add.at(padded, source, slope)
            hidden = padded[:-1]
        back("input", hidden)
        return self.gradients
