"""The tuned default."""
