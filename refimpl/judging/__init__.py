"""Judges a claimed answer."""
