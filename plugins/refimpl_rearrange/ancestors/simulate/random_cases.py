"""Random instances for conformance runs and tests."""

from __future__ import annotations

from random import Random

from refimpl.plugin import Case
from refimpl.tree_tools import random_tree
from refimpl_rearrange.simulate import random_genomes, random_model


def ancestors_case(random: Random, size: int) -> Case:
    names = [f"g{number}" for number in range(1, min(size, 12) + 2)]
    tree = random_tree(names, random)
    tree = tree.contracted([node for node in range(len(tree)) if random.random() < 0.2])
    repeats = {"match_repeats": True} if size in (2, 3) and random.random() < 0.2 else {}
    genomes = random_genomes(random, names, min(size, 3) if size <= 5 else size - 1, bool(repeats))
    return Case("ancestors", (genomes,), {"tree": str(tree), **random_model(random), **repeats})
