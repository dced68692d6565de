"""Folding with the help of a homolog or a family whose structure is known."""
