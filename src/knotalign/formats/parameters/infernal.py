"""Infernal's covariance models as text, in the format INFERNAL1/a of Infernal 1.1."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign.formats.source import Lines
from knotalign.profile.covariance.model import (
    BEGL,
    BEGR,
    BIF,
    IR,
    ML,
    MP,
    NODE_NAMES,
    ROOT,
    STATE_NAMES,
    CovarianceModel,
    States,
    node_positions,
    states_of,
)
from knotalign.support.errors import InputError, located
from knotalign.support.limits import check_query

_FORMAT = "INFERNAL1/a"
_LABELS = ("NAME", "ACC", "DESC", "GA", "TC", "NC", "ECMLC", "ECMGC", "ECMLI", "ECMGI")
_SETTINGS = {"PBEGIN": "local_begin", "PEND": "local_end", "N3OMEGA": "null3_omega"}
_LEADING = 9  # numbers on a state's line before its scores: its own, parents, children and bands
_ROUNDING = 0.02  # how far from 1 a sum of probabilities may be; three decimals of bits need 0.001

Header = dict[str, tuple[int, str]]


def parse_covariance_models(lines: Lines) -> Iterator[tuple[dict[str, str], CovarianceModel]]:
    """Each model, with the text of its NAME, ACC, DESC, GA, TC, NC and ECM lines."""
    for number, line in lines:
        if line.startswith("HMMER3/"):
            for _ in _until("//", lines, number, "filter HMM"):
                pass
        elif line.startswith(_FORMAT):
            header = {}
            for place, text in _until("CM", lines, number, "model"):
                tag, *value = text.split(None, 1)
                header[tag] = place, "".join(value)
            with located(line=number):
                if not header.get("NAME", (0, ""))[1]:
                    raise InputError("the model has no NAME")
                model = _model(header, list(_until("//", lines, number, "model")))
            yield {tag: header[tag][1] for tag in _LABELS if tag in header}, model
        elif line.startswith("INFERNAL"):
            raise InputError(
                f"this model is not in the format {_FORMAT}; convert it with Infernal's cmconvert",
                line=number,
            )
        elif line and not line.startswith("#"):
            raise InputError(f"expected {_FORMAT}, which starts a model", line=number)


def _until(last: str, lines: Lines, start: int, what: str) -> Lines:
    number = start
    for number, line in lines:
        if line == last:
            return
        if line.startswith(("INFERNAL1", "HMMER3/", "//")):
            break
        if line:
            yield number, line
    raise InputError(
        f"the {what} that starts on line {start} is cut short: it has no line {last!r}", line=number
    )


def _numbers(header: Header, tag: str, count: int = 1) -> list[float]:
    if tag not in header:
        raise InputError(f"the model has no {tag} line")
    line, text = header[tag]
    try:
        values = [float(word) for word in text.split()]
    except ValueError:
        values = []
    if len(values) != count or not all(map(math.isfinite, values)):
        raise InputError(f"{tag} needs {count} number{'s' * (count > 1)}", line=line)
    return values


def _model(header: Header, body: list[tuple[int, str]]) -> CovarianceModel:
    line, alphabet = header.get("ALPH", (0, "RNA"))
    if alphabet.upper() not in ("RNA", "DNA"):
        raise InputError(f"the alphabet is {alphabet!r}, not RNA", line=line)
    for tag in {"GA", "TC", "NC"} & header.keys():
        _numbers(header, tag)
    nodes, mapped = _nodes([row for row in body if row[1][0] == "["])
    rows = [row for row in body if row[1][0] != "["]
    order = _left_first(nodes.tolist())
    if len(rows) == len(owners := states_of(nodes).node):
        rows = [rows[i] for i in np.argsort(np.argsort(order)[owners], kind="stable").tolist()]
    nodes, mapped = nodes[order], mapped[order]
    positions, states = node_positions(nodes), states_of(nodes)
    length = int(positions.max()) + 1
    check_query(length, 0)
    for tag, found in (("NODES", len(nodes)), ("STATES", len(rows)), ("CLEN", length)):
        if _numbers(header, tag) != [found]:
            line, text = header[tag]
            raise InputError(f"{tag} is {text}, but the model has {found}", line=line)
    columns = np.arange(length)
    if (mapped[positions >= 0] > 0).all():
        columns[positions[positions >= 0]] = mapped[positions >= 0] - 1
    background = np.exp2(np.clip(_numbers(header, "NULL", 4), -99, 99))
    background /= background.sum()
    settings: dict[str, Any] = {
        name: _numbers(header, tag)[0] for tag, name in _SETTINGS.items() if tag in header
    }
    if "ELSELF" in header:
        settings["local_end_loop"] = 2 ** min(_numbers(header, "ELSELF")[0], 0)
    if "ECMLI" in header and "ECMGI" in header:
        settings["tails"] = np.array([_tail(header, "ECMLI"), _tail(header, "ECMGI")])
    transitions, emissions, pairs = _probabilities(rows, states, background)
    model = CovarianceModel(
        nodes,
        transitions,
        emissions,
        pairs,
        columns.astype(np.int32),
        int(_numbers(header, "W")[0]),
        background=background,
        **settings,
    )
    model.check()
    return model


def _tail(header: Header, tag: str) -> tuple[float, float]:
    slope, location, _, residues, hits, _ = _numbers(header, tag, 6)
    if min(slope, residues, hits) <= 0:
        raise InputError(f"{tag} needs a slope and counts above 0", line=header[tag][0])
    return slope, location + (math.log(hits) - math.log(residues / 1e6)) / slope


def _nodes(rows: list[tuple[int, str]]) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """The kind of each node, and its two columns, from 1, or 0."""
    kinds, columns = [], []
    for number, line in rows:
        try:
            name, _, _, left, right, *_ = line[1:].split()
            kinds.append(NODE_NAMES.index(name))
            columns += [0 if word == "-" else np.int32(word) for word in (left, right)]
        except (ValueError, OverflowError):
            cause = "expected a node, as in '[ MATP 3 ] 2 84', with its columns"
            raise InputError(cause, line=number) from None
    return np.array(kinds, np.uint8), np.array(columns, np.int32).reshape(-1, 2)


def _left_first(nodes: list[int]) -> list[int]:
    """The nodes in preorder. Infernal may write a right branch first, which saves it memory."""
    branches: list[list[int]] = []  # those that are whole, with the one to be read next on top
    end = len(nodes)
    for start in reversed(range(end)):
        if nodes[start] in (ROOT, BEGL, BEGR):
            branch = list(range(start, end))
            if nodes[end - 1] == BIF and len(branches) > 1:
                for child in sorted([branches.pop(), branches.pop()], key=lambda b: nodes[b[0]]):
                    branch += child
            branches.append(branch)
            end = start
    return branches[0] if len(branches) == 1 and not end else list(range(len(nodes)))


def _probabilities(
    rows: list[tuple[int, str]], states: States, background: NDArray[np.float64]
) -> list[NDArray[np.float32]]:
    """Transitions, single emissions and pair emissions."""
    single, paired = (states.kind >= ML) & (states.kind <= IR), states.kind == MP
    counts = _LEADING + states.children + 4 * single + 16 * paired
    values = _state_numbers(rows, states.kind.tolist(), counts.tolist())
    starts = np.cumsum(counts) - counts + _LEADING
    emitted = starts + states.children
    odds = np.exp2(np.minimum(np.append(values, np.zeros(6)), 99))
    transitions = odds[starts[:, None] + np.arange(6)] * (np.arange(6) < states.children[:, None])
    emissions = np.tile(background, (len(counts), 1))
    emissions[single] *= odds[emitted[single, None] + np.arange(4)]
    pairs = odds[emitted[paired, None] + np.arange(16)] * np.outer(background, background).ravel()
    tables = []
    everywhere = np.arange(len(counts))
    for table, owners, expected, what in (
        (transitions, everywhere, states.children > 0, "transition"),
        (emissions, everywhere, 1, "emission"),
        (pairs, everywhere[paired], 1, "emission"),
    ):
        sums = table.sum(axis=1)
        if not (right := abs(sums - expected) < _ROUNDING).all():
            cause = f"the state's {what} probabilities sum to {sums[right.argmin()]:.3g}, not 1"
            raise InputError(cause, line=rows[owners[right.argmin()]][0])
        tables.append((table / np.where(sums, sums, 1)[:, None]).astype(np.float32))
    return tables


def _state_numbers(
    rows: list[tuple[int, str]], kinds: list[int], counts: list[int]
) -> NDArray[np.float64]:
    values: list[float] = []
    for (number, line), kind, count in zip(rows, kinds, counts, strict=False):
        name, *words = line.replace("*", "-inf").split()
        if name != STATE_NAMES[kind] or len(words) != count:
            cause = f"expected the state {STATE_NAMES[kind]} and {count} numbers"
            raise InputError(cause, line=number)
        try:
            values += map(float, words)
        except ValueError:
            raise InputError("a score of this state is not a number", line=number) from None
    if len(rows) != len(kinds):
        raise InputError(f"the model has {len(rows)} states, but its nodes need {len(kinds)}")
    return np.array(values)
