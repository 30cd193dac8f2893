"""Random instances of reconciliation."""

from __future__ import annotations

from random import Random
from typing import Any

import attrs

from refimpl.plugin import Case
from refimpl.tree import Tree
from refimpl.tree_tools import random_tree


def species_names(count: int) -> list[str]:
    return [chr(ord("a") + n) if count <= 26 else f"s{n + 1}" for n in range(count)]


def random_gene_tree(species: list[str], leaves: int, random: Random, settled: bool) -> Tree:
    """A tree on species drawn with repeats; unless `settled`, perhaps unrooted or unresolved."""
    tree = random_tree([random.choice(species) for _ in range(leaves)], random)
    if settled:
        return tree
    weak = [node for node in range(tree.root) if random.random() < 0.3]
    # One contraction on a path keeps the polytomies small.
    tree = tree.contracted(node for node in weak if tree.parents[node] not in weak)
    return attrs.evolve(tree, rooted=random.random() < 0.5)


def random_costs(random: Random, transfers: bool) -> dict[str, Any]:
    costs: dict[str, Any] = {
        "dup_cost": random.choice([1, 1, 2, 3, "1/2"]),
        "loss_cost": random.choice([1, 1, 2, "3/2"]),
        "losses": random.choice(["root", "root", "lca", "pruned"]),
    }
    if transfers:
        costs["model"] = "dtl"
        costs["transfer_cost"] = random.choice([1, 2, 3])
        costs["transfer_loss_cost"] = random.choice([2, 4, "inf"])
    return costs


def randomly_dated(tree: Tree, random: Random) -> Tree:
    """The tree with lengths that put its forks in a random order."""
    heights = [0] * len(tree)
    ready = [tree.root]
    for height in range(len(tree.leaves) - 1, 0, -1):
        fork = ready.pop(random.randrange(len(ready)))
        heights[fork] = height
        ready += [child for child in tree.children[fork] if tree.children[child]]
    lengths = [str(heights[up] - heights[node]) for node, up in enumerate(tree.parents[:-1])]
    return attrs.evolve(tree, lengths=(*lengths, ""))


def generate(random: Random, size: int) -> Case:
    transfers = random.random() < 0.35
    settled = random.random() < 0.75
    names = species_names(min(size + 1, 4) if transfers and size <= 5 else size + 1)
    most = min(size + 1, 4 if transfers or not settled else 6) if size <= 5 else 2 * size
    species = random_tree(names, random)
    genes = [
        random_gene_tree(names, random.randint(most // 2, most), random, settled)
        for _ in range(random.randint(1, 2))
    ]
    options = random_costs(random, transfers)
    options["species"] = f"{randomly_dated(species, random) if transfers else species}\n"
    return Case("reconcile", ("".join(f"{tree}\n" for tree in genes),), options)
