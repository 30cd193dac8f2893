"""Tells, in a table, which species a branch leads to."""

from __future__ import annotations

from refimpl_reconcile.instance import Instance

ONCE = 1000
"""The most species that are listed where a branch has one row."""
OFTEN = 12


def clades(instance: Instance, most: int) -> list[str]:
    """By branch. A larger clade goes by two species whose last common ancestor it is."""
    tree, first = instance.species.tree, instance.species.ancestry.first
    names, texts, leaves_before = tree.leaf_labels, [], [0]
    for node, below in enumerate(tree.children):
        leaves_before.append(leaves_before[-1] + (not below))
        start, stop = leaves_before[first[node]], leaves_before[-1]
        short = f"{names[start]}..{names[stop - 1]} ({stop - start} species)"
        texts.append(",".join(names[start:stop]) if stop - start <= most else short)
    return [*texts, "none"]
