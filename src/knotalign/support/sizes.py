"""Amounts of memory as people write them."""

import math
import re
from typing import TYPE_CHECKING

from knotalign.support.errors import InputError, MemoryLimitError

if TYPE_CHECKING:
    from knotalign import _core

OVERHEAD_BYTES = 80 << 20
"""The part of the memory limit that is set aside for the interpreter and the targets in flight."""

_UNITS = " KMGT"


def parse_size(size: str | int) -> int:
    """Bytes, from a number of them or from text. K, M, G and T are powers of 1024.

    >>> parse_size("1.5K"), parse_size("4GB")
    (1536, 4294967296)
    """
    found = re.fullmatch(r"(\d{1,30}\.?\d*)\s*([KMGT]?)(I?B)?", str(size).strip().upper())
    if not found or not float(found[1]):
        raise InputError(f"{size!r} is not an amount of memory; write it like 500M or 4G")
    return int(float(found[1]) * (1 << 10 * _UNITS.index(found[2] or " ")))


def table_bytes(max_memory: int | str) -> int:
    """The part of a limit on the process that its tables may take."""
    return max(parse_size(max_memory) - OVERHEAD_BYTES, 0)


def over_limit(needed_table_bytes: float, name: str = "", advice: str = "") -> MemoryLimitError:
    """The refusal of work whose tables are this large. It names the limit that would do."""
    needed = math.ceil(min(needed_table_bytes, 2.0**80)) + OVERHEAD_BYTES
    return MemoryLimitError(name, f"needs --max-memory {format_size(needed)}{advice}", needed)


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
    power = min(int(math.log2(max(size_bytes, 1)) // 10), len(_UNITS) - 1)
    amount = size_bytes / 1024**power
    rounded = f"{math.ceil(amount * 10) / 10:g}" if amount < 10 else str(math.ceil(amount))
    return rounded + _UNITS[power].strip()
