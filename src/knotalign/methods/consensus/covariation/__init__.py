"""A test of covariation that allows for the rows' common ancestry."""

from knotalign.methods.consensus.covariation.api import covariation_test
from knotalign.methods.consensus.covariation.result import Covariation, PairEvidence, StemEvidence

__all__ = ["Covariation", "PairEvidence", "StemEvidence", "covariation_test"]
