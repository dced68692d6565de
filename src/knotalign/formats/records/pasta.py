"""RNATOPS pasta: a line of stem letters, perhaps a line of digits, then aligned FASTA.

A stem's 5' arm is in upper case and its 3' arm in lower case. Digits tell ``A1`` from ``A2``.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from string import ascii_uppercase
from typing import TextIO

from knotalign.formats.records.blocks import RowDraft, Track, dashed
from knotalign.formats.records.builder import Corrections
from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.letters import residue_letters
from knotalign.formats.source import Lines
from knotalign.rna.alignment import Alignment
from knotalign.rna.crossing import Pair
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, located

_LETTERS = re.compile(r"[A-Za-z.]+")
_DIGITS = re.compile(r"[0-9.]+")
_LABELS = [(letter, digit) for digit in "123456789" for letter in ascii_uppercase]


def recognises(head: list[str]) -> bool:
    """One or two lines above the first name, of which the first cannot be a plain sequence."""
    top = list(takewhile(lambda line: not line.startswith(">"), head))
    if not 0 < len(top) < min(3, len(head)) or not _LETTERS.fullmatch(top[0]):
        return False
    if len(top) == 2:
        return bool(_DIGITS.fullmatch(top[1]) and (top[1].strip(".") or not top[0].strip(".")))
    if sorted(top[0]) == sorted(top[0].swapcase()):
        return True
    # With a stem left open it is pasta still, unless it is a title such as 'tRNA.fa'.
    fits = len(head) > 2 and len(top[0]) == len(head[2])
    return ".." in top[0].rstrip(".") or ("." in top[0] and fits)


def parse(lines: Lines) -> Iterator[Alignment]:
    corrections = Corrections()
    blocks = RowDraft(corrections)
    top: list[Track] = []
    descriptions: list[str] = []
    row = None
    for number, line in lines:
        if line.startswith(">"):
            name, description = [*line[1:].split(None, 1), "", ""][:2]
            descriptions.append(description)
            row = blocks.add(name or f"sequence_{len(descriptions)}", "", number)
        elif row is not None and not line.startswith(("#", ";")):
            with located(line=number):
                row.pieces.append(residue_letters(line))
        elif row is None and line:
            top.append(Track(number, [line]))
    if len(top) not in (1, 2):
        raise InputError("pasta starts with one or two lines of structure", line=1)
    with located(line=top[0].line):
        blocks.finish()
    with blocks.checked(top[-1], "the structure") as text:
        digits = text if len(top) == 2 else "." * len(text)
    with blocks.checked(top[0], "the structure") as letters:
        structure = Structure(len(letters), _pairs(letters, digits))
    described = zip(blocks.rows, descriptions, strict=True)
    yield Alignment(
        tuple(blocks.rows),
        tuple(blocks.rows.values()),
        structure,
        sequence_annotations=tuple((name, "DE", text) for name, text in described if text),
    )
    corrections.report()


def _pairs(letters: str, digits: str) -> list[Pair]:
    pairs = []
    stacks: dict[str, list[int]] = {}
    for column, (letter, digit) in enumerate(zip(letters, digits, strict=True)):
        if letter == ".":
            continue
        label = letter + digit.strip(".")
        stack = stacks.setdefault(label.upper(), [])
        if letter.isupper():
            stack.append(column)
        elif stack:
            pairs.append((stack.pop(), column))
        else:
            raise InputError(f"column {column + 1}: unbalanced {label!r} closes nothing")
    if unclosed := [(stack[0], label) for label, stack in stacks.items() if stack]:
        column, label = min(unclosed)
        raise InputError(f"column {column + 1}: unbalanced {label!r} is never closed")
    return pairs


def write(alignment: Alignment, out: TextIO) -> None:
    """Give each stem its own label. Each column must have one partner at most."""
    stems = _stems(alignment.structure.pairs if alignment.structure else ())
    if len(stems) > len(_LABELS):
        raise InputError(
            f"the structure has {len(stems)} stems but pasta has labels for {len(_LABELS)}; "
            "use Stockholm or CT"
        )
    letters, digits = ["."] * alignment.length, ["."] * alignment.length
    for stem, (letter, digit) in zip(stems, _LABELS, strict=False):
        for i, j in stem:
            letters[i], letters[j] = letter, letter.lower()
            digits[i] = digits[j] = digit
    out.write("".join(letters) + "\n")
    if len(stems) > len(ascii_uppercase):
        out.write("".join(digits) + "\n")
    descriptions = {name: text for name, tag, text in alignment.sequence_annotations if tag == "DE"}
    for name, row in zip(alignment.names, alignment.rows, strict=True):
        out.write(fasta_record(name, descriptions.get(name, ""), dashed(row)))


def _stems(pairs: tuple[Pair, ...]) -> list[list[Pair]]:
    """Runs of sorted pairs with only unpaired columns between one and the next."""
    rank = {end: k for k, end in enumerate(sorted(end for pair in pairs for end in pair))}
    stems: list[list[Pair]] = []
    continuation = None
    for i, j in pairs:
        if (rank[i], rank[j]) != continuation:
            stems.append([])
        stems[-1].append((i, j))
        continuation = rank[i] + 1, rank[j] - 1
    return stems
