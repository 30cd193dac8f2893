"""A solution as JSON, text, tables and pictures."""
