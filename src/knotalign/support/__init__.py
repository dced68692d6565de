"""Errors, limits, options, the executor and safe output files."""
