"""Random instances of `hybrid`."""

from __future__ import annotations

from random import Random

from refimpl.context import Context
from refimpl.plugin import Case
from refimpl_forest.simulate.random_pairs import random_pair


def random_case(random: Random, size: int) -> Case:
    """Many moves, since a cycle needs them."""
    leaves = size + 3 if size <= 5 else 2 * size - 2
    trees = list(random_pair(leaves, random.randint(1, 2 * size), random, Context()))
    if random.random() < 0.2:
        trees = [t.contracted([n for n in range(len(t)) if random.random() < 0.3]) for t in trees]
    return Case("hybrid", ("".join(f"{tree}\n" for tree in trees),))
