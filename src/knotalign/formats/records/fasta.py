"""FASTA, and Vienna: FASTA with a dot-bracket line under each sequence."""

import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from knotalign.formats.records.letters import without_stray_words
from knotalign.formats.records.row import Row
from knotalign.formats.records.vienna import Draft, is_plain, name_and_description
from knotalign.formats.source import Blocks
from knotalign.rna.alphabet import unwrapped_residues
from knotalign.support.errors import InputError

_NAMING_COMMENT = re.compile(r"#\s*(?:Name:|Filename:|File )\s*(.+)")
# Any other header stays in the body above it, which then is not plain.
_PLAIN_HEADER = re.compile(r"\n>(?!ENERGY)([^\W_]\S*+)[^\S\n]*+(.*+)\n")


@dataclass(slots=True)
class PlainRecords:
    """Consecutive records that each have a name, nucleotides and nothing else.

    ``bodies`` are as written, and ``residues`` as a ``Sequence`` holds them.
    """

    line: int
    names: list[str]
    descriptions: list[str]
    bodies: list[str]
    residues: list[str]

    @property
    def line_count(self) -> int:
        return sum(map(len, self.bodies)) - sum(map(len, self.residues)) + 2 * len(self.names)

    def rows(self) -> Iterator[Row]:
        line = self.line
        for name, description, body in zip(self.names, self.descriptions, self.bodies, strict=True):
            text = body.replace("\n", "")
            yield Row(name, description, line, text)
            line += len(body) - len(text) + 2


def parse_fasta(blocks: Blocks) -> Iterator[Row | PlainRecords]:
    """Records in order. For speed, plain records are taken together, and lines of letters whole."""
    draft: Draft | None = None
    number = 1
    for block, whole in _cut_at_records(without_stray_words(blocks)):
        if (
            whole
            and not (draft and draft.expects(block[: block.index("\n")].strip()))
            and (records := _plain_records(block, number))
        ):
            if draft:
                yield from draft.finish()
            yield records
            draft, number = None, number + records.line_count
            continue
        pieces = block[:-1].split("\n>") if ">" in block else [block[:-1]]
        for index, piece in enumerate(pieces):
            first, _, body = piece.partition("\n")
            letters = body.replace("\n", "")
            plain = is_plain(letters)
            # A whole record, provided that neither its '>' nor the next can start a structure line.
            if (
                plain
                and 0 < index < len(pieces) - 1
                and pieces[index + 1][:1].isalnum()
                and first[:1].isalnum()
                and draft is None
            ):
                yield Row(*name_and_description(first), number, letters)
            else:
                draft = yield from _take(draft, ">" + first if index else first, number)
                if plain and draft and draft.takes_letters:
                    draft.letters.add(letters)
                    if index < len(pieces) - 1 and pieces[index + 1][:1].isalnum():
                        yield from draft.finish()
                        draft = None
                else:
                    for offset, line in enumerate(body.split("\n"), 1):
                        draft = yield from _take(draft, line, number + offset)
            number += len(body) - len(letters) + 1 + (len(piece) > len(first))
    if draft:
        yield from draft.finish()


def _cut_at_records(blocks: Blocks) -> Iterator[tuple[str, bool]]:
    """Smaller blocks, each with whether it starts at a '>' and a sure header follows it."""
    for block in blocks:
        start, end = (block.find("\n>") + 1, block.rfind("\n>") + 1) if ">" in block else (0, 0)
        if start < end and block[end + 1].isalnum():
            yield from ((block[:start], False), (block[start:end], True), (block[end:], False))
        else:
            yield block, False


def _plain_records(block: str, line: int) -> PlainRecords | None:
    before, *parts = _PLAIN_HEADER.split("\n" + block[:-1])
    bodies = parts[2::3]
    residues = None if before else unwrapped_residues(bodies)
    if not residues or not all(residues):
        return None
    return PlainRecords(line, parts[::3], list(map(str.rstrip, parts[1::3])), bodies, residues)


def _take(draft: Draft | None, line: str, number: int) -> Generator[Row, None, Draft | None]:
    """Give the records that a line completes, and return the one that is then being read."""
    line = line.strip()
    if not line or line[0] == ";":
        return draft
    if line[0] == "#":
        named = _NAMING_COMMENT.match(line)
        if not named or (draft and draft.header is not None and not draft.has_structure):
            return draft
        if draft:
            yield from draft.finish()
        return Draft(named[1], number, provisional=True)
    if line[0] == ">" and not (draft and draft.expects(line)):
        if draft:
            yield from draft.finish()
        return Draft(line[1:], number)
    draft = draft or Draft(None, number)
    try:
        yield from draft.take(line, number)
    except InputError as error:
        raise InputError(error.cause, line=error.line or number) from None
    return draft


def fasta_record(name: str, description: str, *lines: str) -> str:
    """A header and unwrapped lines: a sequence, and for Vienna its structure."""
    return "\n".join((f">{name} {description}".rstrip(), *lines, ""))
