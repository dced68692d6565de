"""FASTQ, wrapped or not. Qualities are checked for length and then left out."""

from collections.abc import Iterator

from knotalign.formats.records.row import Row
from knotalign.formats.records.vienna import name_and_description
from knotalign.formats.source import Lines
from knotalign.support.errors import InputError


def recognises(head: list[str]) -> bool:
    return head[0].startswith("@")


def parse(lines: Lines) -> Iterator[Row]:
    for start, header in lines:
        if not header:
            continue
        if header[0] != "@":
            raise InputError("a FASTQ record must start with '@'", line=start)
        name, description = name_and_description(header[1:])
        pieces = []
        for _, line in lines:
            if line.startswith("+"):
                break
            pieces.append(line)
        else:
            raise InputError(f"{name}: no '+' line; the file is possibly incomplete", line=start)
        letters = "".join(pieces)
        qualities = 0
        while qualities < len(letters) and (entry := next(lines, None)):
            qualities += len(entry[1])
        if qualities != len(letters):
            raise InputError(
                f"{name}: the sequence has length {len(letters)} but its qualities have length "
                f"{qualities}; the file is damaged or possibly incomplete",
                line=start,
            )
        # Older sequencers write a dot for a base that they could not call.
        yield Row(name, description, start, letters.replace(".", "N"))
