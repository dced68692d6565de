"""What is asked of a multiple alignment, checked in one place."""

from dataclasses import dataclass
from typing import Literal, get_args

from knotalign.methods.align.options import check_choice, check_limits
from knotalign.methods.msa.orders import ORDERS
from knotalign.support.errors import InputError
from knotalign.support.sizes import parse_size

Method = Literal[
    "default",
    "string",
    "string-pair-indels",
    "string-probabilities",
    "forest",
    "forest-string-like",
]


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
        check_choice("method", self.method, get_args(Method))
        check_choice("order", self.order, ORDERS)
        check_choice("mode", self.mode, ("global", "local"))
        check_limits(self, band_posterior=(0, 1), passes=(1, 1000))
        parse_size(self.max_memory)
        if self.gap_costs is not None and not (
            len(self.gap_costs) == 2 and 0 <= self.gap_costs[1] <= self.gap_costs[0] <= 1e4
        ):
            raise InputError("gap_costs takes two costs, with 0 <= extend <= open <= 10000")
        names = ("gap_costs", "profile", "band_posterior", "passes")
        given = [name for name in names if getattr(self, name) is not None]
        given += ["mode local"] * (self.mode == "local")
        if self.method == "default" and given:
            raise InputError(f"{given[0]} needs a string or forest method, not the default one")
