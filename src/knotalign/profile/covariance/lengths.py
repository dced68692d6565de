"""The lengths of the sequences that a covariance model emits (Nawrocki and Eddy 2007)."""

import numpy as np
from numpy.typing import NDArray

from knotalign.profile.covariance.model import IL, IR, ML, MP, MR, B, E, S, States
from knotalign.profile.profile import Floats

_TAIL = 1e-7  # the chance of a sequence longer than ``max_length``: cmbuild's --betaW
_EMITTED = {MP: 2, ML: 1, MR: 1, IL: 1, IR: 1}


def max_length(states: States, transitions: Floats) -> int:
    """Infernal's W, the longest hit to look for."""
    size = 1 << int(0.7 * len(states.kind) + 60).bit_length()  # about three states to a position
    while True:
        tails = np.cumsum(length_probabilities(states, transitions, size)[::-1])[::-1]
        longest = int((tails > _TAIL).sum()) - 1
        if longest < 0.8 * size:
            return max(longest, 1)
        size *= 2


def length_probabilities(states: States, transitions: Floats, size: int) -> Floats:
    """The chance of each length, modulo ``size``.

    A state's generating function is z^emitted times the mean of its children's, and a
    bifurcation's is the product of two. It is taken at the roots of unity and transformed back.
    """
    z = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    powers = np.ones_like(z), z, z * z
    # No state leads further ahead than nine, so a short ring of rows holds all that is needed.
    ahead = np.zeros((10, len(z)), dtype=complex)
    count = len(states.kind)
    shares = np.zeros((count, len(ahead)))
    every = np.arange(count)
    shares[every[:, None], (states.first_child[:, None] + np.arange(6)) % len(ahead)] = transitions
    loops = shares[every, every % len(ahead)] * (states.first_child == every)
    starts: list[NDArray[np.complex128]] = []
    for state, kind in reversed(list(enumerate(states.kind.tolist()))):
        own = ahead[state % len(ahead)]
        if kind == E:
            own[:] = 1
        elif kind == B:
            own[:] = starts.pop() * starts.pop()
        else:
            if loops[state]:
                own[:] = 0
            own[:] = (shares[state] @ ahead.view(float)).view(complex)
            if kind == S:
                starts.append(own.copy())
            elif kind in (IL, IR):
                own *= z / (1 - loops[state] * z)
            elif kind in _EMITTED:
                own *= powers[_EMITTED[kind]]
    return np.fft.irfft(ahead[0], size)
