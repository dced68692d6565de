"""What CT and BPSEQ share: a title, then a row for each base that names its partner."""

import re
from dataclasses import dataclass, field

from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError

NUMBER = "[0-9]{1,10}"
"""A pattern for a position, short enough for ``int`` to take."""


@dataclass(slots=True)
class PartnerRows:
    """The rows of one record. Indices and partners count from 1; partner 0 is none."""

    letters: list[str] = field(default_factory=list)
    partners: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.letters)

    def add(self, line: int, index: int, letter: str, partner: int) -> None:
        if index != len(self) + 1:
            raise InputError(f"expected row {len(self) + 1} but found row {index}", line=line)
        self.letters.append(letter)
        self.partners.append(partner)
        self.lines.append(line)

    def structure(self) -> Structure:
        for index, (partner, line) in enumerate(zip(self.partners, self.lines, strict=True), 1):
            if partner > len(self):
                cause = f"row {partner}, but the last row is {len(self)}"
            elif partner == index:
                cause = "itself"
            elif partner and (other := self.partners[partner - 1]) != index:
                answer = f"pairs with row {other}" if other else "is unpaired"
                cause = f"row {partner}, but row {partner} {answer}"
            else:
                continue
            raise InputError(f"row {index} pairs with {cause}", line=line)
        return Structure(len(self), ((i, j - 1) for i, j in enumerate(self.partners) if j > i))


def partner_column(sequence: Sequence) -> list[int]:
    """Each base's partner, counted from 1, or 0."""
    partners = [0] * len(sequence)
    for i, j in sequence.structure.pairs if sequence.structure else ():
        if partners[i] or partners[j]:
            position = (i if partners[i] else j) + 1
            raise InputError(f"{sequence.name}: position {position} has two partners; use RNAML")
        partners[i], partners[j] = j + 1, i + 1
    return partners


def title_of(sequence: Sequence) -> str:
    """Name and description on one line."""
    name = re.sub(r"\s", "_", sequence.name)
    return " ".join((name, *sequence.description.splitlines())).rstrip()


def split_title(title: str) -> tuple[str, str]:
    """The name and the description."""
    name, description = [*title.split(None, 1), "", ""][:2]
    return name, description
