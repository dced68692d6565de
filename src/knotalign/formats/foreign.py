"""Formats that are known but not read, each with what to give instead."""

import re

from knotalign.support.errors import InputError

_AS_TEXT = "; save the sequences as plain text"
_AS_FASTA = "; give the sequences as FASTA"
_BY_BYTES = {
    rb"\xb2\xb0\xed\xe3|\xe3\xed\xb0\xb2": (
        "a binary covariance model; write it as text with Infernal's 'cmconvert -a'"
    ),
    rb"PK\x03\x04": "a word-processor file (docx), spreadsheet (xlsx) or zip archive" + _AS_TEXT,
    rb"\xd0\xcf\x11\xe0": "a word-processor file (doc) or spreadsheet (xls)" + _AS_TEXT,
    rb"\s*\{\\rtf": "a word-processor file (RTF)" + _AS_TEXT,
    rb"\s*%PDF-": "a PDF document" + _AS_TEXT,
    rb"BAM\x01|CRAM[\x01-\x04]": "a BAM or CRAM file; export it with 'samtools fasta'",
    rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43": "a 2bit file; export it with 'twoBitToFa'",
    rb"ABIF\x00": "an ABI trace" + _AS_FASTA,
    rb"\t\0\0\0\x0eSnapGene": "a SnapGene file; export it as GenBank or FASTA",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture" + _AS_FASTA,
    rb"(?s:.{257})ustar[\0 ]": "a tar archive; unpack it",
}
_BY_TEXT = {
    r"(?i:(<\?xml[^>]*>\s*)?<(!doctype html|html|head>|body))": "a web page (HTML)" + _AS_TEXT,
    r"HMMER\d": "a profile HMM of HMMER; give the alignment that it was built from",
    r"# (n?hmm|cm)(er|search|scan) ::": "a report of HMMER or Infernal; give what its -A writes",
    r"(?i:#NEXUS)": "a NEXUS file; export it as aligned FASTA",
    r"(?i:#MEGA\b)": "a MEGA file; export it as aligned FASTA",
    r"##maf\b": "a MAF file; export a block as aligned FASTA",
    r"##fileformat=VCF|#CHROM\tPOS": "a VCF file of variants" + _AS_FASTA,
    r"##gff-version|([^\t\n]+\t){3}\d+\t\d+\t\S+\t[-+.?]\t[012.]\t": "a GFF file" + _AS_FASTA,
    r"@(HD|SQ|RG|PG)\t|\S+\t\d+\t\S+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t": (
        "a SAM file; export it as FASTA or FASTQ"
    ),
    r"(# )?T?BLAST[NPX] \d|Query= |Query +\d+ +\S+ +\d+\n|(<[?!].*\n)*<BlastOutput"
    r"|\S+\t\S+\t[\d.]+(\t\d+){7}\t[\d.e+-]+\t *[\d.]+\n": (
        "BLAST output; download the sequences of the hits as FASTA"
    ),
    r"\((?=.*\w)(?=.*,)(.*\)[^()\n]*;\n|\(*[^\s(),:]+:\d)": (
        "a Newick tree; give the alignment that it was built from"
    ),
    r">(P1|F1|[DR][LC]|N[13]);\S+\n.*\n[^>*]*\*\n": "a PIR file; export it as FASTA",
    r"version https://git-lfs": "a Git LFS pointer; fetch the file with 'git lfs pull'",
    r'\{"(query|a|name)": '  # JSON Lines
    r"|query\ttarget\t|a\tb\tdistance\t|name\ti\tj\tprobability"  # TSV
    r"|#target name |(?!>)[^\n]*\nsearch space [\d.]"  # tblout, and the table of hits
    r"|(?!>)[^\t\n]+\t\d+\t\d+\t[^\t\n]+\t\d+\t[+-]\n": (  # BED
        "a table of results, which cannot be read here; "
        "have the command that made it write Stockholm"
    ),
}
_LINE_START = 2000  # characters of a line that are matched, which bounds the time; chosen by hand


def refuse_foreign_bytes(head: bytes) -> None:
    for pattern, kind in _BY_BYTES.items():
        if re.match(pattern, head):
            raise InputError(f"this is {kind}")


def refuse_foreign_text(head: list[str]) -> None:
    if head[0].startswith(">") and head[0][3:4] != ";":
        return
    text = "".join(line[:_LINE_START] + "\n" for line in head)
    for pattern, kind in _BY_TEXT.items():
        if re.match(pattern, text):
            raise InputError(f"this is {kind}")
