"""GenBank and EMBL flat files. Their sequences are read, and their features passed over."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from knotalign.formats.records.letters import with_parent_bases
from knotalign.formats.records.row import Row
from knotalign.formats.source import Blocks, Lines
from knotalign.support.errors import InputError

_GENBANK = re.compile(r"LOCUS\s+\S|ORIGIN$")
_EMBL = re.compile(r"ID   \S|ID\s.*\b(BP|AA)\.$|SQ\s+Sequence\b")
_STARTS = ("LOCUS", "ID")
_SEQUENCE_STARTS = ("ORIGIN", "SQ")
_HEADINGS = ("DEFINITION", "ACCESSION", "VERSION", "FEATURES", "AC", "DE")  # a paste may start here
_RELEASE = "Genetic Sequence Data Bank"  # in the first line of the files of a release
_LENGTH = re.compile(r"\s(\d{1,15})\s+(bp|aa)\b", re.IGNORECASE)
_VERSIONED = re.compile(r"\S+\.\d+")
_NOT_RESIDUES = str.maketrans("", "", "0123456789 \t\xa0")
_JOINED_LINES = 4096  # of a sequence at a time, which bounds the memory for lines; chosen by hand


def format_of(head: list[str]) -> str | None:
    """By the line that starts a record, or a sequence that was pasted without its record."""
    is_titled = head[0].split()[0] not in _HEADINGS and _RELEASE not in head[0]
    for line in head:
        if line.startswith((">", "@", "#=")):
            break
        if line.startswith(_STARTS) and line != head[0] and is_titled:
            break
        if _GENBANK.match(line):
            return "genbank"
        if _EMBL.match(line):
            return "embl"
    return None


@dataclass
class _Draft:
    """``fields`` has the lines above the features, by keyword. ``margin`` is a keyword's indent."""

    line: int
    margin: int
    fields: dict[str, list[str]] = field(default_factory=dict)

    def first(self, *keywords: str) -> str:
        return next((self.fields[each][0] for each in keywords if each in self.fields), "")

    @property
    def name(self) -> str:
        """The accession with its version, or else the name on the first line."""
        if versioned := _VERSIONED.match(self.first("VERSION", "SV")):
            return versioned[0]
        name = "".join(self.first(*_STARTS).split()[:1]).rstrip(";")
        if name == "XXX":  # a submission to ENA, which has no accession yet
            own = (text[1:].strip() for text in self.fields.get("AC", ()) if text.startswith("*"))
            return next(own, name)
        version = re.search(r";\s*SV\s+(\d+)", self.first("ID"))
        return f"{name}.{version[1]}" if version else name

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}: {cause}" if self.name else cause, line=line or self.line)

    def row(self, residues: str, *, ended: bool) -> Row:
        name, title = self.name, self.first(*_STARTS)
        stated = _LENGTH.search(title)
        if stated and stated[2].lower() == "aa":
            raise self.error("this record is a protein; give nucleotides")
        if title and not residues and ended:
            raise self.error(
                "the record has no sequence"
                + ", only a list of contigs" * bool(self.fields.keys() & {"CONTIG", "CO", "WGS"})
                + "; download it with its sequence, as 'GenBank (full)' or FASTA"
            )
        if stated and int(stated[1]) != len(residues):
            raise self.error(
                f"the record has {len(residues):,} of the {int(stated[1]):,} residues that this "
                "line states; the file is damaged or possibly incomplete"
            )
        if title and not (stated or ended):
            raise self.error("the record is possibly incomplete: no '//' ends it")
        if not stated and title.split()[:2] == [name, "bp"]:  # a long name ran into the length
            name = name.removesuffix(str(len(residues)))
        description = " ".join(self.fields.get("DEFINITION") or self.fields.get("DE", ()))
        return Row(name, description.removesuffix("."), self.line, residues)


def parse(blocks: Blocks) -> Iterator[Row]:
    lines = enumerate(chain.from_iterable(block.split("\n")[:-1] for block in blocks), 1)
    is_first = True
    for number, line in lines:
        if (words := line.split()) and words[0] in _STARTS + _HEADINGS + _SEQUENCE_STARTS:
            draft = _Draft(number, len(line) - len(line.lstrip()))
            yield _record(draft, chain([(number, line)], lines))
            is_first = False
        elif not is_first and words and words[0][0] != "#" and words != ["//"]:
            raise InputError("a record must start with LOCUS or ID", line=number)


def _record(draft: _Draft, lines: Lines) -> Row:
    texts: list[str] = []
    for number, line in lines:
        if line[draft.margin : draft.margin + 1].isspace():
            if texts:
                texts.append(line.strip())
            continue
        if line.startswith("FT") or not line.strip():
            continue
        keyword, text = [*line.split(None, 1), ""][:2]
        if keyword in _SEQUENCE_STARTS:
            return _with_sequence(draft, lines)
        if keyword == "//":
            return draft.row("", ended=True)
        if keyword in _STARTS and draft.fields:
            raise draft.error("the record above is possibly incomplete: no '//'", number)
        texts = draft.fields.setdefault(keyword, [])
        texts.append(text.strip())
        if keyword == "FEATURES":
            texts = []
    return draft.row("", ended=False)


def _with_sequence(draft: _Draft, lines: Lines) -> Row:
    pieces: list[str] = []
    held: list[str] = []
    ended = is_modified = False
    for number, line in lines:
        if ended := "//" in line and line.strip() == "//":
            break
        if line.lstrip().startswith(("LOCUS ", "ID ", "ORIGIN", "SQ ")):
            raise draft.error("the record above is possibly incomplete: no '//'", number)
        held.append(with_parent_bases(line) if "m" in line else line)
        is_modified |= held[-1] != line
        if len(held) == _JOINED_LINES:
            pieces.append("".join(held).translate(_NOT_RESIDUES))
            held = []
    pieces.append("".join(held).translate(_NOT_RESIDUES))
    row = draft.row("".join(pieces), ended=ended)
    row.is_modified = is_modified
    return row
