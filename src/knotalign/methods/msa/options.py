"""The options of ``msa``."""

from typing import Literal, get_args

from knotalign.support.errors import InputError
from knotalign.support.options import Option, OptionTable, Shared, numbers

Order = Literal["linear", "tree", "tree-building"]
Mode = Literal["global", "local"]
Method = Literal[
    "default",
    "string",
    "string-pair-indels",
    "string-probabilities",
    "forest",
    "forest-string-like",
]


def _check_gap_costs(costs: tuple[float, ...]) -> None:
    if not (len(costs) == 2 and 0 <= costs[1] <= costs[0] <= 1e4):
        raise InputError("it takes two costs, with 0 <= extend <= open <= 10000")


class MsaOption(OptionTable):
    method = Option[Method](
        "default",
        "%(choices)s; the default is the most accurate",
        metavar="NAME",
        choices=get_args(Method),
        heading="how it is found",
    )
    order = Option[Order]("tree", "of the merges", choices=get_args(Order))

    mode = Option[Mode](
        "global", "of each merge", choices=get_args(Mode), heading="string and forest methods"
    )
    gap_costs = Option(
        None,
        "the cost of a gap's first base, and of each further one (8.5,0.5)",
        metavar="OPEN,EXTEND",
        parse=numbers(2),
        verify=_check_gap_costs,
    )
    profile = Option[bool | None](None, "score a column as one node (default)")
    band_posterior = Option[float | None](
        None,
        "match only near posteriors above P (0.01); 0 is no band",
        metavar="P",
        parse=float,
        limits=(0, 1),
    )
    passes = Option[int | None](
        None,
        "at most N passes; the later ones match knots",
        metavar="N",
        parse=int,
        limits=(1, 1000),
    )
    threads, max_memory = Shared.threads, Shared.max_memory
