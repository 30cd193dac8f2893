"""From text to an instance, or to a network."""
