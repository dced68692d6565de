"""Records from the chains of a 3D structure, for coordinates and for tables of their pairs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from knotalign.formats.records.row import Row
from knotalign.rna.crossing import Pair
from knotalign.rna.structure import Structure
from knotalign.support.errors import warn

STANDARD = {"A": "A", "C": "C", "G": "G", "U": "U", "T": "T", "N": "N"}
STANDARD |= {f"D{letter}": letter for letter in STANDARD}
"""The letter of each unmodified residue of the PDB."""


class Residue(NamedTuple):
    """A nucleotide under its author's numbering. ``linked`` joins it to the one before."""

    chain: str
    number: int
    insertion: str
    component: str
    letter: str
    linked: bool


def chain_rows(
    entry: str, line: int, residues: list[Residue], families: Mapping[Pair, str]
) -> Iterator[Row]:
    """One record for each set of chains that pair. ``families`` counts along ``residues``."""
    modified = Counter(
        f"{r.component} as {r.letter}" for r in residues if r.component not in STANDARD
    )
    if modified:
        kinds = ", ".join(list(modified)[:5]) + (", …" if len(modified) > 5 else "")
        warn(f"read {modified.total()} modified residue(s) as the parent base or N ({kinds})")
    leaders = _leaders(residues, families)
    members: dict[str, list[Residue]] = {}
    places = []
    for residue in residues:
        record = members.setdefault(leaders[residue.chain], [])
        places.append(len(record))
        record.append(residue)
    pairs: dict[str, dict[Pair, str]] = {leader: {} for leader in members}
    for (i, j), family in families.items():
        pairs[leaders[residues[i].chain]][places[i], places[j]] = family
    for leader, record in members.items():
        chains = dict.fromkeys(residue.chain for residue in record)
        yield Row(
            "_".join(" ".join((entry or "chain", *chains)).split()),
            _numbering(record),
            line,
            "".join(residue.letter for residue in record),
            Structure(len(record), pairs[leader], families=pairs[leader]),
            tuple(k for k, residue in enumerate(record) if k and not residue.linked),
        )


def _leaders(residues: list[Residue], families: Mapping[Pair, str]) -> dict[str, str]:
    """For each chain, the first of the chains to which pairs connect it."""
    neighbours: dict[str, set[str]] = {residue.chain: set() for residue in residues}
    for i, j in families:
        neighbours[residues[i].chain].add(residues[j].chain)
        neighbours[residues[j].chain].add(residues[i].chain)
    leaders: dict[str, str] = {}
    for leader in neighbours:
        stack = [leader]
        while stack:
            if (chain := stack.pop()) not in leaders:
                leaders[chain] = leader
                stack.extend(neighbours[chain])
    return leaders


def _numbering(record: list[Residue]) -> str:
    """Positions against author numbers: ``1-7=C:26-32 8-17=C:38-47``."""
    stretches = []
    for (chain, _, insertion), group in groupby(
        enumerate(record, 1),
        lambda item: (item[1].chain, item[1].number - item[0], item[1].insertion),
    ):
        run = list(group)
        (start, first), (end, last) = run[0], run[-1]
        author = f"{chain}:{first.number}{insertion}"
        stretches.append(
            f"{start}-{end}={author}-{last.number}{insertion}"
            if end > start
            else f"{start}={author}"
        )
    return " ".join(stretches)
