"""Alignment along a parse tree (Möhl 2009): ``--method parse-tree``."""
