"""Comparing two structures: the general edit distance, and a similarity."""
