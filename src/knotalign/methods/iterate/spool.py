"""A database that can be read once for each round, wherever it came from."""

import marshal
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile

from knotalign.rna.sequence import Sequence

_SPOOLED_BYTES = 1 << 20  # in memory, before the copy moves to disk; chosen by hand


class Spool:
    """The first pass, which must run to the end, makes the copy that the later ones read.

    Each name gets its sequence's number in front, so that a name means one sequence.
    """

    def __init__(self, sequences: Iterator[Sequence], passes: int) -> None:
        self._unread, self._is_copied = enumerate(sequences), passes > 1
        self._file = SpooledTemporaryFile(_SPOOLED_BYTES)  # noqa: SIM115

    def __iter__(self) -> Iterator[Sequence]:
        self._file.seek(0)
        while size := int.from_bytes(self._file.read(8)):
            name, residues, description = marshal.loads(self._file.read(size))
            yield Sequence(name, residues, description=description)
        for number, each in self._unread:
            name = f"{number}:{each.name}"
            if self._is_copied:
                packed = marshal.dumps((name, str(each.residues), str(each.description)))
                self._file.write(len(packed).to_bytes(8))
                self._file.write(packed)
            yield Sequence(name, each.residues, description=each.description)

    def close(self) -> None:
        self._file.close()


def given_name(numbered: str) -> str:
    return numbered.partition(":")[2]
