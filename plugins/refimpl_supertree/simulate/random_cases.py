"""Random instances of the supertree problem."""

from __future__ import annotations

from random import Random

from refimpl.plugin import Case
from refimpl_reconcile.simulate import random_costs, random_gene_tree, species_names


def generate(random: Random, size: int) -> Case:
    transfers = size <= 3 and random.random() < 0.2
    settled = size > 4 or random.random() < 0.75
    names = species_names(min(size + 1, 5) if size <= 5 else size)
    most = size + 2 if settled else min(size + 2, 5)
    genes = [
        random_gene_tree(names, random.randint(2, most), random, settled)
        for _ in range(random.randint(1, size + 1))
    ]
    text = "".join(f"{tree}\n" for tree in genes)
    return Case("supertree", (text,), random_costs(random, transfers))
