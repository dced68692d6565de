"""What goes to standard error, and the exit statuses."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING

from knotalign.support.errors import FailedRecord, wording
from knotalign.support.shares import listening
from knotalign.support.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress


class Status(IntEnum):
    DONE = 0
    SYSTEM_ERROR = 1
    BAD_INPUT = 2
    SOME_FAILED = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def say(kind: str, message: object) -> None:
    """Print one line, with options as flags. Users' control characters never reach the terminal."""
    text = printable(wording(message, "command"))
    print(f"knotalign: {kind}: {text}", file=sys.stderr)


class Failures:
    """Names each record that failed, while the others go on."""

    def __init__(self) -> None:
        self.status = Status.DONE

    def __call__(self, error: Exception) -> None:
        say("failed", error)
        self.status = Status.SOME_FAILED

    def show_warning(self, warning: Warning | str) -> None:
        """The reader's word that it left a record out is a failure too."""
        if isinstance(warning, Warning) and any(isinstance(x, FailedRecord) for x in warning.args):
            self(warning)
        else:
            say("warning", warning)


class Bar:
    """Call it after each item, or with the number done so far. Off a terminal it does nothing."""

    def __init__(self, display: "Progress | None") -> None:
        self._display = display

    def __call__(self, done: float | None = None, *, total: float | None = None) -> None:
        if self._display:
            (task,) = self._display.tasks
            if task.total and done and done > task.total:  # that total was an estimate
                total = done
            self._display.update(task.id, advance=1, completed=done, total=total)

    def show_share(self, share: float) -> None:
        """If there is only one item, the bar shows how far that has come."""
        if self._display:
            for task in self._display.tasks:
                if task.total == 1 and not task.finished:
                    self._display.update(task.id, completed=share)

    def restart(self, label: str, count_total: Callable[[], int | None]) -> None:
        """Begin the next phase of the work."""
        if self._display:
            for task in self._display.task_ids:
                self._display.remove_task(task)
            self._display.update(self._display.add_task(label, total=None), total=count_total())


@contextmanager
def progress(
    label: str, count_total: Callable[[], int | None], *, shown: bool = True
) -> Iterator[Bar]:
    """A bar with the time that is left, if standard error is a terminal."""
    with ExitStack() as stack:
        display = None
        if shown and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

            columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
            console = Console(stderr=True)
            display = Progress(*columns, console=console, transient=True, redirect_stdout=False)
            stack.enter_context(display)
        bar = Bar(display)
        bar.restart(label, count_total)
        stack.enter_context(listening(bar.show_share))
        yield bar
