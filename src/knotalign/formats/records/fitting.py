"""Records reduced to what a format holds, with a count of what that leaves out."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.formats.records import clustal
from knotalign.formats.records.names import row_name
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, one_partner_each, pair_ends
from knotalign.support.errors import warn
from knotalign.support.unique_names import UniqueNames

Record = Sequence | Alignment


class _Capacity(NamedTuple):
    """What a format holds. ``partners`` is for each base: none, one, or ``None`` for any number."""

    title: str
    partners: int | None = 1
    families: bool = False
    breaks: bool = False
    one_record: bool = False


CAPACITIES = {
    "stockholm": _Capacity("Stockholm", partners=None),
    "vienna": _Capacity("Vienna", breaks=True),
    "dbn": _Capacity("bpRNA dot-bracket", breaks=True, one_record=True),
    "ct": _Capacity("CT", breaks=True),
    "bpseq": _Capacity("BPSEQ", one_record=True),
    "fasta": _Capacity("FASTA", partners=0, breaks=True),
    "clustal": _Capacity("plain Clustal", partners=0, one_record=True),
    "locarna": _Capacity("LocARNA's Clustal", one_record=True),
    "phylip": _Capacity("PHYLIP", partners=0, one_record=True),
    "a2m": _Capacity("A2M", partners=0, one_record=True),
    "pasta": _Capacity("pasta", one_record=True),
    "rnaml": _Capacity("RNAML", partners=None, families=True, breaks=True),
    "gfa": _Capacity("GFA", partners=None, families=True, one_record=True),
    "graphml": _Capacity("GraphML", partners=None, families=True, one_record=True),
}
_SPACE_OR_CONTROL = re.compile(r"[\s\x00-\x1f\x7f]")


class Losses:
    """Reduces structures for one output, and counts what that leaves out."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._counts: Counter[str] = Counter()

    def count(self, what: str, amount: int) -> None:
        """``what`` has ``(singular|plural)`` for the part that depends on the amount."""
        self._counts[what] += amount

    def reduce(
        self,
        structure: Structure,
        partners: int | None,
        codes: NDArray[np.uint8] | None = None,
        *,
        families: bool = False,
    ) -> Structure:
        """The pairs that fit if a base may have so many ``partners``, or any number."""
        if partners == 0:
            self.count("pair(|s)", len(structure.pairs))
            return Structure(structure.length)
        kept = structure if partners is None else one_partner_each(structure, codes)
        self.count("pair(|s) on bases with another partner", len(structure.pairs) - len(kept.pairs))
        if not families:
            self.count("pair famil(y|ies)", len(kept.families))
        return kept

    def drop_breaks(self, breaks: tuple[int, ...]) -> None:
        self.count("strand break(|s), so strands are joined", len(breaks))

    def report(self) -> None:
        for what, amount in (+self._counts).items():
            noun = re.sub(r"\((\w*)\|(\w*)\)", r"\1" if amount == 1 else r"\2", what)
            warn(f"{self._title} cannot hold everything: left out {amount} {noun}")


def as_sequences(records: Iterable[Record], losses: Losses) -> Iterator[Sequence]:
    for record in records:
        if isinstance(record, Sequence):
            yield record
            continue
        losses.count("alignment(|s), whose rows are written without gaps", len(record.rows) > 1)
        yield from _rows(record, losses)


def unaligned(records: Iterable[Record]) -> Iterator[Sequence]:
    """Sequences as they are, and alignments row by row, with a warning of what that loses."""
    losses = Losses("an unaligned sequence")
    for record in records:
        yield from [record] if isinstance(record, Sequence) else _rows(record, losses)
    losses.report()


def _rows(alignment: Alignment, losses: Losses) -> Iterator[Sequence]:
    if alignment.structure is not None:
        present = code_matrix(alignment) > 0
        left, right = pair_ends(alignment.structure)
        whole = present[:, left] & present[:, right]
        for k, name in enumerate(alignment.names):
            if name in alignment.row_structures:
                own = set(alignment.row_structures[name].pairs)
                whole[k] &= np.array([pair in own for pair in alignment.structure.pairs], bool)
        losses.count("consensus pair(|s) that no row has", int((~whole.any(axis=0)).sum()))
    for sequence in _with_descriptions_only(alignment, losses).sequences():
        if sequence.residues:
            yield sequence
        else:
            warn(f"skipped the row {sequence.name}, which has no residues")


