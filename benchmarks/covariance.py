"""How near the covariance models that we build come to cmbuild's."""

from benchmarks.cases import SHARED
from knotalign import read_alignments

# Repeats that make many hits close to their cut-off in bacterial genomes.
REPEATS = ("RF00391", "RF02564", "RF02751", "RF02894")


def rfam_seeds():
    return read_alignments(SHARED / "data/rfam/Rfam.seed.gz")


def is_held_out(seed):
    """Whether the priors are fitted without this family: one in five, and the repeats."""
    accession = dict(seed.file_annotations)["AC"]
    return int(accession[2:]) % 5 == 0 or accession in REPEATS
