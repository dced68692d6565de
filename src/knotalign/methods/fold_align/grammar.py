"""Consan's pair grammar (Dowell 2004, ch. 4): G8 with a pair HMM in every loop.

With ``m`` a match, ``x`` and ``y`` a residue of one sequence against a gap, and ``(P)`` a pair that
both sequences form, the rules and the names of their tied transitions are::

    S  -> m S  | x Lx | y Ly | T | end                 S.match  S.gap  S.stems  S.end
    Lx -> m S  | x Lx        | T | end                 L.match  L.gap  L.stems  L.end
    T  -> T m  | Rx x | Ry y | (P) | T (P)             T.match  T.gap  T.stem   T.branch
    Rx -> T m  | Rx x        | (P) | T (P)             R.match  R.gap  R.stem   R.branch
    P  -> (P)  | N                                     P.stack  P.loop
    N  -> m S  | T m  | x Lx | y Ly | Rx x | Ry y | T (P)      N.left  N.right  N.gap  N.branch

Ly and Ry mirror Lx and Rx. A structural alignment has one derivation, or none if it leaves
residues of both sequences unmatched between the same two matches or has an empty hairpin.
"""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.fold_align.hmm import PairHmm, hmm_from_json, hmm_to_json
from knotalign.rna.alphabet import SHARES
from knotalign.support.errors import InputError
from knotalign.support.stored import check_header, header, stored_array, stored_value

Floats = NDArray[np.float64]

TRANSITIONS = (
    *("S.match", "S.gap", "S.stems", "S.end"),
    *("L.match", "L.gap", "L.stems", "L.end"),
    *("T.match", "T.gap", "T.stem", "T.branch"),
    *("R.match", "R.gap", "R.stem", "R.branch"),
    *("P.stack", "P.loop"),
    *("N.left", "N.right", "N.gap", "N.branch"),
)
TIED_RULES = np.array([{"S.gap": 2, "T.gap": 2, "N.gap": 4}.get(name, 1) for name in TRANSITIONS])
"""How many rules of one nonterminal share each transition."""
SIBLINGS = np.array([[x[0] == y[0] for x in TRANSITIONS] for y in TRANSITIONS], dtype=float)
"""Whether two transitions leave the same nonterminal."""

_KIND = "pair-grammar"
_VERSION = 1
_TOLERANCE = 1e-3  # how far from 1 the probabilities in a file may sum; set by hand


@dataclass(frozen=True, eq=False)
class PairGrammar:
    """The probabilities of the pair grammar, and the pair HMM that finds its pins and envelopes.

    ``singles`` emits a base against a gap, and ``loops[x, y]`` a match. ``stems[4 x + x', 4 y +
    y']`` emits x paired with x' over y paired with y'. Both tables are symmetric.
    """

    transitions: Floats
    singles: Floats
    loops: Floats
    stems: Floats
    hmm: PairHmm

    def __post_init__(self) -> None:
        for name in ("transitions", "singles", "loops", "stems"):
            table = np.array(getattr(self, name), dtype=np.float64)
            table.flags.writeable = False
            object.__setattr__(self, name, table)
            total = SIBLINGS @ (TIED_RULES * table) if name == "transitions" else table.sum()
            if not ((table > 0).all() and (abs(total - 1) < _TOLERANCE).all()):
                raise InputError(f"the pair grammar's {name} must be positive and sum to 1")
            if not np.allclose(table, table.T):
                raise InputError(f"the pair grammar's {name} must be symmetric")

    @cached_property
    def loop_odds(self) -> Floats:
        """The log odds of a match against two singles, by residue codes."""
        return _log_odds(self.loops, self.singles, SHARES)

    @cached_property
    def stem_odds(self) -> Floats:
        """The log odds of a consensus pair against four singles, by ``16 * code + code``."""
        background = np.outer(self.singles, self.singles).ravel()
        return _log_odds(self.stems, background, np.kron(SHARES, SHARES))


def _log_odds(joint: Floats, background: Floats, shares: Floats) -> Floats:
    shares = shares + (shares.sum(axis=1, keepdims=True) == 0)  # no sequence holds the gap's code
    alone = shares @ background
    return np.asarray(np.log(shares @ joint @ shares.T / np.outer(alone, alone)))


@cache
def edge_transitions() -> Floats:
    """Whether each edge of the kernel's automaton takes each transition."""
    edges = [rules.split() for rules in _core.pair_grammar_edges()]
    return np.array([[name in rules for name in TRANSITIONS] for rules in edges], dtype=float)


@cache
def shipped() -> PairGrammar:
    """The parameters that ``python -m tools.train pair-grammar`` makes."""
    path = Path(__file__).with_name("pair_grammar.json")
    return pair_grammar_from_json(json.loads(path.read_bytes()))


def pair_grammar_to_json(grammar: PairGrammar) -> dict[str, Any]:
    return header(_KIND, _VERSION) | {
        "transitions": dict(zip(TRANSITIONS, grammar.transitions.tolist(), strict=True)),
        "singles": grammar.singles.tolist(),
        "loops": grammar.loops.tolist(),
        "stems": grammar.stems.tolist(),
        "hmm": hmm_to_json(grammar.hmm),
    }


def pair_grammar_from_json(record: Any) -> PairGrammar:
    check_header(record, _KIND, _VERSION)
    named = stored_value(record, "transitions", dict)
    transitions = {"transitions": [stored_value(named, name, (int, float)) for name in TRANSITIONS]}
    return PairGrammar(
        stored_array(transitions, ("transitions",), (len(TRANSITIONS),)),
        stored_array(record, ("singles",), (4,)),
        stored_array(record, ("loops",), (4, 4)),
        stored_array(record, ("stems",), (16, 16)),
        hmm_from_json(stored_value(record, "hmm", dict)),
    )
