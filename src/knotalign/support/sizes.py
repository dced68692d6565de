"""Amounts of memory as people write them."""

import math
from typing import TYPE_CHECKING

from knotalign.support.errors import MemoryLimitError, phrase
from knotalign.support.options import SIZE_UNITS, Shared, parse_size

if TYPE_CHECKING:
    from knotalign import _core

OVERHEAD_BYTES = 80 << 20
"""The part of the memory limit kept for the interpreter and targets in flight; chosen by hand."""


def table_bytes(max_memory: int | str) -> int:
    """The part of a limit on the process that its tables may take."""
    Shared.max_memory.check(max_memory)
    return max(parse_size(max_memory) - OVERHEAD_BYTES, 0)


def over_limit(needed_table_bytes: float, name: str = "", advice: str = "") -> MemoryLimitError:
    """The refusal of work whose tables are this large. It names the limit that would do."""
    needed = math.ceil(min(needed_table_bytes, 2.0**80)) + OVERHEAD_BYTES
    size = format_size(needed)
    page = "needs {2} of memory{1}; use the command line, or start the server with {0}"
    cause = phrase("needs {0}{1}", Shared.max_memory.set_to(size), advice, size, page=page)
    return MemoryLimitError(name, cause, needed)


def check_memory(
    needed_table_bytes: float, budget: "_core.Budget", name: str = "", advice: str = ""
) -> None:
    if needed_table_bytes > budget.limit_bytes:
        raise over_limit(needed_table_bytes, name, advice)


def format_size(size_bytes: float) -> str:
    """Text that ``parse_size`` reads as at least this much.

    >>> format_size(1025), format_size(4 * 2**30), format_size(123.4 * 2**20)
    ('1.1K', '4G', '124M')
    """
    power = min(int(math.log2(max(size_bytes, 1)) // 10), len(SIZE_UNITS) - 1)
    amount = size_bytes / 1024**power
    rounded = f"{math.ceil(amount * 10) / 10:g}" if amount < 10 else str(math.ceil(amount))
    return rounded + SIZE_UNITS[power].strip()
