"""A covariance model (Eddy and Durbin 1994), with its nodes and states in Infernal's order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.engine.bands import ProfileHmm
from knotalign.support.errors import InputError

NODE_NAMES = ("BIF", "MATP", "MATL", "MATR", "BEGL", "BEGR", "ROOT", "END")
BIF, MATP, MATL, MATR, BEGL, BEGR, ROOT, END = range(8)
STATE_NAMES = ("D", "MP", "ML", "MR", "IL", "IR", "S", "E", "B")
D, MP, ML, MR, IL, IR, S, E, B = range(9)
NODE_STATES = (
    (B,), (MP, ML, MR, D, IL, IR), (ML, D, IL), (MR, D, IR), (S,), (S, IL), (S, IL, IR), (E,),
)  # fmt: skip
"""The states of each kind of node. A parse uses exactly one of those that do not insert."""

_STATES = np.array([[*states, *[-1] * (6 - len(states))] for states in NODE_STATES])
_INSERTS = np.isin(_STATES, (IL, IR)).sum(axis=1)
_SPLITS = (_STATES >= 0).sum(axis=1) - _INSERTS

Integers = NDArray[np.int64]
Probabilities = NDArray[np.float32]


class States(NamedTuple):
    """For each state: its kind, its node, and the run of states that it leads to."""

    kind: Integers
    node: Integers
    first_child: Integers
    children: Integers  # none for B and E


def guide_tree(partners: Sequence[int]) -> NDArray[np.uint8]:
    """The nodes, in preorder, for nested pairs; ``partners`` has -1 where there is none.

    As in Infernal, MATL is preferred to MATR, and a bifurcation splits as evenly as it can.

    >>> [NODE_NAMES[node] for node in guide_tree([-1, 3, -1, 1, -1])]
    ['ROOT', 'MATL', 'MATR', 'MATP', 'MATL', 'END']
    """
    nodes = []
    waiting = [(ROOT, 0, len(partners) - 1)]
    while waiting:
        start, i, j = waiting.pop()
        nodes.append(start)
        while i <= j and (partners[i] in (-1, j) or partners[j] < 0):
            node = MATL if partners[i] < 0 else MATR if partners[j] < 0 else MATP
            nodes.append(node)
            i, j = i + (node != MATR), j - (node != MATL)
        nodes.append(END if i > j else BIF)
        if i <= j:
            cuts = [partners[i] + 1]
            while True:
                stem = next(k for k in range(cuts[-1], j) if partners[k] >= 0)
                if partners[stem] == j:
                    break
                cuts.append(partners[stem] + 1)
            cut = min(cuts, key=lambda k: abs((k - i) - (j - k + 1)))
            waiting += [(BEGR, cut, j), (BEGL, i, cut - 1)]
    return np.array(nodes, dtype=np.uint8)


def node_positions(nodes: NDArray[np.uint8]) -> Integers:
    """Each node's left and right position, or -1. Refuses nodes that are no guide tree."""
    try:
        return _core.guide_tree_positions(nodes).reshape(-1, 2)
    except ValueError as error:
        raise InputError(str(error)) from None


def states_of(nodes: NDArray[np.uint8]) -> States:
    node, rank = np.nonzero(_STATES[nodes] >= 0)
    kind = _STATES[nodes[node], rank]
    splits, inserts = _SPLITS[nodes][node], _INSERTS[nodes][node]
    skipped = np.maximum(rank, splits)
    children = splits + inserts - skipped + np.roll(_SPLITS[nodes], -1)[node]
    children[kind >= E] = 0
    return States(kind, node, np.arange(len(kind)) - rank + skipped, children)


