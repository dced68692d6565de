"""The options of ``compare``."""

from typing import Any, Literal, get_args

from knotalign.methods.align.options import AlignOption
from knotalign.support.options import Option, OptionTable, Shared, numbers

Method = Literal["auto", "fpt", "parse-tree"]
Measure = Literal["distance", "similarity"]


class CompareOption(OptionTable):
    scoring = Option[Measure](
        "distance",
        "what is optimised",
        choices=get_args(Measure),
        heading="scoring",
        label="Scoring",
        menu={"distance": "edit distance", "similarity": "similarity (aligns more accurately)"},
    )
    costs = Option(None, "default: 17,8,32,24,4", metavar="WD,WM,WR,WB,WAM", parse=numbers(5))
    parameters = Option[Any]("default", "similarity: default, licorna or a FILE", metavar="NAME")
    best_region = Option(False, "find where in B the whole of A fits best")
    probabilities = Option(False, "use B's dot plot, not its structure")
    posteriors = Option(False, "write match probabilities here, as TSV", metavar="FILE")
    temperature = Option(
        10.0, "weight is exp(-distance / T)", metavar="T", parse=float, limits=(1e-6, 1e9)
    )

    method = Option[Method](
        "auto", "all are exact", choices=get_args(Method), heading="how it is found"
    )
    band = AlignOption.band
    time_limit = Option[float | None](
        None,
        "for each pair; then report the best so far",
        metavar="S",
        parse=float,
        limits=(1e-6, 1e9),
    )
    threads, max_memory = Shared.threads, Shared.max_memory
