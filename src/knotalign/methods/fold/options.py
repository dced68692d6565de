"""What is asked of a folding run, checked in one place."""

from dataclasses import dataclass

from knotalign.methods.align.options import check_choice, check_limits
from knotalign.methods.fold.constraints import Constraint
from knotalign.methods.fold.result import Method
from knotalign.support.errors import InputError


@dataclass(frozen=True)
class Options:
    """See ``knotalign.fold`` for the meaning of each field."""

    decode: str | None = None
    gamma: float | None = None
    knots: bool = False
    samples: int | None = None
    given: bool = False
    posteriors: bool = False
    constraint: Constraint | None = None
    keep_pairs: bool = False
    max_span: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.decode is not None:
            check_choice("decode", self.decode, ("optimal", "mea"))
        check_limits(
            self, gamma=(1e-6, 1e6), samples=(1, 10**9), max_span=(1, 10**9), seed=(0, 2**64 - 1)
        )
        if sum(map(bool, (self.decode, self.samples, self.given))) > 1:
            raise InputError("decode, samples and given each choose the structures; use one")
        if self.gamma is not None and self.method != "mea":
            raise InputError("gamma is for decode 'mea' alone")
        if self.knots and (self.samples or self.given):
            raise InputError("a grammar gives knots no probability, so not with samples or given")
        if self.keep_pairs and (self.constraint or self.given):
            raise InputError("keep_pairs goes with neither a constraint nor given")

    @property
    def method(self) -> Method:
        if self.samples or self.given:
            return "sample" if self.samples else "given"
        return "optimal" if self.decode == "optimal" else "mea"
