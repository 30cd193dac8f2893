"""Phrases of both text reports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from refimpl.errors import listing
from refimpl.output import one_line
from refimpl_rearrange.operations import Operation


def tally(operations: Sequence[Operation]) -> str:
    """How many operations of each kind there are, as in `2 cut, 1 join`."""
    counts = Counter([operation.kind for operation in operations])
    return ", ".join(f"{count} {kind}" for kind, count in counts.items()) or "none"


def dropped_line(dropped: Sequence[str]) -> str:
    return f"dropped markers: {one_line(listing(dropped, len(dropped)))}\n" if dropped else ""
