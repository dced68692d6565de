"""Stockholm and Vienna text with its stems in colour, and only control characters changed."""

import io
import re
from contextlib import suppress
from typing import TextIO

from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError
from knotalign.support.output import unfiltered
from knotalign.support.text import printable
from knotalign.views.lines import runs, stem_paints
from knotalign.views.terminal import Painter

_STOCKHOLM_LINE = re.compile(r"(#=GC SS_cons +|#=GR \S+ SS +|[^#\s]\S* +)(\S+)")
_MOST_LINES_HELD = 20_000  # of a record that waits for its structure line; chosen by hand


class Highlighter(io.TextIOBase):
    """Passes text on to ``out``. A record waits for its end, since its structure comes last."""

    def __init__(self, out: TextIO, format: str, paint: Painter) -> None:
        self._out, self._format, self._paint = unfiltered(out), format, paint
        self._unfinished = ""
        self._held: list[str] = []

    def isatty(self) -> bool:
        return True

    def write(self, text: str) -> int:
        *finished, self._unfinished = (self._unfinished + text).split("\n")
        for line in finished:
            self._held.append(printable(line, keep="\t"))
            is_last = line == "//" if self._format == "stockholm" else len(self._held) == 3
            if is_last or len(self._held) == _MOST_LINES_HELD:
                self._release()
        return len(text)

    def close(self) -> None:
        self._release()
        self._out.write(printable(self._unfinished, keep="\t"))
        self._unfinished = ""
        super().close()

    def _release(self) -> None:
        held, self._held = self._held, []
        if self._format == "stockholm":
            held = self._stockholm(held)
        elif len(held) == 3:
            held[1:] = self._painted(held[1:], held[2])
        self._out.writelines(line + "\n" for line in held)

    def _stockholm(self, record: list[str]) -> list[str]:
        """A row with a structure of its own takes its colours, the others the consensus's."""
        parts = {k: m for k, line in enumerate(record) if (m := _STOCKHOLM_LINE.fullmatch(line))}
        structures = {part[1].split()[1]: part[2] for part in parts.values() if part[1][0] == "#"}
        sharing: dict[str, list[int]] = {}
        for k, part in parts.items():
            name = part[1].split()[part[1][0] == "#"]
            sharing.setdefault(structures.get(name, structures.get("SS_cons", "")), []).append(k)
        for brackets, numbers in sharing.items():
            texts = self._painted([parts[k][2] for k in numbers], brackets)
            for k, text in zip(numbers, texts, strict=True):
                record[k] = parts[k][1] + text
        return record

    def _painted(self, texts: list[str], brackets: str) -> list[str]:
        with suppress(InputError):
            paints = stem_paints(Structure.from_brackets(brackets))
            return [
                self._paint(runs(text, paints)) if len(text) == len(paints) else text
                for text in texts
            ]
        return texts
