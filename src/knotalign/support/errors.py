"""What can go wrong through no fault of the library."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input or usage. The text reads ``source:line: cause``, as far as those are known."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class MemoryLimitError(MemoryError):
    """One record does not fit. ``needed_bytes`` is the limit that would do, if one is known."""

    def __init__(self, name: str, cause: str, needed_bytes: int | None = None) -> None:
        super().__init__(name, cause, needed_bytes)
        self.name = name
        self.cause = cause
        self.needed_bytes = needed_bytes

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}"


class KnotalignWarning(UserWarning):
    """Input was mended, or output could not hold everything."""


def warn(message: str) -> None:
    warnings.warn(message, KnotalignWarning, stacklevel=3)


@contextmanager
def located(
    source: str | None = None, line: int | None = None, what: str | None = None
) -> Iterator[None]:
    """Complete the place of any ``InputError`` raised inside, and put ``what`` before its cause."""
    try:
        yield
    except InputError as error:
        raise InputError(
            f"{what}: {error.cause}" if what else error.cause,
            error.source or source,
            error.line or line,
        ) from None
