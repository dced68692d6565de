"""Writes sequences and alignments, reduced to what a format holds, and says what it left out."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from itertools import chain, islice, pairwise
from typing import TextIO, TypeVar

from knotalign.formats.records import a2m, clustal, pasta, phylip, stockholm
from knotalign.formats.records.blocks import dashed
from knotalign.formats.records.fasta import fasta_record
from knotalign.formats.records.fitting import (
    CAPACITIES,
    Losses,
    Record,
    as_sequences,
    fitted_alignment,
    fitted_graph,
    fitted_sequence,
)
from knotalign.rna.alignment import Alignment
from knotalign.rna.brackets import DOT_BRACKET
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, Message, located, phrase

_R = TypeVar("_R", bound=Record)


def write_records(records: Iterable[Record], out: TextIO, *, format: str) -> None:
    """A format for sequences takes an alignment row by row, and one for alignments takes a sequence
    as one row. Raises ``InputError`` if the format holds one record and there are more.
    """
    records = iter(records)
    capacity = CAPACITIES[format]
    losses = Losses(capacity.title)
    if format == "fasta":
        _write_fasta(records, losses, out)
    elif format in ("gfa", "graphml"):
        for record in _one(_stacked(records), capacity.title):
            import_module(f"knotalign.formats.graphs.{format}").write(
                fitted_graph(record, losses), out
            )
    elif format in _ALIGNMENT_WRITERS:
        if capacity.one_record:
            records = _one(_stacked(records), capacity.title)
        for record in records:
            with located(what=record.name):
                _ALIGNMENT_WRITERS[format](fitted_alignment(record, format, losses), out)
    else:
        sequences = as_sequences(records, losses)
        if capacity.one_record:
            sequences = _one(sequences, capacity.title)
        fitted = (fitted_sequence(sequence, capacity, losses) for sequence in sequences)
        if format in ("vienna", "dbn"):
            out.writelines(_bracketed(sequence, format) for sequence in fitted)
        else:
            import_module(f"knotalign.formats.records.{format}").write(fitted, out)
    losses.report()


def _one(records: Iterator[_R], title: str) -> Iterator[_R]:
    first = list(islice(records, 4))
    if len(first) > 1:
        names = ", ".join(record.name or "unnamed" for record in first[:3])
        cause = (
            f"{title} holds one record, but there are several ({names}{', …' * (len(first) > 3)})"
        )
        flag = Message("", f", as with --record {first[0].name or 1}")
        raise InputError(phrase("{}; choose one{}", cause, flag))
    yield from first


def _stacked(records: Iterator[Record]) -> Iterator[Record]:
    """Plain sequences of one length as an alignment without gaps; other records as they are."""
    rows: list[Sequence] = []
    for record in records:
        if (
            isinstance(record, Alignment)
            or (record.structure or record.breaks or record.pair_probabilities)
            or (rows and len(record) != len(rows[0]))
        ):
            yield from chain(rows, [record], records)
            return
        rows.append(record)
    if rows:
        yield Alignment(
            tuple(row.name for row in rows),
            tuple(row.residues for row in rows),
            sequence_annotations=tuple(
                (r.name, "DE", r.description) for r in rows if r.description
            ),
        )


def _write_fasta(records: Iterator[Record], losses: Losses, out: TextIO) -> None:
    """Sequences, or one alignment. The rows of several would read as a ragged one."""
    first = list(islice(records, 2))
    if len(first) == 1 and isinstance(first[0], Alignment):
        alignment = fitted_alignment(first[0], "fasta", losses)
        descriptions = {name: text for name, _, text in alignment.sequence_annotations}
        for name, row in zip(alignment.names, alignment.rows, strict=True):
            out.write(fasta_record(name, descriptions.get(name, ""), dashed(row)))
        return
    for record in chain(first, records):
        if isinstance(record, Alignment) and len(record.rows) > 1:
            cause = "aligned FASTA holds one alignment, but there are several records; choose one{}"
            flags = f", as with --record {record.name or 1}, or write all rows with --unaligned"
            raise InputError(phrase(cause, Message("", flags)))
        for sequence in as_sequences([record], losses):
            out.write(_bracketed(fitted_sequence(sequence, CAPACITIES["fasta"], losses), "fasta"))


def _bracketed(sequence: Sequence, format: str) -> str:
    """A record of FASTA, Vienna or bpRNA, with ``&`` between strands."""
    lines = [sequence.residues]
    if format == "dbn" or (format == "vienna" and sequence.structure is not None):
        with located(what=sequence.name):
            lines.append((sequence.structure or Structure(len(sequence))).to_brackets())
    strands = list(pairwise((0, *sequence.breaks, len(sequence))))
    lines = ["&".join(line[start:end] for start, end in strands) for line in lines]
    if format != "dbn":
        return fasta_record(sequence.name, sequence.description, *lines)
    pages = sum(opener in lines[1] for opener, _ in map(tuple, DOT_BRACKET))
    title = f"{sequence.name} {sequence.description}".rstrip()
    header = f"#Name: {title}", f"#Length: {len(sequence)}", f"#PageNumber: {max(pages, 1)}"
    return "\n".join((*header, *lines, ""))


_ALIGNMENT_WRITERS: dict[str, Callable[[Alignment, TextIO], None]] = {
    "stockholm": stockholm.write,
    "clustal": clustal.write,
    "locarna": clustal.write,
    "pasta": pasta.write,
    "phylip": phylip.write,
    "a2m": a2m.write,
}
