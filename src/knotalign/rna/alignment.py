"""Rows of equal length, with a consensus structure."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign.rna.alphabet import CANONICAL, check_letters, encode, ungapped
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, restricted
from knotalign.support.errors import InputError, located
from knotalign.support.notebook import Shown


@dataclass(frozen=True)
class Alignment(Shown):
    """A multiple alignment. Structures are over its columns.

    ``row_structures`` holds the structures that single rows have of their own, by row name. The
    four kinds of annotation are Stockholm's GF, GC, GS and GR lines, less the structures.

    >>> family = Alignment(("a", "b"), ("GC-AGC", "GAUAG-"), Structure.from_brackets("((..))"))
    >>> [sequence.structure.to_brackets() for sequence in family.sequences()]
    ['((.))', '.(..)']
    """

    names: tuple[str, ...]
    rows: tuple[str, ...]
    structure: Structure | None = None
    _: KW_ONLY
    name: str = ""
    row_structures: Mapping[str, Structure] = field(default_factory=dict, hash=False)
    file_annotations: tuple[tuple[str, str], ...] = ()
    column_annotations: Mapping[str, str] = field(default_factory=dict, hash=False)
    sequence_annotations: tuple[tuple[str, str, str], ...] = ()
    residue_annotations: Mapping[tuple[str, str], str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name in ("names", "rows"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for name in ("row_structures", "column_annotations", "residue_annotations"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))
        if not self.rows or len(self.names) != len(self.rows):
            raise InputError("an alignment needs at least one row, and a name for each")
        if len(set(self.names)) != len(self.names):
            raise InputError("the rows of an alignment need different names")
        for name, row in zip(self.names, self.rows, strict=True):
            with located(what=name):
                check_letters(row, gaps=True)
            self._check_length(name, len(row))
        if self.structure is not None:
            self._check_length("the consensus structure", self.structure.length)
        for name, structure in self.row_structures.items():
            self._check_length(f"the structure of {name}", structure.length)

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: dict(value) if isinstance(value, MappingProxyType) else value
            for name, value in vars(self).items()
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            vars(self)[name] = MappingProxyType(value) if isinstance(value, dict) else value

    def _check_length(self, what: str, length: int) -> None:
        if length != self.length:
            raise InputError(
                f"{what} has length {length} but {self.names[0]} has length {self.length}"
            )

    @property
    def length(self) -> int:
        """The number of columns."""
        return len(self.rows[0])

    def sequences(self, *, canonical: bool = False) -> Iterator[Sequence]:
        """Each row without its gaps, with its own structure or else its part of the consensus.

        With ``canonical``, a row takes only the consensus pairs that it has as AU, GC or GU.
        """
        descriptions = {name: text for name, tag, text in self.sequence_annotations if tag == "DE"}
        for name, row in zip(self.names, self.rows, strict=True):
            codes = encode(row)
            structure = self.row_structures.get(name, self.structure)
            if structure is not None:
                if canonical and name not in self.row_structures:
                    structure = structure.keeping(
                        (i, j) for i, j in structure.pairs if CANONICAL[codes[i], codes[j]]
                    )
                structure = restricted(structure, codes > 0)
            yield Sequence(name, ungapped(row), structure, descriptions.get(name, ""))


def code_matrix(alignment: Alignment) -> NDArray[np.uint8]:
    """The residue codes, of shape (rows, columns)."""
    return encode("".join(alignment.rows)).reshape(len(alignment.rows), alignment.length)


def residue_numbers(codes: NDArray[np.uint8]) -> NDArray[np.int32]:
    """For each column of each row, which of the row's residues stands there, or -1."""
    present = codes > 0
    return np.where(present, np.cumsum(present, axis=-1) - 1, -1).astype(np.int32)
