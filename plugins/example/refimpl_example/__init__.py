"""Two event models, as a plugin of one's own would give them."""

from refimpl_example.distance import MODEL

__all__ = ["MODEL"]
