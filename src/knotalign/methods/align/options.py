"""The options of ``align``."""

import math
from typing import Any, Literal, get_args

from knotalign.support.options import Option, OptionTable, Shared

Mode = Literal["auto", "global", "glocal", "truncated", "local"]
Decode = Literal["tidy", "optimal", "mea"]
OrderingName = Literal["weighted", "min-degree", "min-fill", "lex-bfs", "mcs"]

GAMMA_LIMITS = (1e-6, 1e6)  # far beyond any useful weight of pairs; chosen by hand


class ScoringOption(OptionTable):
    """Those that ``score_alignment`` has too."""

    scoring = Option[Any](
        "default", "default, licorna, or a trained FILE", metavar="NAME", heading="scoring"
    )
    mode = Option[Mode | None](
        None,
        "auto allows for fragments and flanks (default; global with licorna)",
        choices=get_args(Mode),
        label="The sequences are",
        menu={
            "auto": "of any extent (auto)",
            "global": "complete, end to end (global)",
            "glocal": "complete, with flanks (glocal)",
            "truncated": "fragments (truncated)",
            "local": "alike only in part (local)",
        },
    )


class AlignOption(OptionTable):
    decode = Option[Decode | None](
        None,
        "accurate with few gaps (default), best score, or most accurate",
        choices=get_args(Decode),
        heading="which alignments",
        label="Choose by",
        menu={
            "tidy": "accuracy, with few gaps",
            "mea": "best expected accuracy",
            "optimal": "best score",
        },
    )
    best = Option[int | None](
        None, "the K best alignments of each target", metavar="K", parse=int, limits=(1, 10**9)
    )
    within = Option[float | None](
        None,
        "all within DELTA of the best score",
        metavar="DELTA",
        parse=float,
        limits=(0, math.inf),
    )
    samples = Option[int | None](
        None, "N random alignments of each target", metavar="N", parse=int, limits=(1, 10**9)
    )
    temperature = Option(
        1.0, "weight is exp(score / T)", metavar="T", parse=float, limits=(1e-6, 1e9)
    )
    gamma = Option(
        1.0, "the weight of pairs in tidy and mea", metavar="G", parse=float, limits=GAMMA_LIMITS
    )
    posteriors = Option(False, "write match posteriors and entropy here, as TSV", metavar="FILE")

    exact = Option(
        False,
        "prune only by proof, or refuse the target",
        heading="how they are found",
        label="Method",
        menu={"no": "fast (heuristic)", "yes": "exact (slower)"},
    )
    bound = Option(True, "save the time of the bound in json, tsv and views", flags=("--no-bound",))
    band = Option[int | None](
        None, "match only within N of the diagonal", metavar="N", parse=int, limits=(0, 10**9)
    )
    ordering = Option[OrderingName](
        "weighted", "the order of elimination", choices=get_args(OrderingName), exclusive="order"
    )
    threads, max_memory, seed = Shared.threads, Shared.max_memory, Shared.seed
    scheduler = Shared.scheduler