def _with_descriptions_only(alignment: Alignment, losses: Losses) -> Alignment:
    """Join the DE lines of each row, and drop other annotation."""
    descriptions: dict[str, list[str]] = {}
    for name, tag, text in alignment.sequence_annotations:
        if tag == "DE":
            descriptions.setdefault(name, []).extend(text.splitlines())
    losses.count(
        "line(|s) of annotation",
        sum(tag != "ID" or text not in alignment.names for tag, text in alignment.file_annotations)
        + sum(tag != "DE" for _, tag, _ in alignment.sequence_annotations)
        + len(alignment.column_annotations)
        + len(alignment.residue_annotations),
    )
    return replace(
        alignment,
        file_annotations=(),
        column_annotations={},
        residue_annotations={},
        sequence_annotations=tuple((n, "DE", " ".join(t)) for n, t in descriptions.items()),
    )


def fitted_sequence(sequence: Sequence, capacity: _Capacity, losses: Losses) -> Sequence:
    structure = sequence.structure and losses.reduce(
        sequence.structure, capacity.partners, encode(sequence.residues), families=capacity.families
    )
    losses.count("pair probabilit(y|ies)", len(sequence.pair_probabilities))
    if not capacity.breaks:
        losses.drop_breaks(sequence.breaks)
    return Sequence(
        _SPACE_OR_CONTROL.sub("_", sequence.name),
        sequence.residues,
        structure,
        " ".join(sequence.description.splitlines()),
        breaks=sequence.breaks if capacity.breaks else (),
    )


def fitted_alignment(record: Record, format: str, losses: Losses) -> Alignment:
    capacity = CAPACITIES[format]
    if isinstance(record, Sequence):
        losses.count("pair probabilit(y|ies)", len(record.pair_probabilities))
        losses.drop_breaks(record.breaks)
        name, text = record.name, record.description
        record = Alignment(
            (name,),
            (record.residues,),
            record.structure,
            name=name,
            sequence_annotations=((name, "DE", text),) if text else (),
        )
    one_row = len(record.rows) == 1
    codes = encode(record.rows[0]) if one_row else None
    consensus, own = record.structure, dict(record.row_structures)
    if format != "stockholm" and one_row and consensus is None:
        consensus = own.pop(record.names[0], None)
    consensus = consensus and losses.reduce(consensus, capacity.partners, codes)
    if format == "stockholm":
        rows = dict(zip(record.names, record.rows, strict=True))
        own = {name: losses.reduce(own[name], 1, encode(rows[name])) for name in own}
        return _with_safe_names(replace(record, structure=consensus, row_structures=own))
    shown = set(consensus.pairs if consensus else ())
    losses.count("pair(|s) of single rows", sum(len(set(s.pairs) - shown) for s in own.values()))
    columns = record.column_annotations
    kept = {
        tag: text
        for tag, text in columns.items()
        if (format == "locarna" and clustal.LOCARNA_TAG.fullmatch(tag))
        or (format, tag) == ("a2m", "RF")
    }
    others = {tag: text for tag, text in columns.items() if tag not in kept}
    record = _with_descriptions_only(replace(record, column_annotations=others), losses)
    if format == "clustal":
        consensus = None
    if format in ("clustal", "locarna", "phylip"):
        losses.count("description(|s)", len(record.sequence_annotations))
    return _with_safe_names(
        replace(record, structure=consensus, row_structures={}, column_annotations=kept)
    )


def fitted_graph(record: Record, losses: Losses) -> Alignment:
    from knotalign.rna.alignment_graph import AlignmentGraph, laid_out

    if isinstance(record, AlignmentGraph):
        return record
    if isinstance(record, Alignment):
        return _with_descriptions_only(record, losses)
    losses.drop_breaks(record.breaks)
    return laid_out([record], [np.arange(len(record))], record.structure, [None], record.name)


def _with_safe_names(alignment: Alignment) -> Alignment:
    unsafe = [name for name in alignment.names if row_name(name) != name]
    if not unsafe:
        return alignment
    with closing(UniqueNames()) as unique:
        for name in alignment.names:
            unique.claim(name)
        new = {name: unique.claim(row_name(name)) for name in unsafe}
    return replace(
        alignment,
        names=tuple(new.get(name, name) for name in alignment.names),
        row_structures={new.get(n, n): s for n, s in alignment.row_structures.items()},
        sequence_annotations=tuple(
            (new.get(n, n), tag, text) for n, tag, text in alignment.sequence_annotations
        ),
        residue_annotations={
            (new.get(n, n), tag): text for (n, tag), text in alignment.residue_annotations.items()
        },
    )
