"""Estimation of parameters from curated data."""
