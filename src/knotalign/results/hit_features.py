"""Hits as features for a genome browser: GFF3 and BED."""

import re
from collections.abc import Callable, Iterable
from typing import TextIO

from knotalign.formats.records.names import row_name
from knotalign.methods.scan.result import ScanResult
from knotalign.methods.search.result import Hit, Searched, evalue_text, hits_of
from knotalign.support.errors import warn
from knotalign.support.text import counted

Attributes = dict[str, str]

# The Sequence Ontology's term for a match by similarity: a family may be a gene or a cis element.
_MATCH = "nucleotide_match"
# INSDC's controlled vocabularies, each value with the ontology's terms that fall under it. tRNA,
# rRNA and tmRNA are features in their own right, and have no class.
_VOCABULARIES = {
    "ncRNA_class": {
        "antisense_RNA": "antisense_RNA antisense MicF_RNA",
        "autocatalytically_spliced_intron": "autocatalytically_spliced_intron group_I_intron "
        "group_II_intron",
        "lncRNA": "lnc_RNA lincRNA lincRNA_gene",
        "snoRNA": "snoRNA C_D_box_snoRNA H_ACA_box_snoRNA U3_snoRNA",
        "snRNA": "snRNA U1_snRNA U2_snRNA U4_snRNA U5_snRNA U6_snRNA U11_snRNA U12_snRNA",
        "other": "ncRNA ncRNA_gene small_regulatory_ncRNA RNA_6S CsrB_RsmB_RNA DsrA_RNA GcvB_RNA "
        "OxyS_RNA RprA_RNA spot_42_RNA class_I_RNA",
        **{term: term for term in ("ribozyme", "hammerhead_ribozyme", "miRNA", "pre_miRNA")},
        **{term: term for term in ("RNase_P_RNA", "RNase_MRP_RNA", "telomerase_RNA", "scaRNA")},
        **{term: term for term in ("SRP_RNA", "vault_RNA", "Y_RNA")},
    },
    "regulatory_class": {
        "attenuator": "attenuator",
        "recoding_stimulatory_region": "recoding_stimulatory_region SECIS_element "
        "cis_regulatory_frameshift_element",
        "riboswitch": "riboswitch",
        "transcriptional_cis_regulatory_region": "transcriptional_cis_regulatory_region",
        "other": "regulatory_region internal_ribosome_entry_site",
    },
}
_INSDC_CLASSES = {
    term: {qualifier: value}
    for qualifier, vocabulary in _VOCABULARIES.items()
    for value, terms in vocabulary.items()
    for term in terms.split()
}
_RESERVED_IN_SEQID = re.compile(r"[^a-zA-Z0-9.:^*$@!+_?|-]")
_RESERVED_IN_VALUE = re.compile(r"[%;=&,\x00-\x1f\x7f-\x9f]")


def _escaped(text: str, reserved: re.Pattern[str] = _RESERVED_IN_VALUE) -> str:
    """Percent-encode the reserved characters.

    >>> _escaped("5'&3'")
    "5'%263'"
    """
    return reserved.sub(lambda found: "%" + found[0].encode().hex("%").upper(), text)


def write_gff3(results: Searched, out: TextIO) -> None:
    _write_features(list(hits_of(results)), lambda _: (_MATCH, {}), False, out)


def write_annotation(results: Iterable[ScanResult], out: TextIO) -> None:
    """GFF3 with the types and attributes that a submission to GenBank or the ENA needs."""
    scans = list(results)
    clans = {family: clan for scan in scans for family, clan in scan.clans.items()}

    def annotated(hit: Hit) -> tuple[str, Attributes]:
        family = hit.query
        in_rfam = re.fullmatch(r"RF\d{5}", family.accession)
        return family.type or _MATCH, {
            "product": _escaped(family.description or family.name),
            "Dbxref": f"RFAM:{family.accession}" if in_rfam else "",
            "Ontology_term": family.type_accession,
            **_INSDC_CLASSES.get(family.type, {}),
            "clan": _escaped(clans.get(family.name, "")),
            **_partial_ends(hit),
        }

    _write_features(list(hits_of(scans)), annotated, any(scan.circular for scan in scans), out)


def _partial_ends(hit: Hit) -> Attributes:
    """NCBI's ranges belong to columns 4 and 5, whichever the strand."""
    if hit.truncated == "no":
        return {}
    left, right = ("5'", "3'") if hit.strand == "+" else ("3'", "5'")
    return {
        "partial": "true",
        "start_range": f".,{hit.start + 1}" if left in hit.truncated else "",
        "end_range": f"{hit.end},." if right in hit.truncated else "",
    }


def _write_features(
    hits: list[Hit], annotated: Callable[[Hit], tuple[str, Attributes]], circular: bool, out: TextIO
) -> None:
    lengths = {hit.target: hit.target_length for hit in hits}
    seqids = {name: _escaped(name, _RESERVED_IN_SEQID) for name in lengths}
    circles = {
        hit.target
        for hit in hits
        if hit.target_length and (circular or hit.end > hit.target_length)
    }

    def feature(name: str, *columns: object, attributes: Attributes) -> None:
        tags = ";".join(f"{tag}={value}" for tag, value in attributes.items() if value)
        print(seqids[name], "knotalign", *columns, ".", tags, sep="\t", file=out)

    out.write("##gff-version 3\n")
    out.writelines(f"##sequence-region {seqids[name]} 1 {n}\n" for name, n in lengths.items() if n)
    for number, hit in enumerate(hits, 1):
        if hit.target in circles:
            circles.remove(hit.target)
            landmark = {"ID": f"{seqids[hit.target]}:1..{hit.target_length}", "Is_circular": "true"}
            feature(hit.target, "region", 1, hit.target_length, ".", "+", attributes=landmark)
        type, annotation = annotated(hit)
        attributes = {
            "ID": f"hit{number}",
            "Name": _escaped(hit.query.name),
            **annotation,
            "accession": _escaped(hit.query.accession),
            "evalue": evalue_text(hit),
            "missing_stems": ",".join(map(_escaped, hit.missing_stems)),
            "truncated": "" if hit.truncated == "no" else _escaped(hit.truncated),
            "antisense_of_better": "true" * hit.antisense_of_better,
        }
        columns = type, hit.start + 1, hit.end, f"{hit.score:.1f}", hit.strand
        feature(hit.target, *columns, attributes=attributes)
    if changed := [name for name, seqid in seqids.items() if seqid != name]:
        warn(
            f"GFF3 must escape characters in {counted(len(changed), 'sequence name')}, such as "
            f"{changed[0]} as {seqids[changed[0]]}; a program that does not decode them will not "
            "find those sequences, so consider renaming them"
        )


def write_bed(results: Searched, out: TextIO) -> None:
    changed = {}
    for hit in hits_of(results):
        if (target := row_name(hit.target)) != hit.target:
            changed[hit.target] = target
        name, score = row_name(hit.query.name), min(max(round(hit.score), 0), 1000)
        print(target, hit.start, hit.end, name, score, hit.strand, sep="\t", file=out)
    if changed:
        old, new = next(iter(changed.items()))
        warn(
            f"BED cannot hold {counted(len(changed), 'sequence name')}, such as {old}, written as "
            f"{new}; other programs will not find those sequences, so consider renaming them"
        )
