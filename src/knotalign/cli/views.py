"""The formats that are for the eye: ``html``, ``text``, and colour for a default format."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, TextIO, cast

from knotalign.cli import flags

if TYPE_CHECKING:
    from knotalign.views.sections import Results

VIEWS = ("html", "text")


def write_view(results: Results, options: argparse.Namespace, out: TextIO) -> None:
    if flags.output_format(options) == "html":
        from knotalign.views.html import page

        out.write(page(options.parser.prog, results))
    else:
        from knotalign.views.terminal import write_text

        write_text(results, out)


@contextmanager
def open_results(options: argparse.Namespace) -> Iterator[TextIO]:
    """Open ``-o``. With neither it nor ``--format``, a terminal gets the stems in colour."""
    from knotalign.support.output import open_output

    format = flags.output_format(options)
    is_default = not (options.format or options.output)
    with open_output(options.output) as out:
        if is_default and format in ("stockholm", "vienna") and out.isatty():
            from knotalign.views.highlight import Highlighter
            from knotalign.views.terminal import painter

            if paint := painter(out):
                with closing(Highlighter(out, format, paint)) as highlighter:
                    yield cast(TextIO, highlighter)
                return
        yield out
