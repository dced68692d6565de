"""Hits in the tables of ``cmscan --tblout`` and ``cmsearch --tblout``, as of Infernal 1.1.5."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import TextIO

from knotalign.formats.records.names import row_name
from knotalign.methods.scan.overlaps import clans_of, competition, rank
from knotalign.methods.scan.result import ScanResult
from knotalign.methods.search.overlaps import shared_residues
from knotalign.methods.search.result import Hit, Searched, ends_along_strand, evalue_text, hits_of
from knotalign.support.errors import InputError
from knotalign.support.text import printable

INCLUSION_EVALUE = 0.01  # the most for a hit marked "!"; the default of Infernal's --incE

Included = Callable[[Hit], bool]
Row = dict[str, object]

# Each column's least width, which is Infernal's, and whether it is flush left or right. A trailing
# space tells the query's accession from the target's.
_NAMES = {"target name": "<20", "accession": "<9", "query name": "<20", "accession ": "<9"}
_HIT = {
    **{"mdl": ">3", "mdl from": ">8", "mdl to": ">8", "seq from": ">8", "seq to": ">8"},
    **{"strand": ">6", "trunc": ">5", "pass": ">4", "gc": ">4", "bias": ">5", "score": ">6"},
    **{"E-value": ">9", "inc": "<3"},
}
_OVERLAPS = {
    "olp": "^3",
    **dict.fromkeys(("anyidx", "afrct1", "afrct2", "winidx", "wfrct1", "wfrct2"), ">6"),
}
_LENGTHS = {"mdl len": ">7", "seq len": ">7"}
_COLUMNS = {
    1: _NAMES | _HIT,
    2: {"idx": "<4"} | _NAMES | {"clan name": "<9"} | _HIT | _OVERLAPS | _LENGTHS,
    3: _NAMES | _HIT | _LENGTHS,
}
_DESCRIPTION = "description of target"
_INFERNAL_PASS = {"no": 1, "5'": 2, "3'": 3, "5'&3'": 4}


def is_significant(hit: Hit) -> bool:
    return hit.evalue <= INCLUSION_EVALUE


def is_significant_or_gathered(hit: Hit) -> bool:
    gathering_bits = hit.query.gathering_bits
    return is_significant(hit) or (gathering_bits is not None and hit.score >= gathering_bits)


def write_cmsearch(
    results: Searched,
    out: TextIO,
    *,
    fmt: int = 1,
    oclan: bool = False,
    oskip: bool = False,
    clans: Mapping[str, str] | None = None,
    included: Included = is_significant,
) -> None:
    """The target is the sequence. Hits of several queries may overlap, so one index runs on."""
    hits = list(hits_of(results))
    rows = _rows(hits, False, fmt, oclan, oskip, clans_of(hits, clans), included)
    _lay_out(list(rows), fmt, out)


def write_cmscan(
    results: Iterable[ScanResult],
    out: TextIO,
    *,
    fmt: int = 1,
    oclan: bool = False,
    oskip: bool = False,
    included: Included = is_significant_or_gathered,
) -> None:
    """The target is the family. Each sequence's hits come best first, and are numbered from 1.

    Format 2 can mark overlaps, so it also has the hits that lost to a better one of their clan.
    """
    rows: list[Row] = []
    for result in results:
        hits = result._with_overlaps if fmt == 2 else result.hits
        for _, own in groupby(hits, lambda hit: hit.target):
            rows += _rows(sorted(own, key=rank), True, fmt, oclan, oskip, result.clans, included)
    _lay_out(rows, fmt, out)


def _rows(
    hits: Sequence[Hit],
    scanned: bool,
    fmt: int,
    oclan: bool,
    oskip: bool,
    clans: Mapping[str, str],
    included: Included,
) -> Iterator[Row]:
    overlaps = {}
    if fmt == 2 or oskip:
        overlaps = competition(
            hits, lambda hit: clans.get(hit.query.name) if oclan else "any", as_cmscan=True
        )
    cited = {number for overlap in overlaps.values() for number in overlap}
    lost = {number for number, overlap in overlaps.items() if overlap.winner is not None}
    shown = (number for number in range(len(hits)) if not (oskip and number in lost))
    indices = {number: index for index, number in enumerate(shown, 1)}

    def against(hit: Hit, number: int | None) -> tuple[object, ...]:
        if number is None:
            return "-", "-", "-"
        shared = shared_residues(hit, other := hits[number])
        shares = (f"{shared / (each.end - each.start):.3f}" for each in (hit, other))
        return indices.get(number, -1), *shares

    for number, index in indices.items():
        hit = hits[number]
        row = _row(hit, scanned) | {"inc": "!" if included(hit) else "?"}
        if fmt == 2:
            best, winner = overlaps.get(number, (None, None))
            mark = "=" if number in lost else "$" if best is not None else "*^"[number in cited]
            second = '"""' if number in lost and winner == best else against(hit, winner)
            row |= zip(_OVERLAPS, (mark, *against(hit, best), *second), strict=True)
            row |= {"idx": index, "clan name": _word(clans.get(hit.query.name, ""))}
        yield row


def _word(text: str) -> str:
    return row_name(text) if text else "-"


def _row(hit: Hit, scanned: bool) -> Row:
    model = hit.query
    family, sequence = (_word(model.name), _word(model.accession)), (_word(hit.target), "-")
    matched = (hit.matches >= 0).nonzero()[0] + 1
    gc = sum(map(hit.sequence.count, "GCS")) / len(hit.sequence)
    cells = (
        *(family + sequence if scanned else sequence + family),
        *("cm", *(matched[[0, -1]] if len(matched) else (1, model.structure.length))),
        *(*ends_along_strand(hit), hit.strand, hit.truncated, _INFERNAL_PASS[hit.truncated]),
        *(f"{gc:.2f}", f"{hit.bias:.1f}", f"{hit.score:.1f}", evalue_text(hit), ""),
        *(model.structure.length, hit.target_length),
        printable(" ".join((model.description if scanned else hit.description).split())) or "-",
    )
    return dict(zip((*_COLUMNS[3], _DESCRIPTION), cells, strict=True))


def _lay_out(rows: list[Row], fmt: int, out: TextIO) -> None:
    """Parsers find the columns by the dashes, which fill each one and stand one space apart."""
    if fmt not in _COLUMNS:
        raise InputError(f"fmt must be 1, 2 or 3, not {fmt!r}")
    columns = _COLUMNS[fmt]
    widths = [
        max([int(layout[1:]), *(len(str(row[title])) for row in rows)])
        for title, layout in columns.items()
    ]
    cells = (
        f"{{!s:{layout[0]}{width}}}" for layout, width in zip(columns.values(), widths, strict=True)
    )
    line = " ".join(cells) + " {}\n"
    first, *others = columns
    out.write(line.format(f"#{first}", *map(str.strip, others), _DESCRIPTION))
    out.write("#" + line.format(*("-" * width for width in (*widths, len(_DESCRIPTION))))[1:])
    out.writelines(line.format(*map(row.get, columns), row[_DESCRIPTION]) for row in rows)