@dataclass(frozen=True, eq=False)
class CovarianceModel:
    """The probabilities of a model of nested pairs, before it is configured for local alignment.

    ``transitions[state]`` leads to the state's children, in order, and is padded with zeros.
    ``emissions[state]`` counts for ML, MR, IL and IR. ``pair_probabilities`` has a row for each
    MATP node, indexed by ``4 * left + right``. ``columns`` has each position's column in the
    seed, from 0, and ``max_length`` is Infernal's W.

    ``tails`` is empty unless the model was calibrated. Then it has a row for local and one for
    glocal scores: the slope of log E for each bit, and the score that chance reaches once in 1 Mb.
    """

    nodes: NDArray[np.uint8]
    transitions: Probabilities
    emissions: Probabilities
    pair_probabilities: Probabilities
    columns: NDArray[np.int32]
    max_length: int
    # The defaults are Infernal's.
    local_begin: float = 0.05
    local_end: float = 0.05
    local_end_loop: float = 0.94
    null3_omega: float = 1 / 65536
    background: Probabilities = field(default_factory=lambda: np.full(4, 0.25, np.float32))
    tails: NDArray[np.float64] = field(default_factory=lambda: np.zeros((0, 2)))

    def __post_init__(self) -> None:
        for name, kind in _TYPES.items():
            object.__setattr__(self, name, np.ascontiguousarray(getattr(self, name), dtype=kind))

    @property
    def length(self) -> int:
        """The number of consensus positions."""
        return len(self.columns)

    @cached_property
    def positions(self) -> Integers:
        return node_positions(self.nodes)

    @property
    def pairs(self) -> Integers:
        """The two positions of each row of ``pair_probabilities``."""
        return np.compress(self.nodes == MATP, self.positions, axis=0)

    def hmm(self) -> ProfileHmm:
        """The profile HMM with the same marginal probabilities (Weinberg and Ruzzo 2006)."""
        table = _core.covariance_hmm(self.compiled()).reshape(-1, 11)
        return ProfileHmm(table[:-1, 7:], table[:, :7])

    def compiled(self) -> _core.CovarianceModel:
        return _core.CovarianceModel(
            self.nodes, self.transitions, self.emissions, self.pair_probabilities, self.background
        )

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {name: getattr(self, name) for name in _TYPES}
        return arrays | {"settings": np.array([getattr(self, name) for name in _SETTINGS], float)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        """The inverse of ``to_arrays``. The arrays may have been flattened, or be lists."""
        try:
            values = {name: np.asarray(arrays[name], kind) for name, kind in _TYPES.items()}
            shaped: dict[str, Any] = {
                name: array.reshape(-1, *_ROWS.get(name, ())) for name, array in values.items()
            }
            settings = dict(zip(_SETTINGS, map(float, arrays["settings"]), strict=True))
            shaped.update(settings, max_length=int(settings["max_length"]))
            model = cls(**shaped)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError("a table of the covariance model is missing or damaged") from None
        model.check()
        return model

    def check(self) -> None:
        """Raise ``InputError`` unless the tables fit the guide tree and hold probabilities."""
        try:
            length = self.compiled().length
        except ValueError as error:
            raise InputError(str(error)) from None
        if length != self.length or self.columns[0] < 0 or (np.diff(self.columns) <= 0).any():
            raise InputError("the covariance model's positions do not map to rising columns")
        if self.max_length < 1 or not all(0 <= getattr(self, name) < 1 for name in _SETTINGS[1:]):
            raise InputError("a setting of the covariance model is out of range")
        if len(self.tails) and not (
            len(self.tails) == 2 and np.isfinite(self.tails).all() and self.tails[:, 0].min() > 0
        ):
            raise InputError("the covariance model's E-value parameters are out of range")


_TYPES = {
    "nodes": np.uint8,
    "transitions": np.float32,
    "emissions": np.float32,
    "pair_probabilities": np.float32,
    "columns": np.int32,
    "background": np.float32,
    "tails": np.float64,
}
_ROWS = {"transitions": (6,), "emissions": (4,), "pair_probabilities": (16,), "tails": (2,)}
_SETTINGS = [each.name for each in fields(CovarianceModel) if each.name not in _TYPES]
