"""Record names, made unique."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from knotalign.support.errors import InputError

if TYPE_CHECKING:
    import sqlite3

_T = TypeVar("_T")

_NAMES_IN_MEMORY = 5_000


class UniqueNames:
    """Gives a repeated name the suffix ``_2``, ``_3``… Many names are kept on disk.

    >>> names = UniqueNames()
    >>> [names.claim(name) for name in ("a", "a_2", "a", "a")]
    ['a', 'a_2', 'a_3', 'a_4']
    """

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}
        self._disk: sqlite3.Connection | None = None
        self._read_ahead: Callable[[], None] | None = None

    def claim(self, name: str) -> str:
        unique = name
        while (uses := self.count(name)) > 1:
            if read_ahead := self._read_ahead:
                self._read_ahead = None
                read_ahead()
            if self.claim_new([unique := f"{name}_{uses}"]):
                break
        return unique

    def reserve(self, names: Iterable[str]) -> None:
        """Keep these names for the records that have them: no repeat is renamed to one.

        >>> names = UniqueNames()
        >>> names.reserve(["a_2"])
        >>> [names.claim(name) for name in ("a", "a", "a_2")]
        ['a', 'a_3', 'a_2']
        """
        for name in names:
            if disk := self._disk_if_needed(1):
                disk.execute("INSERT OR IGNORE INTO names VALUES (?, 0)", (name,))
            else:
                self._uses.setdefault(name, 0)

    def watching(
        self, items: Iterable[_T], names_of: Callable[[_T], Iterable[str]]
    ) -> Iterator[_T]:
        """The items, whose names the caller claims as they come.

        At the first repeat, the rest are read ahead to a temporary file, and their names reserved.
        """
        rest = iter(items)
        with ExitStack() as stack:

            def read_ahead() -> None:
                nonlocal rest
                self.reserve(names_of(item))
                rest = _spooled(rest, lambda later: self.reserve(names_of(later)), stack)

            self._read_ahead = read_ahead
            stack.callback(setattr, self, "_read_ahead", None)
            while batch := list(islice(rest, 1)):
                yield (item := batch[0])

    def claim_new(self, names: list[str]) -> int:
        """Claim names up to the first that is in use, and return how many. Quicker than singly.

        >>> UniqueNames().claim_new(["a", "b", "a", "c"])
        2
        """
        disk = self._disk_if_needed(len(names))
        if disk is None:
            for count, name in enumerate(names):
                if name in self._uses:
                    return count
                self._uses[name] = 1
            return len(names)
        before = disk.total_changes
        with suppress(disk.IntegrityError):  # OR FAIL keeps the rows before the repeat
            disk.execute(
                "INSERT OR FAIL INTO names SELECT value, 1 FROM json_each(?)",
                (json.dumps(names, ensure_ascii=False),),
            )
        return disk.total_changes - before

    def close(self) -> None:
        if self._disk is not None:
            self._disk.close()

    def count(self, name: str) -> int:
        """Record one more use of a name, and return how many there now are."""
        disk = self._disk_if_needed(1)
        if disk is None:
            self._uses[name] = self._uses.get(name, 0) + 1
            return self._uses[name]
        if disk.execute("INSERT OR IGNORE INTO names VALUES (?, 1)", (name,)).rowcount:
            return 1
        disk.execute("UPDATE names SET uses = uses + 1 WHERE name = ?", (name,))
        return int(disk.execute("SELECT uses FROM names WHERE name = ?", (name,)).fetchone()[0])

    def _disk_if_needed(self, more: int) -> "sqlite3.Connection | None":
        if self._disk is None and len(self._uses) + more > _NAMES_IN_MEMORY:
            import sqlite3

            self._disk = sqlite3.connect("", check_same_thread=False)
            self._disk.execute("CREATE TABLE names (name PRIMARY KEY, uses) WITHOUT ROWID")
            self._disk.executemany("INSERT INTO names VALUES (?, ?)", self._uses.items())
        return self._disk


def _spooled(items: Iterator[_T], see: Callable[[_T], None], stack: ExitStack) -> Iterator[_T]:
    """Read all items now, and give them again. Bad input is raised in its turn."""
    import pickle
    from tempfile import TemporaryFile

    spool = stack.enter_context(TemporaryFile())  # noqa: SIM115
    count, failure = 0, None
    try:
        for item in items:
            see(item)
            pickle.dump(item, spool)
            count += 1
    except InputError as error:
        failure = error
    spool.seek(0)

    def again() -> Iterator[_T]:
        for _ in range(count):
            yield pickle.load(spool)
        if failure:
            raise failure

    return again()
