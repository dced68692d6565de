"""Record names, made unique."""

import json
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import sqlite3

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

    def claim(self, name: str) -> str:
        unique = name
        while (uses := self.count(name)) > 1:
            if self.count(unique := f"{name}_{uses}") == 1:
                break
        return unique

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
