"""Scores of a covariance model, on which Rfam's cut-offs are set."""
