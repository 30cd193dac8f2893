"""Options and text to an instance."""
