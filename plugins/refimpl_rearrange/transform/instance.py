"""The instance of a transformation problem."""

from __future__ import annotations

import attrs

from refimpl.structure import Structure
from refimpl_rearrange.costs import Costs


@attrs.frozen
class TransformInstance:
    genomes: tuple[Structure, ...]
    """The first is turned into the second, unless a matrix is wanted."""
    costs: Costs
    matrix: bool = False
    distance_only: bool = False
    dropped: tuple[str, ...] = ()
