"""The published algorithms, step for step."""
