"""What is sought in a table."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple


class Columns(NamedTuple):
    """What a table's two columns hold."""

    key: str
    value: str
    headings: str
    """A pattern for the heading of the values, to find them in a wider table."""
    values: Container[str] = ()
    """Values that are known to be right, for the same purpose."""
