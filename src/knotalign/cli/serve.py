"""``knotalign serve``."""

from __future__ import annotations

import argparse
import math

from knotalign.cli import flags
from knotalign.cli.messages import say
from knotalign.support.errors import InputError, located

_EXTRA = ("starlette", "uvicorn", "python_multipart")


def register(commands: flags.Commands) -> None:
    parser = flags.add_command(
        commands, "serve", "align, compare, fold and search on a local web page", "--open", run
    )
    add = parser.add_argument
    add("--port", type=int, default=8642, metavar="N", help="on 127.0.0.1; 0 is any (8642)")
    add("--open", action="store_true", help="open the page in the default browser")

    add = parser.add_argument_group("limits of each job").add_argument
    add("--max-upload", default="20M", metavar="SIZE", help="its input, also unpacked (20M)")
    add("--time-limit", type=float, default=600, metavar="S", help="seconds of running (600)")
    add("--max-memory", default="4G", metavar="SIZE", help="default: 4G")
    add("--threads", type=int, metavar="N", help="default: all usable cores")

    add = parser.add_argument_group("how many jobs").add_argument
    add("--max-running", type=int, default=2, metavar="N", help="run at once (2)")
    add("--max-waiting", type=int, default=8, metavar="N", help="wait; more are refused (8)")
    add("--max-kept", type=int, default=50, metavar="N", help="keep their results (50)")


def run(options: argparse.Namespace) -> int:
    import threading
    import webbrowser
    from importlib.util import find_spec

    from knotalign.support.executor import thread_count
    from knotalign.web.limits import Limits

    if not 0 <= options.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {options.port}")
    if not 0 < options.time_limit < math.inf:
        raise InputError(f"--time-limit must be a number above 0, not {options.time_limit:g}")
    limits = Limits(
        upload_bytes=_size("--max-upload", options.max_upload),
        job_seconds=options.time_limit,
        job_memory_bytes=_size("--max-memory", options.max_memory),
        running_jobs=_count("--max-running", options.max_running, 1),
        waiting_jobs=_count("--max-waiting", options.max_waiting, 0),
        kept_jobs=_count("--max-kept", options.max_kept, 1),
        threads=thread_count(options.threads),
    )
    if not all(map(find_spec, _EXTRA)):
        raise InputError("the web page needs an extra: pip install 'knotalign[web]'")
    from knotalign.web.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        say("note", "open that address in a browser; Ctrl-C stops the server and deletes its jobs")
        if options.open:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(options.port, limits, announce)
    return 0


def _size(flag: str, text: str) -> int:
    from knotalign.support.sizes import parse_size

    with located(what=flag):
        return parse_size(text)


def _count(flag: str, count: int, least: int) -> int:
    if count < least:
        raise InputError(f"{flag} must be at least {least}, not {count}")
    return count
