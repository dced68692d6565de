"""The process of one job: ``python -m knotalign.web.worker ORDER``, in the job's folder."""

import errno
import json
import os
import resource
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from knotalign.profile.model import Model
from knotalign.results.writers import FORMATS, write_as
from knotalign.support.errors import InputError, KnotalignWarning, MemoryLimitError, phrase
from knotalign.support.options import Shared, over_the_limit
from knotalign.support.output import open_output
from knotalign.support.sizes import format_size
from knotalign.web.limits import Limits
from knotalign.web.methods import Work
from knotalign.web.report import Report, clipped
from knotalign.web.tasks import TASKS, Task

# The kernel's limit counts what is reserved, and libraries and stacks reserve more than they use.
# Both allowances were chosen by hand.
_RESERVED_BYTES = 256 << 20
_RESERVED_BYTES_PER_THREAD = 16 << 20


def main(order: dict[str, Any]) -> None:
    limits = Limits(**order["limits"])
    report = Report(os.fdopen(os.dup(1), "w"))
    os.dup2(2, 1)  # what a library prints must not pass for a report
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    _confine(limits)
    warnings.simplefilter("ignore")
    warnings.simplefilter("default", KnotalignWarning)
    warnings.showwarning = lambda message, *_, **__: report.warning(message)
    try:
        task = TASKS[order["task"]]
        report.done(_run(task, Work(task.arguments(order["options"]), limits, report)))
    except InputError as error:
        report.failed(phrase("line {}: {}", error.line, error.cause) if error.line else error.cause)
    except MemoryLimitError as error:
        report.failed(error)
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)
        limit = format_size(limits.job_memory_bytes)
        report.failed(
            over_the_limit(f"the job needs more than {limit} of memory", Shared.max_memory)
        )
    except Exception as error:
        traceback.print_exc()
        report.field = None
        report.failed(f"{type(error).__name__}: {error}; the server's terminal has the details")


def _end_with_the_server() -> None:
    """Only the server holds the other end of standard input, so it closes even on a crash."""
    os.read(0, 1)
    os.killpg(os.getpid(), signal.SIGKILL)


def _confine(limits: Limits) -> None:
    """The methods size their own tables. This bounds all the rest, and lets the server go first."""
    os.nice(10)
    reserved = _RESERVED_BYTES + _RESERVED_BYTES_PER_THREAD * limits.threads
    for kind, limit in (
        (resource.RLIMIT_DATA, limits.job_memory_bytes + reserved),
        (resource.RLIMIT_FSIZE, limits.file_bytes),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError):  # a lower limit is in force, or the system has none of the kind
            resource.setrlimit(kind, (limit, limit))


def _run(task: Task, work: Work) -> list[dict[str, Any]]:
    results = getattr(work, task.name)()
    if all(isinstance(each, Model) for each in results):
        raise InputError("every record failed")

    # Imported late, so that bad input is reported sooner.
    from knotalign.views.html import fragment

    def write(format: str, out: TextIO) -> None:
        if format in work.refusals:
            raise InputError(work.refusals[format])
        write_as(task.result_type, format, results, out, **work.writer_options)

    work.report.progress("drawing the results")
    Path("view").write_text(fragment(results, assets=False), "utf-8")
    return [_download(format, write, work.limits) for format in task.formats]


def _download(format: str, write: Callable[[str, TextIO], None], limits: Limits) -> dict[str, Any]:
    """Write one format. Its notes say what it leaves out or, without bytes, why it is missing."""
    path = Path(format)
    try:
        with warnings.catch_warnings(record=True) as caught, open_output(path) as out:
            write(format, out)
        size_bytes, notes = path.stat().st_size, [clipped(each.message) for each in caught[:10]]
    except InputError as error:
        size_bytes, notes = None, [clipped(error.cause)]
    except OSError as error:
        if error.errno != errno.EFBIG:
            raise
        size_bytes, notes = None, [f"it is over {format_size(limits.file_bytes)}; use the command"]
    return {"format": format, "title": FORMATS[format].title, "bytes": size_bytes, "notes": notes}


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
