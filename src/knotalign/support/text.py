"""Text that is shown to people."""

import re

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, keep: str = "") -> str:
    r"""Users' text, without what would steer a terminal or turn a line around.

    >>> printable("a\x1b[31m\n"), printable("a\tb\r\n", keep="\t\n")
    ('a?[31m?', 'a\tb?\n')
    """
    return _UNPRINTABLE.sub(lambda found: found[0] if found[0] in keep else "?", text)


def counted(count: int, noun: str) -> str:
    """A number with its noun, in the singular or the plural.

    >>> counted(1, "pair"), counted(1200, "pair")
    ('1 pair', '1,200 pairs')
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"
