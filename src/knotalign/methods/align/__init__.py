"""Alignment of sequences to a structure or a family (Wang 2017)."""
