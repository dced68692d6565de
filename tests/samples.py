"""A small file in each format that is read, for the tests of damage and for the fuzzer."""

import io
from pathlib import Path

from knotalign import Alignment, Structure, write

_PARTNERS = (9, 8, 12, 11, 0, 0, 0, 2, 1, 0, 4, 3)
RESIDUES = "GGCCAAACCAGG"
STRUCTURE = "(([[...)).]]"
_ROWS = list(enumerate(zip(RESIDUES, _PARTNERS, strict=True), 1))


def _graph(format):
    rows = RESIDUES, "GGCC-AACUAG-"
    own = {"b": Structure.from_brackets("((.....))...")}
    family = Alignment(("a", "b"), rows, Structure.from_brackets(STRUCTURE), row_structures=own)
    write(family, out := io.StringIO(), format=format)
    return out.getvalue()


SAMPLES = {
    "fasta": f">a first\n{RESIDUES}\n>b\nACGU\nAC\n>c third\nac\n>d\nGU\n",
    "aligned-fasta": f">a\n{RESIDUES}-\n>b\nACGU--ACGUACG\n",
    "dot-bracket": f">a\n{RESIDUES}\n{STRUCTURE} ( -1.20)\n>b\nGG&CC\n((&))\n>c\nGAC\n(x) #S\n",
    "fastq": f"@a first\n{RESIDUES}\n+\n@IIIIIIIIII+\n@b\nAC\n+b\nII\n",
    "stockholm": (
        f"# STOCKHOLM 1.0\n#=GF ID family\n#=GS b DE second\na {RESIDUES}\nb GGCC-AACCAG-\n"
        f"#=GR b SS <<.....>>...\n#=GC SS_cons <<AA...>>.aa\n//\n"
    ),
    "clustal": f"CLUSTAL W\n\na   {RESIDUES}\nb   GGCC-AACCAG-\n#S  {STRUCTURE}\n",
    "phylip": f" 2 12\nfirst     {RESIDUES[:8]}\nsecond    GGCC-AAC\n\n{RESIDUES[8:]}\nCAG-\n",
    "a2m": f">a\n{RESIDUES}\n>b\nGGCC-AuuACCAG-\n",
    "selex": f"#=RF xxxxxxxxxxxx\n#=CS >>AA...<<.aa\na    {RESIDUES}\nb    GGCC-AACCAG-\n",
    "msf": (
        "!!NA_MULTIPLE_ALIGNMENT 1.0\n\n MSF: 12 Type: N Check: 1 ..\n\n"
        " Name: a Len: 12 Check: 1 Weight: 1.00\n Name: b Len: 12 Check: 1 Weight: 1.00\n\n//\n\n"
        f"a {RESIDUES[:10]} {RESIDUES[10:]}\nb GGCC.AACCA G~\n"
    ),
    "table": f"name,sequence,structure\nfirst,{RESIDUES},{STRUCTURE}\nsecond,GGAAACC,((...))\n",
    "pasta": f"AABB...aa.bb\n>a\n{RESIDUES}\n>b\nGGCC-AACCAG-\n",
    "ct": "12 ENERGY = -1.2 a\n"
    + "".join(f"{i} {base} {i - 1} {(i + 1) % 13} {j} {i}\n" for i, (base, j) in _ROWS),
    "bpseq": "Filename: a\n" + "".join(f"{i} {base} {j}\n" for i, (base, j) in _ROWS),
    "bprna-st": (
        f"#Name: a\n#Length: 12\n#PageNumber: 2\n{RESIDUES}\n{STRUCTURE}\nSSHHHHHSSEEE\n"
        'NNKKNNNNNNKK\nS1 1..2 "GG" 8..9 "CC"\n'
    ),
    "dot-plot": (
        f"%!PS-Adobe-3.0 EPSF-3.0\n%%Title: RNA Dot Plot\n"
        f"/sequence {{ (\\\n{RESIDUES}\\\n) }} def\n"
        "%start of base pair probability data\n1 9 0.9 ubox\n2 8 0.5 ubox\n1 9 0.95 lbox\n"
        "showpage\nend\n%%EOF\n"
    ),
    "rnaml": (
        '<?xml version="1.0"?>\n<rnaml version="1.0">\n<molecule id="1">\n'
        f"<sequence><seq-data>{RESIDUES}</seq-data></sequence>\n"
        '<structure><model id="m"><str-annotation><base-pair>\n'
        "<base-id-5p><base-id><position>1</position></base-id></base-id-5p>\n"
        "<base-id-3p><base-id><position>9</position></base-id></base-id-3p>\n"
        "<edge-5p>H</edge-5p><edge-3p>S</edge-3p><bond-orientation>t</bond-orientation>\n"
        "</base-pair></str-annotation></model></structure>\n</molecule>\n</rnaml>\n"
    ),
    "genbank": (
        "LOCUS       a   12 bp    RNA     linear\nDEFINITION  The first\n            record.\n"
        "VERSION     X1.2\nFEATURES             Location/Qualifiers\n     gene            1..9\n"
        f"ORIGIN\n        1 {RESIDUES[:10].lower()} {RESIDUES[10:].lower()}\n//\n"
    ),
    "embl": (
        "ID   X1; SV 2; linear; RNA; STD; UNC; 12 BP.\nXX\nDE   The first\nDE   record.\n"
        "FT   gene            1..9\nSQ   Sequence 12 BP;\n"
        f"     {RESIDUES[:10].lower()} {RESIDUES[10:].lower()}        12\n//\n"
    ),
    "pair-table": "1ABC|1|A|G|1\tcWW\t1ABC|1|A|C|9\n1ABC|1|A|G|2\ttSH\t1ABC|1|A|A|7\n",
    "cm": (Path(__file__).parent / "stored" / "hairpins.cm").read_text(),
    "gfa": _graph("gfa"),
    "graphml": _graph("graphml"),
}
