"""The warnings of many families, as one for each kind."""

import re
from collections.abc import Iterable

from knotalign.support.errors import phrase, warn
from knotalign.support.text import counted

_EXAMPLES = 5  # the most names in one warning; chosen by hand


class WarningSummary:
    """The first warning of each kind is given whole, with a count of the other families."""

    def __init__(self) -> None:
        self._kinds: dict[str, dict[str, str]] = {}

    def add(self, name: str, messages: Iterable[str]) -> None:
        for message in messages:
            text = re.sub(rf"(?<!\S){re.escape(name)}(?![^\s:,;])", "", message)
            kind = re.sub(r"\(.*\)|'.*'|[\d,]+|s\b", "", text)  # without examples and numbers
            self._kinds.setdefault(kind, {}).setdefault(name, message)

    def report(self) -> None:
        for alike in self._kinds.values():
            (first, message), *rest = alike.items()
            if rest and len(set(alike.values())) > 1:
                examples = ", ".join(name for name, _ in rest[:_EXAMPLES])
                message = phrase(
                    "{}; likewise in {} ({})",
                    message if first in message else phrase("{}: {}", first, message),
                    counted(len(rest), "other"),
                    examples + ", …" * (len(rest) > _EXAMPLES),
                )
            warn(message)
