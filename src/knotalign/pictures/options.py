"""The options of ``draw``."""

from typing import Any, Literal, get_args

from knotalign.methods.fold.options import FoldOption, Reagent
from knotalign.support.options import Option, OptionTable

Kind = Literal["layout", "arcs", "two-structures", "alignment", "dot-plot", "graph", "hits"]


class DrawOption(OptionTable):
    kind = Option[Kind | None](
        None, "default: by what the file holds", choices=get_args(Kind), heading="picture"
    )
    width = Option[int | None](
        None,
        "letters appear from 7 for each column",
        metavar="PIXELS",
        parse=int,
        limits=(100, 50_000),  # chosen by hand
    )
    probing = Option[Any](None, "colour the bases by these reactivities", metavar="FILE")
    reagent = Option[Reagent]("shape", FoldOption.reagent.help, choices=get_args(Reagent))
