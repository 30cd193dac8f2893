"""`glue`: joins all basis trees by adding one species at a time (rule S10).

It finds the tree of `papers/glue.py`, which follows Gorbunov and Lyubetsky (2012) step for step.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, combinations_with_replacement

import attrs

from refimpl.context import Context
from refimpl.plugin import Algorithm
from refimpl_supertree.fast.clade_sets import clade_set
from refimpl_supertree.fast.ed_dp import rooted_table
from refimpl_supertree.fast.genes import Group, first_genes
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
    table, from_lca = None, instance.glue_score != "root"
    if (
        instance.trace
        or instance.saves_basis
        or not (instance.basis or instance.glue_score == "genes")
    ):
        table, _ = rooted_table(instance, clade_set(instance, context), context, every_set=True)
    if instance.glue_score == "genes":
        group, from_lca = first_genes(instance).merged, instance.rules.losses != "root"
    elif table:
        group = basis_trees(table)
    else:
        group = Group()
        for tree in instance.basis:
            group.add_tree(tree.parents, shape_of(tree, instance.number_of), 1)
    shape = glued(instance, group, from_lca, context)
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


def glued(instance: Instance, trees: Group, from_lca: bool, context: Context) -> Shape:
    """O(n²) placements, each linear in the tree so far and in the splits that have the species."""
    species = range(len(instance.species))
    containing = entries_by_species(trees, len(species))

    def grown(*first: int) -> GrowingTree:
        tree = GrowingTree(trees, containing, *instance.whole_costs[:2], from_lca)
        for number in first:
            tree.add(number)
        return tree

    start = list(species)
    if len(species) > 3:
        both = _together(trees, containing, instance.whole_costs[1], context)
        start = _cheapest_triple(grown, both, from_lca, context)
    tree = grown(*start)
    waiting = [number for number in species if number not in start]
    while waiting:
        context.check_time()
        context.progress(f"gluing: {len(species) - len(waiting)} of {len(species)} species")
        chosen = min(waiting, key=lambda number: tree.best_place(number)[0])
        tree.add(chosen)
        waiting.remove(chosen)
    return constrained(tree.shape, instance.required)


def _together(
    trees: Group, containing: list[list[int]], loss: int, context: Context
) -> list[list[int]]:
    """The cost of one loss in each tree that has both of two species."""
    # Trees are bits, counted once for each binary digit of their weights.
    roots = [entry for entry, weight in enumerate(trees.roots) if weight]
    both = [[0] * len(containing) for _ in containing]
    for power in range(max(trees.roots).bit_length()):
        bit_of = {e: bit for bit, e in enumerate(e for e in roots if trees.roots[e] >> power & 1)}
        holders = []
        for entries in containing:
            digits = bytearray(b"0" * (len(bit_of) + 1))
            for entry in entries:
                if entry in bit_of:
                    digits[bit_of[entry]] = ord("1")
            holders.append(int(digits, 2))
        for first, second in combinations_with_replacement(range(len(holders)), 2):
            context.check_time()
            both[first][second] += loss * size_of(holders[first] & holders[second]) << power
            both[second][first] = both[first][second]
    return both


def _cheapest_triple(
    grown: Callable[..., GrowingTree], both: list[list[int]], from_lca: bool, context: Context
) -> list[int]:
    """Skips a triple where the losses that it needs are dear enough (S10)."""

    def apart(first: int, second: int) -> int:
        return both[first][first] + both[second][second] - 2 * both[first][second]

    def bound(first: int, second: int, third: int) -> int:
        if not from_lca:
            return max(apart(first, second), apart(first, third), apart(second, third))
        shared = sorted((both[first][second], both[first][third], both[second][third]))
        return shared[1] - shared[0]

    best, least = [0, 1, 2], grown(0, 1, 2).cost
    for first, second in sorted(combinations(range(len(both)), 2), key=lambda pair: apart(*pair)):
        pair = None
        for third in range(second + 1, len(both)):
            if bound(first, second, third) < least:
                context.check_time()
                pair = pair or grown(first, second)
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
