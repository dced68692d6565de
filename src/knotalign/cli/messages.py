"""What goes to standard error, and the exit statuses."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum

from knotalign.support.errors import wording
from knotalign.support.text import printable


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


@contextmanager
def progress(
    label: str, count_total: Callable[[], int | None], *, shown: bool = True
) -> Iterator[Callable[..., None]]:
    """Yield a function to call after each item, or with the number done so far.

    It moves a bar, if standard error is a terminal.
    """
    if not (shown and sys.stderr.isatty()):
        yield lambda done=None: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        bar.update(task, total=count_total())
        yield lambda done=None: bar.update(task, advance=1, completed=done)
