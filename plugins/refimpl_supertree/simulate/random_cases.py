"""Random instances of the supertree problem."""

from __future__ import annotations

from random import Random

from refimpl.events import event_model
from refimpl.plugin import Case
from refimpl.tree_tools import loosened, random_gene_tree, random_tree, species_names


def generate(model: str, random: Random, size: int) -> Case:
    if model not in ("dl", "mdc"):  # only `brute` proves an optimum, and on few species
        size = min(size, 3)
    settled = size > 4 or random.random() < 0.75
    names = species_names(min(size + 1, 5) if size <= 5 else size)
    most = size + 2 if settled else min(size + 2, 5)
    genes = [
        random_gene_tree(names, random.randint(2, most), random, settled)
        for _ in range(random.randint(1, size + 1))
    ]
    present = sorted({name for tree in genes for name in tree.leaf_labels})
    options = {
        **({} if model == "dl" else {"model": model}),
        **event_model(model).draw_options(random, present),
        "losses": random.choice(["root", "root", "lca", "pruned"]),
    }
    if size > 1 and random.random() < 0.15:
        options["refine"] = f"{loosened(random_tree(present, random), random)}\n"
    return Case("supertree", ("".join(f"{tree}\n" for tree in genes),), options)
