"""Finding a family in genomes: a cascade of filters before the knotted alignment."""
