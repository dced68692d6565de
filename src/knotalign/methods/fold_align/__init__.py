"""Folding and aligning two sequences at once."""
