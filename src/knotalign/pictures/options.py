"""The options of ``draw``."""

from typing import Literal, get_args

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
