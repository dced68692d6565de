"""Undo what word processors, web pages, terminals and e-mail do to text."""

import re
from collections.abc import Callable

Mend = Callable[[str], str]
"""Takes whole lines and gives whole lines."""

_LINE_BREAK = re.compile("[\v\f\x85\u2028\u2029]\n?")
_ZERO_WIDTH = re.compile("[\xad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069]")
_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_COLOUR = re.compile(r"\x1b(?:\[[\d;:]*[mK]|\(B)")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# Word processors make a long dash of two hyphens, and an ellipsis of three dots.
_TYPED = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-") | {"\u2014": "--", "\u2026": "..."}
)
_PROSE = re.compile(r"\s*(?:>(?![<>.\u2026])|@|#(?!=G[CR]|F?S\s)|DE\s|DEFINITION\s)")
_SYMBOLS = re.compile(r"[-.ACGUTNacgutn]{2,}|\S*(?:[<>()\[\]{}]|\.\.|^-\d|^5\W|\W3\W$)\S*")
_ENTITY = re.compile(r"&(?:gt|lt|amp|nbsp|quot|[mn]dash|hellip|[Pp]si|#\d{1,7}|#x[\da-fA-F]{1,6});")
_BREAK_TAG = re.compile(r"(?:<br ?/?>|</p>)\n?", re.IGNORECASE)
_WRAPPER = re.compile(r"(?im)</?(?:pre|code|span|font)(?: [^<>\n]*)?>|^<p>|^ *```\w* *$")
_QUOTED = re.compile(
    r"""(?m)^ *(?:["“„]((?:[^"“”\n]|"")*+)["”“]|['\u2018]([^'\u2019\n]*+)['\u2019])[,;\t ]*$"""
)
_CELL = re.compile(r'(?m)^"(>[^"\n]*+\n[^"]*+)"$')
_REPLY = re.compile(r"(?m)^ *>(?: |$|(?=>))")


def without_invisibles(text: str) -> str:
    """Without colour codes and zero-width marks, and with plain spaces and line breaks."""
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if text.isascii() and "\v" not in text and "\f" not in text:
        return text
    return _SPACE.sub(" ", _ZERO_WIDTH.sub("", _LINE_BREAK.sub("\n", text)))


def as_typed(text: str) -> str:
    """With hyphens and dots again in sequences and structures. Descriptions stay as they are.

    >>> as_typed(">a… b\\n((…))")
    '>a… b\\n((...))'
    """
    if text.isascii():
        return text
    return "\n".join(line if line.isascii() else _typed_line(line) for line in text.split("\n"))


def _typed_line(line: str) -> str:
    def word(found: re.Match[str]) -> str:
        typed = found[0].translate(_TYPED).translate(_FULL_WIDTH)
        return typed if _SYMBOLS.fullmatch(typed) else found[0]

    line = re.sub("^\uff1e", ">", line)
    return line if _PROSE.match(line) else re.sub(r"\S+", word, line)


def unwrapping(head: list[str]) -> Mend | None:
    """What takes off the outermost wrapping that a file's first lines show, if they show one."""
    replied = head if head[0].startswith(">") else head[1:]  # under "… wrote:"
    if len(replied) > 1 and all(map(_REPLY.match, replied)):
        return lambda text: _REPLY.sub("", text)
    data = "\n".join(line for line in head if not _PROSE.match(line))
    if any(mark.search(data) for mark in (_ENTITY, _BREAK_TAG, _WRAPPER)):
        return _without_markup
    if _QUOTED.search(data) or _CELL.search(data):
        return _without_quotes
    return None


def _without_markup(text: str) -> str:
    from html import unescape

    text = _WRAPPER.sub("", _BREAK_TAG.sub("\n", text))
    return without_invisibles(_ENTITY.sub(lambda found: unescape(found[0]), text))


def _without_quotes(text: str) -> str:
    text = _CELL.sub(r"\1", text)
    return _QUOTED.sub(lambda found: (found[1] or found[2] or "").replace('""', '"'), text)
