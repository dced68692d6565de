"""Consan's full and pinned algorithms (Dowell 2004)."""
