"""What ``search`` and ``scan`` share: their outputs, their journal and their progress."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from knotalign.cli import flags, infernal, output
from knotalign.cli.messages import progress, say
from knotalign.support.errors import InputError, warn
from knotalign.support.output import open_together

if TYPE_CHECKING:
    from knotalign import Hit, Round, ScanResult, SearchResult


def add_flags(parser: argparse.ArgumentParser, *, scans: bool) -> None:
    flags.section(parser, "how they are found").add_argument(
        "--resume", action="store_true", help="continue the interrupted run with this -o"
    )
    infernal.add_hit_flags(parser, scans=scans)


class Run:
    """Checks every input when it is made, so that no work is lost to a mistyped one."""

    def __init__(self, options: argparse.Namespace, queries: str, databases: list[str]) -> None:
        from knotalign.cli.databases import check_inputs
        from knotalign.formats.parameters.clans import read_clans

        self._options, self._databases = options, databases
        flags.check_one_stdin(queries, *databases, options.clanin, options.family_list)
        check_inputs(databases)
        self._outputs = output.destinations(options)
        self._outputs += [(options.tblout, "tblout")] if options.tblout else []
        self._iterates = getattr(options, "iterate", None) is not None
        if options.resume and self._iterates:
            raise InputError("a search with --iterate keeps no journal, so it cannot --resume")
        journal = None if self._iterates else output.journal(options)
        self._journal = Path(journal) if journal else None
        if options.resume and self._journal is None:
            raise InputError("--resume needs the -o FILE of the search that was interrupted")
        self.clans = read_clans(options.clanin) if options.clanin else None

    @contextmanager
    def callbacks(self, label: str) -> Iterator[dict[str, Any]]:
        """The arguments that give the run its journal and its progress bar."""
        from knotalign.cli.databases import estimated_residues

        journal = self._journal
        if journal and journal.exists() and not self._options.resume:
            warn(
                f"starting afresh and replacing {journal}; --resume continues an interrupted search"
            )
            journal.unlink()
        with progress("calibrating", lambda: None) as bar:
            searching = False

            def on_calibration(done: int, total: int) -> None:
                nonlocal searching
                if done < total:
                    bar(done, total=total)
                elif not searching:
                    searching = True
                    bar.restart(f"{label} (nt)", lambda: estimated_residues(self._databases))

            def on_progress(residues: int) -> None:
                on_calibration(0, 0)
                bar(residues)

            def on_round(query: str, ended: Round) -> None:
                nonlocal searching
                say("note", f"{query}: {ended}")
                searching = False
                bar.restart("calibrating", lambda: None)

            yield {
                **({"on_round": on_round} if self._iterates else {"journal": journal}),
                "on_calibration": on_calibration,
                "on_progress": on_progress,
            }

    def write(self, results: list[SearchResult] | list[ScanResult]) -> None:
        """If one file cannot be written, none appears, and the journal stays."""
        from dataclasses import replace

        from knotalign.methods.search.result import search_space
        from knotalign.results.hits import write_alignments, write_families
        from knotalign.results.writers import write_as

        options, included = self._options, self._included()
        layout = infernal.layout(options)
        extras = layout | {"clans": self.clans, "included": included}
        wanted = [(path, format) for path, format in self._outputs if path != os.devnull]
        paths = [*(path for path, _ in wanted), *filter(None, [options.alignments])]
        with open_together(paths) as files:
            for out, (_, format) in zip(files, wanted, strict=False):
                write_as(options.result_type, format, results, out, **extras)
            style = {name: layout[name] for name in ("dnaout", "matchonly", "noprob")}
            style["format"] = infernal.alignment_format(options)
            if options.alignments and self._iterates:
                write_families(results, files[-1], **style)
            elif options.alignments:
                write_alignments(
                    [replace(each, hits=tuple(filter(included, each.hits))) for each in results],
                    files[-1],
                    **style,
                )
        if self._journal:
            self._journal.unlink(missing_ok=True)
        if not output.formats(options) & {"table", "html", "text"}:
            say("note", search_space(results[0]))

    def _included(self) -> Callable[[Hit], bool]:
        """Which hits are significant. As in Infernal, all are that reach a family's cut-off."""
        from knotalign.results.tblout import is_significant, is_significant_or_gathered

        options = self._options
        if options.incE is not None:
            return lambda hit: bool(hit.evalue <= options.incE)
        if options.incT is not None:
            return lambda hit: bool(hit.score >= options.incT)
        if options.cut_ga or options.cut_tc or options.cut_nc:
            return lambda hit: True
        return is_significant_or_gathered if options.result_type == "ScanResult" else is_significant
