"""The families of an instance in pools, so that equal subtrees are priced once."""

from __future__ import annotations

from collections.abc import Iterable

from refimpl.context import Context
from refimpl.tree import Tree
from refimpl_reconcile.fast.pricing import Pool
from refimpl_supertree.instance import Instance


def pools_of(
    instance: Instance, trees: Iterable[Tree], most_entries: float, context: Context
) -> list[Pool]:
    """In order. A pool ends when it is full, or when the next family has other rules."""
    pools: list[Pool] = []
    latest = 0
    for tree in trees:
        context.check_time()
        present = instance.counted_species(tree)
        if present != latest or len(pools[-1].species) > most_entries:
            pools.append(Pool())
        latest = present
        pools[-1].add(tree, instance.leaf_species(tree))
    return pools
