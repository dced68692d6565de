"""Folding one sequence with a stochastic grammar."""
