"""What is asked of an alignment run, checked in one place."""

import math
from dataclasses import dataclass

from knotalign.support.errors import InputError


def check_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{option} must be one of {', '.join(choices)}, not {value!r}")


def check_limits(options: object, **limits: tuple[float, float]) -> None:
    for name, (low, high) in limits.items():
        value = getattr(options, name)
        if value is not None and not low <= value <= high:
            raise InputError(f"{name} must lie between {low:,} and {high:,}, not {value}")


@dataclass(frozen=True)
class Options:
    """See ``knotalign.align`` for the meaning of each field."""

    decode: str
    exact: bool
    bound: bool
    band: int | None
    best: int | None
    within: float | None
    samples: int | None
    temperature: float
    gamma: float
    confidence: bool
    posteriors: bool
    seed: int

    def __post_init__(self) -> None:
        check_choice("decode", self.decode, ("optimal", "mea"))
        check_limits(
            self,
            band=(0, 10**9),
            best=(1, 10**9),
            within=(0, math.inf),
            samples=(1, 10**9),
            temperature=(1e-6, 1e9),
            gamma=(1e-6, 1e6),
            seed=(0, 2**64 - 1),
        )
        if self.lists and self.samples:
            raise InputError("ask for samples, or for the best alignments, but not for both")
        if self.lists and self.decode == "mea":
            raise InputError("best and within rank by score, so they need decode 'optimal'")

    @property
    def lists(self) -> bool:
        """Whether a ranked list is wanted, and not just one alignment."""
        return self.best is not None or self.within is not None

    @property
    def ranks(self) -> bool:
        """Whether the alignments reported are the best ones by score."""
        return self.decode == "optimal" and not self.samples

    @property
    def reports_sums(self) -> bool:
        return not self.ranks or self.posteriors
