"""Formats of 3D structures, and of the pairs in them."""
