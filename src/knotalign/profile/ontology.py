"""The Sequence Ontology term of a family, from the labels of its seed.

Rfam's ``DR SO`` lines spell some names wrongly or in an outdated way, so only their numbers count.
"""

import re
from collections.abc import Iterable

# The terms that Rfam 14.9 cites and a few relatives, named as in the ontology's 2015-11-24 release.
_TERMS = {
    35: "riboswitch",
    77: "antisense",
    122: "RNA_sequence_secondary_structure",
    140: "attenuator",
    188: "intron",
    204: "five_prime_UTR",
    205: "three_prime_UTR",
    233: "mature_transcript",
    243: "internal_ribosome_entry_site",
    252: "rRNA",
    253: "tRNA",
    274: "snRNA",
    275: "snoRNA",
    276: "miRNA",
    370: "small_regulatory_ncRNA",
    374: "ribozyme",
    375: "rRNA_5_8S",
    376: "RNA_6S",
    377: "CsrB_RsmB_RNA",
    378: "DsrA_RNA",
    379: "GcvB_RNA",
    380: "hammerhead_ribozyme",
    383: "MicF_RNA",
    384: "OxyS_RNA",
    385: "RNase_MRP_RNA",
    386: "RNase_P_RNA",
    387: "RprA_RNA",
    388: "RRE_RNA",
    389: "spot_42_RNA",
    390: "telomerase_RNA",
    391: "U1_snRNA",
    392: "U2_snRNA",
    393: "U4_snRNA",
    395: "U5_snRNA",
    396: "U6_snRNA",
    398: "U11_snRNA",
    399: "U12_snRNA",
    404: "vault_RNA",
    405: "Y_RNA",
    407: "rRNA_18S",
    584: "tmRNA",
    587: "group_I_intron",
    588: "autocatalytically_spliced_intron",
    590: "SRP_RNA",
    593: "C_D_box_snoRNA",
    594: "H_ACA_box_snoRNA",
    603: "group_II_intron",
    644: "antisense_RNA",
    650: "small_subunit_rRNA",
    651: "large_subunit_rRNA",
    652: "rRNA_5S",
    653: "rRNA_28S",
    655: "ncRNA",
    836: "mRNA_region",
    837: "UTR_region",
    990: "class_I_RNA",
    1000: "rRNA_16S",
    1001: "rRNA_23S",
    1055: "transcriptional_cis_regulatory_region",
    1179: "U3_snoRNA",
    1201: "positive_sense_ssRNA_viral_sequence",
    1244: "pre_miRNA",
    1263: "ncRNA_gene",
    1427: "cis_regulatory_frameshift_element",
    1459: "CRISPR",
    1463: "lincRNA",
    1641: "lincRNA_gene",
    1877: "lnc_RNA",
    2095: "scaRNA",
    5836: "regulatory_region",
    5857: "selenocysteinyl_tRNA",
    1001268: "recoding_stimulatory_region",
    1001274: "SECIS_element",
}
_NUMBERS = {term: number for number, term in _TERMS.items()}

# These give way to any other term that the family cites.
_BROAD = {
    "ncRNA",
    "ncRNA_gene",
    "lincRNA_gene",
    "antisense",
    "mature_transcript",
    "regulatory_region",
    "ribozyme",
}
# Genes that an annotation must name as such. Rfam files some under a broad term, as SSU rRNA under
# ncRNA_gene, and a covariance model has no label but its name.
_BY_NAME = {
    r"(SSU|LSU)_.*|.*_rRNA(_.*)?": "rRNA",
    r"tRNA(-Sec)?": "tRNA",
    r"(.*[-_])?tmRNA": "tmRNA",
    r"RNase_?P([-_].*)?": "RNase_P_RNA",
    r".*_SRP": "SRP_RNA",
}
# The words of Rfam's TP line.
_BY_CATEGORY = {
    "Gene": "ncRNA",
    "antisense": "antisense_RNA",
    "CD-box": "C_D_box_snoRNA",
    "HACA-box": "H_ACA_box_snoRNA",
    "lncRNA": "lnc_RNA",
    "miRNA": "pre_miRNA",
    "Cis-reg": "regulatory_region",
    "frameshift_element": "cis_regulatory_frameshift_element",
    "IRES": "internal_ribosome_entry_site",
    "Intron": "intron",
    **{
        term: term
        for term in (
            "CRISPR",
            "rRNA",
            "tRNA",
            "riboswitch",
            "ribozyme",
            "snRNA",
            "snoRNA",
            "scaRNA",
        )
    },
}


def ontology_term(name: str, category: str, references: Iterable[str]) -> tuple[str, str]:
    """The term and its accession, from a seed's ID, TP and DR lines. Both are empty if unknown.

    >>> ontology_term("Hairpin", "Gene; ribozyme", ["SO; 0000374; ribozime;"])
    ('ribozyme', 'SO:0000374')
    >>> ontology_term("SSU_rRNA_bacteria", "Gene; rRNA", ["SO; 0001263; ncRNA_gene;"])
    ('rRNA', 'SO:0000252')
    """
    numbers = (re.match(r"SO;\s*(?:SO:)?([0-9]{1,7})\b", line) for line in references)
    cited = [_TERMS[int(found[1])] for found in numbers if found and int(found[1]) in _TERMS]
    words = reversed(category.replace(";", " ").split())
    filed = [_BY_CATEGORY[word] for word in words if word in _BY_CATEGORY]
    terms = [
        *(term for term in cited if term not in _BROAD),
        *(term for pattern, term in _BY_NAME.items() if re.fullmatch(pattern, name)),
        *(term for term in filed if term in ("rRNA", "tRNA")),
        *cited,
        *filed,
    ]
    return (terms[0], f"SO:{_NUMBERS[terms[0]]:07}") if terms else ("", "")
