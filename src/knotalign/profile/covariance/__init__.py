"""Covariance models, on whose scores Rfam's cut-offs are set."""
