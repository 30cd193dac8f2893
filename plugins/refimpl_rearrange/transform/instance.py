"""The instance of a transformation problem."""

from __future__ import annotations

from functools import cached_property

import attrs

from refimpl.structure import Structure
from refimpl_rearrange.copies import has_repeats
from refimpl_rearrange.costs import Costs


@attrs.frozen(slots=False)
class TransformInstance:
    genomes: tuple[Structure, ...]
    """The first is turned into the second, unless a matrix is wanted."""
    costs: Costs
    matrix: bool = False
    distance_only: bool = False
    dropped: tuple[str, ...] = ()

    @cached_property
    def has_repeats(self) -> bool:
        return has_repeats(self.genomes)
