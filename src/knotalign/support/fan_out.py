"""One stream for several readers, in bounded memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from queue import Queue
from threading import Thread
from typing import Any

Reader = Callable[[Iterable[Any]], None]

_QUEUED_ITEMS = 16  # how far a reader may lag behind the first; chosen by hand, not tuned
_END, _ABANDONED = object(), object()


class _AbandonedError(Exception):
    """The stream, or another reader, failed."""


class _Follower(Thread):
    def __init__(self, read: Reader) -> None:
        super().__init__(daemon=True)
        self._read = read
        self.queue: Queue[object] = Queue(_QUEUED_ITEMS)
        self.error: BaseException | None = None
        self._ended = False

    def run(self) -> None:
        try:
            self._read(self._items())
        except BaseException as error:
            self.error = error
        while not self._ended:
            self._next()

    def _next(self) -> object:
        item = self.queue.get()
        self._ended = item is _END or item is _ABANDONED
        return item

    def _items(self) -> Iterator[object]:
        while (item := self._next()) is not _END:
            if item is _ABANDONED:
                raise _AbandonedError
            yield item

    def check(self) -> None:
        if self.error:
            raise self.error


def fan_out(items: Iterable[Any], readers: Sequence[Reader]) -> None:
    """Give every item to each reader. The first reads in this thread, and each other in its own.

    An error of the stream or of any reader stops them all, and is raised here.
    """
    first, *others = readers
    followers = deque(map(_Follower, others))
    for follower in followers:
        follower.start()

    def passed_on() -> Iterator[Any]:
        for item in items:
            for follower in followers:
                follower.check()
                follower.queue.put(item)
            yield item

    try:
        stream = passed_on()
        first(stream)
        deque(stream, maxlen=0)
        while followers:  # one by one, so that their last warnings keep their order
            last = followers.popleft()
            last.queue.put(_END)
            last.join()
            last.check()
    finally:
        for follower in followers:
            follower.queue.put(_ABANDONED)
            follower.join()
