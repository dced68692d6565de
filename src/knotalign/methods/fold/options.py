"""The options of ``fold``."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, get_args

from knotalign.methods.align.options import GAMMA_LIMITS, Decode
from knotalign.support.errors import InputError, phrase
from knotalign.support.options import Option, OptionTable, Shared

if TYPE_CHECKING:
    from knotalign.methods.fold.constraints import Constraint
    from knotalign.methods.fold.result import Method


class FoldOption(OptionTable):
    grammar = Option(
        "default", "default, G1 to G8, G6S and variants, or a FILE", metavar="NAME", heading="model"
    )

    decode = Option[Decode | None](
        None,
        "most probable, or most accurate (default)",
        choices=get_args(Decode),
        heading="which structures",
    )
    gamma = Option[float | None](
        None,
        "in mea, the weight of pairs; default: aim at F1",
        metavar="G",
        parse=float,
        limits=GAMMA_LIMITS,
    )
    knots = Option(
        False,
        "add crossing stems (a heuristic)",
        label="Pseudoknots",
        menu={"no": "leave out", "yes": "predict (heuristic)"},
    )
    samples = Option[int | None](
        None, "N random structures of each sequence", metavar="N", parse=int, limits=(1, 10**9)
    )
    given = Option(False, "only give the probability of each input structure")
    posteriors = Option(False, "write pair probabilities here, as TSV", metavar="FILE")

    constraint = Option(
        None,
        "brackets pair, x is unpaired, | paired, . free",
        metavar="TEXT",
        heading="constraints",
    )
    keep_pairs = Option(False, "keep the pairs of each input structure")
    max_span = Option[int | None](
        None,
        "no pair spans more than N nt; for long input",
        metavar="N",
        parse=int,
        limits=(1, 10**9),
    )
    threads, max_memory, seed = Shared.threads, Shared.max_memory, Shared.seed


@dataclass(frozen=True)
class Options:
    """See ``knotalign.fold`` for the meaning of each field."""

    decode: str | None = FoldOption.decode.default
    gamma: float | None = FoldOption.gamma.default
    knots: bool = FoldOption.knots.default
    samples: int | None = FoldOption.samples.default
    given: bool = FoldOption.given.default
    posteriors: bool = FoldOption.posteriors.default
    constraint: Constraint | None = FoldOption.constraint.default
    keep_pairs: bool = FoldOption.keep_pairs.default
    max_span: int | None = FoldOption.max_span.default
    seed: int = FoldOption.seed.default

    def __post_init__(self) -> None:
        FoldOption.check(vars(self))
        decode, samples, given = FoldOption.decode, FoldOption.samples, FoldOption.given
        if sum(map(bool, (self.decode, self.samples, self.given))) > 1:
            cause = "{}, {} and {} each choose the structures; use one"
            raise InputError(phrase(cause, decode, samples, given))
        if self.gamma is not None and self.method != "mea":
            raise InputError(phrase("{} is for {} alone", FoldOption.gamma, decode.set_to("mea")))
        if self.knots and (self.samples or self.given):
            cause = "a grammar gives knots no probability, so {} goes with neither {} nor {}"
            raise InputError(phrase(cause, FoldOption.knots, samples, given))
        if self.keep_pairs and (self.constraint or self.given):
            cause = "{} goes with neither {} nor {}"
            raise InputError(phrase(cause, FoldOption.keep_pairs, FoldOption.constraint, given))

    @property
    def method(self) -> Method:
        if self.samples or self.given:
            return "sample" if self.samples else "given"
        return "optimal" if self.decode == "optimal" else "mea"
