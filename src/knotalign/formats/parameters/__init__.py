"""Formats of models, scores and elimination orders."""
