"""Counts the rows of a large alignment before they are held, so that too many are refused early.

A parser needs hundreds of bytes for a row, and counting needs none. Once an alignment is seen to be
large, the rest of it is counted on its way to a temporary file, and parsed from there.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain

from knotalign.formats.source import Blocks
from knotalign.support import limits
from knotalign.support.errors import located
from knotalign.support.sizes import over_limit, table_bytes

_LARGE_ROWS = 20_000  # an alignment of fewer is simply read; chosen by hand
# What a row takes while it is read and described, and each of its characters. Rounded up from the
# peak memory of ``inspect`` on Stockholm and aligned FASTA.
_ROW_BYTES = 800
_CHARACTER_BYTES = 8

_IN_BLOCKS = ("stockholm", "clustal", "selex")
_BLOCK_END = re.compile(r"\n(?=[ \t]*\n|//|#=GC)")


class CountedBlocks:
    """The blocks of a text. Nothing is counted until ``format`` is set.

    ``holds`` says whether the caller is gathering FASTA records as the rows of an alignment.
    """

    def __init__(
        self,
        blocks: Blocks,
        holds: Callable[[], bool] = lambda: False,
        max_memory: int | str | None = None,
    ) -> None:
        self.format: str | None = None
        self._blocks = blocks
        self._holds = holds
        self._max_memory = max_memory
        self._rows = self._characters = 0
        self._line = 1

    def __iter__(self) -> Blocks:
        for block in self._blocks:
            if self.format is None:
                self._line += block.count("\n")
            elif self._counts() and not self._add(block) and self._rows > _LARGE_ROWS:
                yield from chain([block], self._rest_of_alignment())
                continue
            yield block

    def _counts(self) -> bool:
        return self.format in _IN_BLOCKS or (self.format == "fasta" and self._holds())

    def _add(self, block: str) -> bool:
        """Count a block, and return whether the rows counted so far end in it."""
        text = "\n" + block
        parts = [text] if self.format == "fasta" else _BLOCK_END.split(text)
        self._line += block.count("\n")
        self._count(parts[0])
        if len(parts) > 1:
            self._check_memory()
            self._rows = self._characters = 0
            self._count(parts[-1])
        return len(parts) > 1

    def _count(self, text: str) -> None:
        self._characters += len(text)
        if self.format == "fasta":
            self._rows += text.count("\n>")
        else:
            self._rows += text.count("\n") - text.count("\n#") - text.endswith("\n")
        with located(line=self._line - 1):
            limits.check_rows(self._rows)

    def _rest_of_alignment(self) -> Iterator[str]:
        from tempfile import TemporaryFile

        with TemporaryFile() as held:
            sizes = []
            for block in self._blocks:
                sizes.append(held.write(block.encode()))
                if self._add(block):
                    break
            else:
                self._check_memory()
            held.seek(0)
            yield from (held.read(size).decode() for size in sizes)

    def _check_memory(self) -> None:
        if self._max_memory is None or self._rows <= _LARGE_ROWS:
            return
        needed = self._rows * _ROW_BYTES + self._characters * _CHARACTER_BYTES
        if needed > table_bytes(self._max_memory):
            raise over_limit(needed, f"an alignment of about {self._rows:,} rows")
