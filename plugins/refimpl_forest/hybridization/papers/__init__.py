"""The published construction of a network."""
