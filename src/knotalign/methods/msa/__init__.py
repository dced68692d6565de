"""Multiple alignment as a partial order."""
