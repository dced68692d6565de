"""The results of ``consensus``, in each of its output formats."""

from collections.abc import Iterable
from typing import TextIO

from knotalign.formats import tables
from knotalign.formats.tables import Fields
from knotalign.formats.writer import write_records
from knotalign.methods.consensus.covariation.result import SIGNIFICANT, PairEvidence
from knotalign.methods.consensus.result import Consensus, covarying, evidence_tables
from knotalign.rna.alignment import Alignment
from knotalign.rna.crossing import Pair
from knotalign.rna.stems import pairs_in_words
from knotalign.rna.structure import one_partner_each
from knotalign.support.errors import warn
from knotalign.support.text import counted, printable

_NOTE = "knotalign consensus:"  # marks our comments, so that a second run replaces them


def write_table(results: Iterable[Consensus], out: TextIO) -> None:
    for number, found in enumerate(results):
        rows, structure = found.alignment, found.structure
        out.write(
            "\n"
            * bool(number)
            + f"# {printable(found.name or 'alignment')}: {counted(len(rows.rows), 'row')}, "
            f"{counted(rows.length, 'column')}\n# {_origin(found).capitalize()} structure: "
            f"{pairs_in_words(len(structure.pairs), len(structure.knot_pairs))}\n"
            f"{_brackets(found)}\n"
        )
        for title, lines in evidence_tables(found).items():
            out.write(f"\n# {title}\n")
            tables.write_table([lines[0], *(map(str, line.values()) for line in lines)], out)


def write_json(results: Iterable[Consensus], out: TextIO) -> None:
    tables.write_json(map(_fields, results), out)


def write_stockholm(results: Iterable[Consensus], out: TextIO) -> None:
    write_records(map(_annotated, results), out, format="stockholm")


def _origin(found: Consensus) -> str:
    return "given" if found.given else "predicted"


def _brackets(found: Consensus) -> str:
    shown = one_partner_each(found.structure)
    if lost := len(found.structure.pairs) - len(shown.pairs):
        warn(f"dot-bracket holds one partner for each column: left out {counted(lost, 'pair')}")
    return shown.to_brackets()


def _fields(found: Consensus) -> Fields:
    def listed(pairs: Iterable[PairEvidence]) -> list[Fields]:
        return [{"i": pair.i + 1, "j": pair.j + 1, "evalue": pair.evalue} for pair in pairs]

    stems = [
        {
            "pairs": [[i + 1, j + 1] for i, j in stem.pairs],
            "crossing": stem.crossing,
            "pvalue": stem.pvalue,
            "power": round(stem.power, 3),
        }
        for stem in found.stems
    ]
    fields = {"name": found.name, "structure": _brackets(found), "pairs": listed(found.pairs)}
    return fields | {"stems": stems} | ({"others": listed(found.others)} if found.given else {})


def _annotated(found: Consensus) -> Alignment:
    source = found.alignment

    def marks(pairs: Iterable[Pair], symbol: str) -> str:
        ends = {end for pair in pairs for end in pair}
        return "".join(symbol if column in ends else "." for column in range(source.length))

    supported = (pair for stem in found.stems if stem.pvalue <= SIGNIFICANT for pair in stem.pairs)
    lines = {"cov_SS_cons": marks(covarying(found), "2"), "cov_h_SS_cons": marks(supported, "3")}
    if source.structure is not None and source.structure.pairs != found.structure.pairs:
        lines["input_SS"] = one_partner_each(source.structure).to_wuss()
    notes = [f"SS_cons is {_origin(found)}"]
    for rows in evidence_tables(found).values():
        for row in rows:
            if "stem" in row:
                text = "stem {columns}, p-value {p-value}, power {power}, {verdict}"
            else:
                text = "SS_cons lacks the pair {columns}, E-value {E-value}"
            notes.append(text.format_map(row))
    kept = (each for each in source.file_annotations if not each[1].startswith(_NOTE))
    return Alignment(
        source.names,
        source.rows,
        found.structure,
        name=source.name,
        row_structures=source.row_structures,
        file_annotations=(*kept, *(("CC", f"{_NOTE} {note}") for note in notes)),
        column_annotations={**source.column_annotations, **lines},
        sequence_annotations=source.sequence_annotations,
        residue_annotations=source.residue_annotations,
    )
