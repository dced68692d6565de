"""Signs that a file of coordinates was cut short. Neither format has to mark its end."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import gemmi

_ATOM = ("ATOM", "HETATM", "ANISOU")
_PDB_HEADER = re.compile(r"(HEADER|TITLE|COMPND|EXPDTA|SEQRES|DBREF) ")
_RING = {"N1", "C2", "N3", "C4", "C5", "C6"}


def sign_of_cut(
    texts: list[str], structure: "gemmi.Structure", block: "gemmi.cif.Block | None"
) -> str | None:
    """The evidence in words, if there is any. ``block`` is that of an mmCIF file."""
    filled = [text for text in texts if text]
    sign = _in_pdb(filled) if block is None else _in_cif(filled, block)
    if sign or not filled[-1].startswith(_ATOM) or not len(structure) or not len(structure[0]):
        return sign
    chain = structure[0][len(structure[0]) - 1]
    names = [{atom.name for atom in residue} for residue in chain]
    if len(names) > 1 and _RING.issubset(names[-2]) and not _RING.issubset(names[-1]):
        ends_in_nucleotide = not names[-1].isdisjoint({"P", "O5'", "C1'"})
        return "it ends inside a residue" if ends_in_nucleotide else None
    return None


def _in_pdb(texts: list[str]) -> str | None:
    if not any(text[:4].strip() == "END" for text in texts):
        found = next(filter(None, map(_PDB_HEADER.match, texts)), None)
        return found and f"it has a {found[1]} record but no END"
    atoms = sum(text.startswith(("ATOM", "HETATM")) for text in texts)
    stated = next((text[50:55].strip() for text in texts if text.startswith("MASTER")), "")
    if stated.isdecimal() and atoms < int(stated):
        return f"it has {atoms:,} of the {int(stated):,} atoms that its MASTER record counts"
    return None


def _in_cif(texts: list[str], block: "gemmi.cif.Block") -> str | None:
    placed = {tuple(row) for row in block.find("_atom_site.", ["label_asym_id", "label_seq_id"])}
    scheme = block.find("_pdbx_poly_seq_scheme.", ["asym_id", "seq_id", "auth_seq_num"])
    observed = {(row[0], row[1]) for row in scheme if row[2] not in ("?", ".")}
    if lacking := len(observed - placed):
        return f"{lacking:,} of the {len(observed):,} residues that it lists have no atoms"
    if not texts[-1].startswith(_ATOM):
        return None
    # The PDB closes every table with '#'. Programs that write atoms alone may not.
    if texts.count("#") > 2:
        return "it ends inside its table of atoms"
    listed = {tuple(row) for row in block.find("_entity_poly_seq.", ["entity_id", "num"])}
    last = [tuple(row) for row in block.find("_atom_site.", ["label_entity_id", "label_seq_id"])]
    if last and last[-1][1].isdecimal() and (last[-1][0], str(int(last[-1][1]) + 1)) in listed:
        return "its atoms end before the sequence that it states"
    return None
