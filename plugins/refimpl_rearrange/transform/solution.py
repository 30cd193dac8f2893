"""The solution of a transformation problem."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import attrs

from refimpl.plugin import Solution
from refimpl.structure import Structure
from refimpl_rearrange.copies import CopyNumbers
from refimpl_rearrange.operations import Operation


@attrs.frozen
class Entry:
    """One cell of a distance matrix."""

    cost: Fraction
    lower_bound: Fraction
    operations: tuple[Operation, ...] | None = None
    """The witness, where no formula gives the distance."""
    numbering: CopyNumbers | None = attrs.field(default=None, hash=False)
    """Of this pair's copies, if it has repeated markers."""


@attrs.frozen(kw_only=True)
class Transformation(Solution):
    """The operations for a pair of genomes, or a matrix whose entries add up to `cost`."""

    genomes: tuple[Structure, ...]
    operations: tuple[Operation, ...] | None = None
    """None for a matrix, and where only the distance was asked for."""
    matrix: tuple[tuple[Entry, ...], ...] | None = None
    """Row i, column j is from genome i to genome j."""
    numbering: CopyNumbers | None = attrs.field(default=None, hash=False)
    """With repeated markers, the numbers of their copies in each of the two genomes, in the order
    written. `genomes` and `operations` then have the numbered copies."""

    def structures(self) -> Iterator[Structure]:
        """The first genome, then the structure after each operation."""
        from refimpl_rearrange.definition.replay import structures_along

        return structures_along(self.genomes[0], self.operations or ())
