"""The checker and `brute`."""
