"""Families and hits made by hand, for the tests of clans and of scan's writers."""

from dataclasses import replace

import numpy as np

from knotalign import Hit, Sequence, Stage, Structure
from knotalign.methods.scan.overlaps import scan_result
from knotalign.profile.model import as_model

KNOT = Sequence("knot", "GGACCACCAGG", Structure.from_brackets("((.[[.)).]]"))


def family(name, **labels):
    return replace(as_model(KNOT), name=name, **labels)


def hit(query, start, end, score, strand="+", **changes):
    made = Hit(
        *(query, "chr", "a chromosome", start, end, strand, score, 0.0, 2.0**-score),
        *(KNOT.residues, np.arange(11, dtype=np.int32), None, (), "no", 10_000),
    )
    return replace(made, **changes)


def scanned(*hits, clans=None, keep_overlaps=False, circular=False):
    return scan_result(
        hits,
        clans=clans,
        keep_overlaps=keep_overlaps,
        families=5,
        sequences=2,
        residues=20_000,
        search_space_mb=0.04,
        stages=[Stage("words", "12 bits", 30, 4000)],
        circular=circular,
    )
