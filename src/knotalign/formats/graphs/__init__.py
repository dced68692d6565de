"""Formats of alignment graphs."""
