"""Searching again with what a search found, in the manner of jackhmmer (Johnson et al. 2010)."""
