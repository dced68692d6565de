"""Reading back the tables that commands write: hits, match posteriors and pair probabilities."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, groupby, islice
from typing import NamedTuple, TypeVar
from urllib.parse import unquote

import numpy as np

from knotalign.formats.parameters.stored import decoded_json
from knotalign.formats.source import Lines, Source, open_lines
from knotalign.formats.tables import text_cell
from knotalign.methods.align.result import Posteriors
from knotalign.methods.search.site import Site
from knotalign.rna.sequence import Sequence
from knotalign.support import limits
from knotalign.support.errors import InputError, located

T = TypeVar("T")


class Sites(NamedTuple):
    """The hits of the query ``name``, and the length of their target if there was only one."""

    name: str
    sites: list[Site]
    length: int = 0


class Matches(NamedTuple):
    """The posteriors of the target ``name``. A table has no letters, so both are all N."""

    name: str
    query: Sequence
    target: Sequence
    posteriors: Posteriors


Table = Sites | Matches | Sequence


def read_result_table(source: Source) -> list[Table] | None:
    """The records of the file, or ``None`` if it is no such table."""
    with open_lines(source) as numbered:
        lines: Lines = (entry for entry in numbered if entry[1])
        head = list(islice(lines, 2))
        first, second = (*(text for _, text in head), "", "")[:2]
        lines = chain(head, lines)
        if first.startswith("query\ttarget\tquery_position\t"):
            return [*_matches(lines)]
        if first == "name\ti\tj\tprobability":
            return [*_probabilities(lines)]
        if second.startswith("search space "):
            if " in knots" not in first:
                raise InputError("this is the table of a scan; give its hits as JSON, GFF3 or BED")
            return [*_report(lines)]
        cells = first.split("\t")
        if first.startswith('{"query"') and '"strand"' in first:
            parse = _json_hit
        elif first.startswith("#target name"):
            parse = _tblout_hit
        elif first.startswith("#idx "):
            raise InputError("this is a table of --fmt 2; give the hits as JSON, GFF3 or BED")
        elif first.startswith("##gff-version") and (
            not second or "\tknotalign\t" in second or second.startswith("##sequence-region")
        ):
            parse = _gff3_hit
        elif len(cells) == 6 and cells[5] in ("+", "-") and cells[1].isdigit():
            parse = _bed_hit
        else:
            return None
        queries: dict[str, list[Site]] = {}
        for number, text in lines:
            if not text.startswith("#") and "\tknotalign\tregion\t" not in text:
                query, site = _parsed(parse, number, text)
                queries.setdefault(query, []).append(site)
        return [Sites(*each) for each in queries.items()]


def _parsed(parse: Callable[[str], T], number: int, text: str) -> T:
    with located(line=number):
        try:
            return parse(text)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, OverflowError):
            raise InputError("a field of this line is missing, or is not a number") from None


def _site(target: str, first: str, last: str, strand: str, score: str, evalue: str | None) -> Site:
    start, end = sorted((int(first), int(last)))
    if not (0 < start <= end < 1 << 62 and strand in ("+", "-")):
        raise InputError("a hit needs positions from 1, and the strand + or -")
    chance = None if evalue is None else float(evalue)
    if not math.isfinite(float(score) + (chance or 0)):
        raise InputError("a hit's score and E-value must be finite")
    return Site(str(target), start - 1, end, strand, float(score), chance)


def _json_hit(text: str) -> tuple[str, Site]:
    record = decoded_json(text)
    keys = "target", "start", "end", "strand", "score", "evalue"
    return str(record["query"]), _site(*(record[key] for key in keys))


def _tblout_hit(text: str) -> tuple[str, Site]:
    words = text.split()
    scanned = words[1] != "-"  # only a family has an accession, and cmscan names it first
    query, target = (words[0], words[2]) if scanned else (words[2], words[0])
    return query, _site(target, *(words[k] for k in (7, 8, 9, 14, 15)))


def _gff3_hit(text: str) -> tuple[str, Site]:
    target, _, _, first, last, score, strand, _, attributes = text.split("\t")
    tags = dict(tag.split("=", 1) for tag in attributes.split(";"))
    site = _site(unquote(target), first, last, strand, score, tags.get("evalue"))
    return unquote(tags["Name"]), site


def _bed_hit(text: str) -> tuple[str, Site]:
    target, start, end, query, score, strand = text.split("\t")
    return query, _site(target, str(int(start) + 1), end, strand, score, None)


def _report(lines: Lines) -> Iterator[Sites]:
    def hit(text: str) -> Site:
        words = text.split()
        return _site(*(words[k] for k in (4, 5, 6, 7, 2, 1)))

    def length(text: str) -> int:
        return int(text.split()[-5].replace(",", "")) if text.endswith(" in 1 sequence") else 0

    found: list[Sites] = []
    previous, in_hits = "", False
    for number, text in lines:
        if text.startswith("search space "):
            found.append(Sites(previous.rpartition(": ")[0], [], _parsed(length, number, text)))
        elif text.startswith(("rank ", "stage ", "An antisense hit ")):
            in_hits = text.startswith("rank ")
        elif in_hits and found:
            found[-1].sites.append(_parsed(hit, number, text))
        previous = text
    return iter(found)


def _cells(lines: Lines, names: int) -> Iterator[tuple[list[str], list[tuple[int, int, float]]]]:
    """After the header, each run of rows with the same names, as two positions and a share."""

    def row(text: str) -> tuple[list[str], tuple[int, int, float]]:
        cells = text.split("\t")
        i, j, share = int(cells[names]), int(cells[names + 1]), float(cells[names + 2])
        if i < 1 or j < 0 or not 0 <= share <= 1.001:
            raise InputError("expected positions from 1, and a probability")
        limits.check_query(max(i, j), 0)
        return list(map(_unquoted, cells[:names])), (i - 1, j - 1, min(share, 1))

    next(lines)
    for key, rows in groupby((_parsed(row, *entry) for entry in lines), key=lambda each: each[0]):
        yield key, [values for _, values in rows]


def _unquoted(name: str) -> str:
    return name[1:] if name[:1] == "'" and text_cell(name[1:]) == name else name


def _matches(lines: Lines) -> Iterator[Matches]:
    for (query, target), rows in _cells(lines, 2):
        i, j, shares = (np.array(column) for column in zip(*rows, strict=True))
        shape = int(i.max()) + 1, int(j.max()) + 1
        posteriors = Posteriors(shape, i[j >= 0], j[j >= 0], shares[j >= 0])
        both = Sequence(query, "N" * shape[0]), Sequence(target, "N" * shape[1])
        yield Matches(target, *both, posteriors)


def _probabilities(lines: Lines) -> Iterator[Sequence]:
    for (name,), rows in _cells(lines, 1):
        length = 1 + max(j for _, j, _ in rows)
        yield Sequence(name, "N" * length, pair_probabilities=tuple(rows))
