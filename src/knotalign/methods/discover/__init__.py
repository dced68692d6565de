"""Finding conserved pseudoknots in homologs."""
