"""Annotating sequences with a library of families."""
