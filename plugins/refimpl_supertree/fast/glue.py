"""`glue`: joins all basis trees by adding one species at a time (rule S10).

Gorbunov and Lyubetsky (2012), "A fast algorithm to build a supertree with a set of gene trees",
supplement, section 4.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import attrs

from refimpl.context import Context
from refimpl.plugin import Algorithm
from refimpl_supertree.fast.clade_sets import clade_set
from refimpl_supertree.fast.ed_dp import rooted_table
from refimpl_supertree.fast.genes import Group
from refimpl_supertree.fast.insertion import GrowingTree, entries_by_species
from refimpl_supertree.fast.scoring import Scoring, supertree_of
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import Shape, constrained, shape_of, size_of
from refimpl_supertree.solution import BasisTable, Supertree


def solve(instance: Instance, context: Context) -> Supertree:
    """The basis trees of `ed-dp`, joined one species at a time.

    Domain: duplications and losses; a heuristic. Complexity: O(n²) placements for n species, each
    linear in the splits of the basis trees. Source: Gorbunov and Lyubetsky (2012), supplement,
    section 4.

    >>> from refimpl_supertree import supertree
    >>> print(supertree("((a,b),c); ((a,c),d);", algorithm="glue").solution.tree)
    (((a,b),c),d);
    """
    instance.rules.require_duplication_loss("glue")
    table = None
    if instance.basis:
        group = Group()
        for tree in instance.basis:
            group.add_tree(tree.parents, shape_of(tree, instance.number_of), 1)
    else:
        table, _ = rooted_table(instance, clade_set(instance, context), context, every_set=True)
        group = basis_trees(table)
    shape = glued(instance, group, context)
    found = supertree_of(instance, shape, Scoring(instance, shape).cost(), proven=False)
    return attrs.evolve(found, table=table)


def basis_trees(table: BasisTable) -> Group:
    """All S(V) as one group. S(V) is a subtree of each basis tree that has the clade V."""
    occurrences = dict.fromkeys(sorted(table.cost), 1)
    for clade in sorted(table.part, reverse=True):
        for side in (table.part[clade], clade ^ table.part[clade]):
            occurrences[side] += occurrences[clade]
    group = Group()
    entries: dict[int, int] = {}
    for clade, times in occurrences.items():
        if clade in table.part:
            part = table.part[clade]
            entry = group.add_split(entries[part], entries[clade ^ part], times)
        else:
            entry = group.add_leaf(clade.bit_length() - 1, times)
        entries[clade] = entry
        group.roots[entry] += 1
    return group


def glued(instance: Instance, trees: Group, context: Context) -> Shape:
    """O(n²) placements, each linear in the tree so far and in the splits that have the species."""
    species = range(len(instance.species))
    containing = entries_by_species(trees, len(species))

    def grown(*first: int) -> GrowingTree:
        tree = GrowingTree(trees, containing, *instance.whole_costs[:2], from_lca=False)
        for number in first:
            tree.add(number)
        return tree

    start = list(species)
    if len(species) > 3:
        apart = _costs_apart(trees, containing, instance.whole_costs[1], context)
        start = _cheapest_triple(grown, apart, context)
    tree = grown(*start)
    waiting = [number for number in species if number not in start]
    while waiting:
        context.check_time()
        context.progress(f"gluing: {len(species) - len(waiting)} of {len(species)} species")
        chosen = min(waiting, key=lambda number: tree.best_place(number)[0])
        tree.add(chosen)
        waiting.remove(chosen)
    return constrained(tree.shape, instance.required)


def _costs_apart(
    trees: Group, containing: list[list[int]], loss: int, context: Context
) -> list[list[int]]:
    """A bound for any triple with two given species: a tree with just one of them has a loss."""
    first_bit, bits = [], 0
    for roots in trees.roots:
        first_bit.append(bits)
        bits += roots
    holders = []
    for entries in containing:
        digits = bytearray(b"0" * (bits + 1))
        for entry in entries:
            digits[first_bit[entry] : first_bit[entry] + trees.roots[entry]] = (
                b"1" * trees.roots[entry]
            )
        holders.append(int(digits, 2))
    apart = [[0] * len(holders) for _ in holders]
    for first, second in combinations(range(len(holders)), 2):
        context.check_time()
        apart[first][second] = apart[second][first] = loss * size_of(
            holders[first] ^ holders[second]
        )
    return apart


def _cheapest_triple(
    grown: Callable[..., GrowingTree], apart: list[list[int]], context: Context
) -> list[int]:
    """Tries pairs in the order of their bounds, and stops when none can do better."""
    best, least = [0, 1, 2], grown(0, 1, 2).cost
    for first, second in sorted(
        combinations(range(len(apart)), 2), key=lambda p: apart[p[0]][p[1]]
    ):
        context.check_time()
        if apart[first][second] >= least:
            break
        pair = grown(first, second)
        for third in range(second + 1, len(apart)):
            if max(apart[first][third], apart[second][third]) < least:
                cost = pair.cost + pair.best_place(third)[0]
                if cost < least:
                    best, least = [first, second, third], cost
    return best


ALGORITHM = Algorithm(
    solve,
    "all basis trees joined one species at a time",
    exact=False,
    domain="duplications and losses; a heuristic",
)
