"""The options and the genomes that both problems read."""
