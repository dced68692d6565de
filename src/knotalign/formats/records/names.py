"""Record names, made safe for the formats that restrict them."""

import re

_BREAKS_A_ROW = re.compile(r"[\s\x00-\x1f\x7f]|^(?=#|//|$)")


def row_name(name: str) -> str:
    """A name as one word that no alignment format takes for markup.

    >>> row_name("#1 best")
    '_#1_best'
    """
    return _BREAKS_A_ROW.sub("_", name)
