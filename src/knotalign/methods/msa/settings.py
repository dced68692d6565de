"""The values of the options in one run of ``msa``, and the checks on their combinations."""

from dataclasses import dataclass

from knotalign.methods.msa.options import MsaOption
from knotalign.support.errors import InputError, phrase


@dataclass(frozen=True)
class Options:
    """See ``knotalign.msa`` for the meaning of each field."""

    method: str
    order: str
    mode: str
    gap_costs: tuple[float, float] | None
    profile: bool | None
    band_posterior: float | None
    passes: int | None
    threads: int
    max_memory: int | str

    def __post_init__(self) -> None:
        MsaOption.check(vars(self))
        others = (
            MsaOption.gap_costs,
            MsaOption.profile,
            MsaOption.band_posterior,
            MsaOption.passes,
        )
        given = [each.message for each in others if getattr(self, each.name) is not None]
        given += [MsaOption.mode.set_to("local")] * (self.mode == "local")
        if self.method == "default" and given:
            cause = "{} needs a string or forest method, not the default one"
            raise InputError(phrase(cause, given[0]))
