"""Formats of sequences, structures and alignments."""
