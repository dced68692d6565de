"""The values of the options in one run of ``align``, and the checks on their combinations."""

from dataclasses import dataclass

from knotalign.methods.align.options import AlignOption
from knotalign.support.errors import InputError, phrase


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
        AlignOption.check(vars(self))
        ranking = AlignOption.within if self.best is None else AlignOption.best
        if self.lists and self.samples:
            raise InputError(
                phrase("ask for {} or for {}, but not for both", AlignOption.samples, ranking)
            )
        if self.lists and self.decode != "optimal":
            optimal = AlignOption.decode.set_to("optimal")
            raise InputError(phrase("{} ranks by score, so it needs {}", ranking, optimal))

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
