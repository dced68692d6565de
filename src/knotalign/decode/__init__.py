"""Matches and pairs of maximum expected accuracy, from their probabilities."""
