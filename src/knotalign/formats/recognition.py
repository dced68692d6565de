"""Which format a text is in, and the parser for it."""

import re
from collections.abc import Iterator
from importlib import import_module
from itertools import chain
from types import ModuleType

from knotalign.formats.parameters.stored import parse_models
from knotalign.formats.records import flat_files
from knotalign.formats.records.fasta import PlainRecords, parse_fasta
from knotalign.formats.records.row import Row
from knotalign.formats.source import Blocks, Lines, numbered_lines
from knotalign.profile.model import Model
from knotalign.rna.alignment import Alignment
from knotalign.support.errors import InputError

Entry = Row | Alignment | Model

# The most of a file's start that is read to recognise its format; chosen by hand.
_HEAD_LINES = 50
_HEAD_CHARACTERS = 1 << 16

# Each module has ``recognises`` and ``parse``, and is imported only when its turn comes.
_MODULES = {
    "stockholm": "records.stockholm",
    "cm": "parameters.covariance",
    "clustal": "records.clustal",
    "fastq": "records.fastq",
    "gfa": "graphs.gfa",
    "graphml": "graphs.graphml",
    "rnaml": "records.rnaml",
    "dot-plot": "records.dotplot",
    "coordinates": "coordinates.atoms",
    "bprna-st": "records.bprna",
    "ct": "records.ct",
    "bpseq": "records.bpseq",
    "pair-table": "coordinates.pair_table",
    "pasta": "records.pasta",
    "msf": "records.msf",
    "phylip": "records.phylip",
    "selex": "records.selex",
    "table": "records.spreadsheet",
}
_UNREAD = {
    "HMMER": "a profile HMM; give the alignment that it was built from",
    "##gff-version": "a GFF file; give the sequences as FASTA",
    "#NEXUS": "a NEXUS file; export it as aligned FASTA",
    "@HD\t": "a SAM file; export it as FASTA or FASTQ",
    "@SQ\t": "a SAM file; export it as FASTA or FASTQ",
}
_RESULTS = re.compile(
    r'\{"(query|a|name)": '  # JSON Lines
    r"|query\ttarget\t|a\tb\tdistance\t|name\ti\tj\tprobability"  # TSV
    r"|#target name |[^\n]*\nsearch space [\d.]"  # tblout, and the table of hits
    r"|[^\t\n]+\t\d+\t\d+\t[^\t\n]+\t\d+\t[+-]\n"  # BED
)


def parse(blocks: Blocks) -> tuple[str, Iterator[Entry | PlainRecords]]:
    """The format's name and its entries."""
    name, blocks = recognise(blocks)
    if name == "fasta":
        return name, parse_fasta(blocks)
    if name in ("genbank", "embl"):
        return name, flat_files.parse(blocks)
    return name, parse_lines(name, numbered_lines(blocks))


def parse_lines(format: str, lines: Lines) -> Iterator[Entry]:
    entries: Iterator[Entry] = (parse_models if format == "model" else _module(format).parse)(lines)
    return entries


def _module(format: str) -> ModuleType:
    return import_module(f"knotalign.formats.{_MODULES[format]}")


def recognise(blocks: Blocks) -> tuple[str, Blocks]:
    """The format's name, and all the blocks. Whatever no other format claims is FASTA."""
    head, blocks = _peek(blocks)
    if not head:
        raise InputError("the file is empty")
    for start, kind in _UNREAD.items():
        if head[0].startswith(start):
            raise InputError(f"this is {kind}")
    if not head[0].startswith(">") and _RESULTS.match("\n".join([*head[:2], ""])):
        raise InputError(
            "this is a table of results, which cannot be read here; "
            "have the command that made it write Stockholm"
        )
    if head[0].startswith("{"):
        return "model", blocks
    if not head[0].startswith(">"):
        if flat := flat_files.format_of(head):
            return flat, blocks
        for name in _MODULES:
            if _module(name).recognises(head):
                return name, blocks
    return "fasta", blocks


def _peek(blocks: Blocks) -> tuple[list[str], Blocks]:
    """The first lines that are not blank, each cut to a bounded length, and all the blocks."""
    head: list[str] = []
    taken = []
    size = 0
    for block in blocks:
        taken.append(block)
        text = block.lstrip()[:_HEAD_CHARACTERS]
        head += filter(None, map(str.strip, text.split("\n")))
        size += len(text)
        if len(head) >= _HEAD_LINES or (size >= _HEAD_CHARACTERS and len(head) > 1):
            break
    return head[:_HEAD_LINES], chain(iter(taken), blocks)
