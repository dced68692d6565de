"""The structure of an alignment, and the evidence for it."""
