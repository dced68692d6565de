"""The values of the options in one run of ``fold``, and the checks on their combinations."""

from dataclasses import dataclass

from knotalign.methods.fold.constraints import Constraint
from knotalign.methods.fold.options import FoldOption
from knotalign.methods.fold.result import Method
from knotalign.profile.model import Model
from knotalign.rna.reactivities import Reactivities
from knotalign.support.errors import InputError, phrase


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
    template: Model | None = FoldOption.template.default
    probing: Reactivities | None = FoldOption.probing.default
    reagent: str = FoldOption.reagent.default
    seed: int = FoldOption.seed.default
    all_knots: bool = False  # every stem that the pair network proposes, without probabilities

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
        if self.template and self.method != "mea":
            other = samples if self.samples else given if self.given else decode.set_to("optimal")
            cause = "{} chooses pairs by expected accuracy, so it does not go with {}"
            raise InputError(phrase(cause, FoldOption.template, other))
        if self.probing is None and self.reagent != FoldOption.reagent.default:
            raise InputError(phrase("{} needs {}", FoldOption.reagent, FoldOption.probing))
        if self.keep_pairs and (self.constraint or self.given):
            cause = "{} goes with neither {} nor {}"
            raise InputError(phrase(cause, FoldOption.keep_pairs, FoldOption.constraint, given))

    @property
    def method(self) -> Method:
        if self.samples or self.given:
            return "sample" if self.samples else "given"
        return "optimal" if self.decode == "optimal" else "mea"
