"""Accuracy of alignments and structures against a reference."""
