"""The options of ``search`` and ``build``."""

import math
from typing import Literal, get_args

from knotalign.support.errors import InputError
from knotalign.support.options import Option, OptionTable, Shared, positive

Method = Literal["full", "stems"]


def _finite(value: float) -> None:
    if not math.isfinite(value):
        raise InputError(f"it must be a finite number, not {value}")


class SearchOption(OptionTable):
    evalue = Option(
        10.0,
        "E-value at most X",
        flags=("-E",),
        metavar="X",
        parse=float,
        verify=positive,
        heading="which hits",
        exclusive="threshold",
        label="Report hits with an E-value up to",
        menu={value: value for value in ("10", "1", "0.01", "0.001", "1e-6")},
    )
    score = Option[float | None](
        None,
        "score at least BITS",
        flags=("-T",),
        metavar="BITS",
        parse=float,
        verify=_finite,
        exclusive="threshold",
    )
    cut_ga = Option(False, "score at least each family's GA line", exclusive="threshold")
    search_space_mb = Option[float | None](
        None,
        "search space, both strands",
        flags=("-Z",),
        metavar="MB",
        parse=float,
        verify=positive,
    )

    filters = Option(True, "turn the filters off", flags=("--max",), heading="how they are found")
    method = Option[Method]("full", "the final scorer", choices=get_args(Method))
    stem_filter = Option(False, "add the stem graph to the filters")
    max_null_stems = Option[int | None](
        None, "a hit may lack at most N stems", metavar="N", parse=int, limits=(0, 2**64 - 1)
    )
    threads, max_memory, seed = Shared.threads, Shared.max_memory, Shared.seed
    scheduler = Shared.scheduler


class BuildOption(OptionTable):
    scoring = Option(None, "parameters from 'train scoring'", metavar="FILE", heading="scoring")
    max_memory, seed = Shared.max_memory, Shared.seed
