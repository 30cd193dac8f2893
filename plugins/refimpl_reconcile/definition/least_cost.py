"""The least cost of one family, straight from spec/: what a species tree is judged by (S2).

It shares no code with the solvers, and is several times slower.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Union

from refimpl.context import Context
from refimpl.costs import FORBIDDEN, Price
from refimpl.errors import LimitError
from refimpl.tree import Tree
from refimpl.tree_tools import at_each_root
from refimpl_reconcile.instance import MAX_POLYTOMY, Instance, Sample

__all__ = ["LeastCost", "duplications_and_losses"]


_Row = list[Union[int, float]]
_Rows = tuple[list[int], list[int]]


class LeastCost:
    """Over all rootings, resolutions and scenarios, against the species tree of an instance."""

    def __init__(self, instance: Instance, context: Context) -> None:
        self._instance, self._context = instance, context

    def of(self, tree: Tree) -> Price:
        """Without the tree's weight. FORBIDDEN if the family has no scenario."""
        by_lemma = self._instance.rules.is_linear and not isinstance(tree, Sample)
        return self._by_lemma_1(tree) if by_lemma else self._by_rules(tree)

    def _by_rules(self, tree: Tree) -> Price:
        """Rule E4. A value is two rows: for the node's own event, and for its edge too."""
        automaton, homes = self._instance.automaton(tree), self._instance.homes(tree)
        if not isinstance(tree, Sample) and max(map(len, tree.children)) > MAX_POLYTOMY:
            raise LimitError(f"over the limit on a polytomy, {MAX_POLYTOMY} children", tree.place)
        never = max(1 << 58, automaton.dearest << 40)

        def along_edge(at_node: list[int]) -> _Rows:
            self._context.check_time()
            row, before = list(at_node), None
            while row != before:
                before = list(row)
                for place in automaton.order:
                    for arc in automaton.moves[place]:
                        row[place] = min(row[place], arc.cost + row[arc.to[0]])
            return at_node, row

        def leaf(node: int) -> _Rows:
            ends = automaton.ends.get(homes[node], {})
            return along_edge(
                [ends[p].cost if p in ends else never for p in range(len(automaton.places))]
            )

        def split(ways: Iterable[tuple[_Rows, _Rows]]) -> _Rows:
            at_node = [never] * len(automaton.places)
            for (_, left), (_, right) in ways:
                for place in automaton.node_places:
                    for arc in automaton.splits[place]:
                        cost = arc.cost + left[arc.to[0]] + right[arc.to[1]]
                        at_node[place] = min(at_node[place], cost)
            return along_edge(at_node)

        def joined(parts: list[_Rows], sides: Mapping[int, Sequence[int]] | None = None) -> _Rows:
            """For each set of the parts, as bits, the least over the ways to split it in two."""
            of_set = {1 << index: part for index, part in enumerate(parts)}
            for whole, own in (sides or _all_splits(len(parts))).items():
                of_set[whole] = split((of_set[side], of_set[whole - side]) for side in own)
            return of_set[(1 << len(parts)) - 1]

        if isinstance(tree, Sample):
            roots = [joined(list(map(leaf, tree.leaves)), tree.splits)]
        else:
            roots = list(at_each_root(tree, leaf, joined))
        least = min(min(at_node) if automaton.starts_anywhere else row[0] for at_node, row in roots)
        return Fraction(least, automaton.scale) if least < never // 2 else FORBIDDEN

    def _by_lemma_1(self, tree: Tree) -> Price:
        """Rule R7. A value is the image of a subtree and its cost."""
        rules, species = self._instance.rules, self._instance.species.tree
        homes = {
            leaf: self._instance.families.species_of[tree.labels[leaf]] for leaf in tree.leaves
        }
        dup, loss, scale = rules.whole_costs(len(tree) * len(species))
        if rules.losses == "pruned":
            species = species.restricted(set(homes.values()))
        leaf_of = dict(zip(species.leaf_labels, species.leaves))
        shares: dict[tuple[int, ...], tuple[int, int]] = {}

        def joined(parts: list[tuple[int, int]]) -> tuple[int, int]:
            images = tuple(sorted(image for image, _ in parts))
            if images not in shares:
                self._context.check_time()
                shares[images] = _resolved(species, images, dup, loss)
            return shares[images][0], shares[images][1] + sum(cost for _, cost in parts)

        image, least = min(at_each_root(tree, lambda leaf: (leaf_of[homes[leaf]], 0), joined))
        least += loss * _meeting(species, image, species.root)[1] * (rules.losses == "root")
        if any(
            least >= whole
            for whole, price in zip((dup, loss), rules.linear_costs)
            if price == FORBIDDEN
        ):
            return FORBIDDEN
        return Fraction(least, scale) + rules.linear_constant(len(homes), len(set(homes.values())))


@cache
def _all_splits(parts: int) -> dict[int, list[int]]:
    sets = [bits for bits in range(1, 1 << parts) if bits & (bits - 1)]
    return {whole: [s for s in range(1, whole) if s & whole == s < whole - s] for whole in sets}


def _resolved(species: Tree, images: Sequence[int], dup: int, loss: int) -> tuple[int, int]:
    """M(g) and T(M(g), 1) of rule R7, for a node whose children have these images, in order."""
    top, m = _meeting(species, images[0], images[-1])[0], Counter(images)
    on_paths = {top}
    for s in images:
        while s not in on_paths:
            on_paths.add(s)
            s = species.parents[s]
    most = len(images)
    tables: dict[int, _Row] = {}
    for s in sorted(on_paths):
        # through[j]: the least cost when j lineages go through the fork.
        through: _Row = [0] + [0 if species.children[s] else FORBIDDEN] * most
        for side in species.children[s]:
            entering = tables.get(side, [0] + [FORBIDDEN] * most)
            least = FORBIDDEN
            for j in range(most + 1):
                least = min(least + loss if least != FORBIDDEN else least, entering[j])
                through[j] = FORBIDDEN if FORBIDDEN in (least, through[j]) else through[j] + least
        table = tables[s] = [FORBIDDEN] * (most + 2)
        for k in range(most, 0, -1):
            duplicating = table[k + 1] + dup if table[k + 1] != FORBIDDEN else FORBIDDEN
            table[k] = min(duplicating, through[k - m[s]] if k >= m[s] else FORBIDDEN)
    return top, int(tables[top][1])


def duplications_and_losses(
    genes: Tree, homes: Sequence[str], species: Tree, losses: str
) -> tuple[int, int]:
    """Those of rule R6 for a rooted binary tree, whose leaves are of the species `homes`."""
    if losses == "pruned":
        species = species.restricted(set(homes))
    leaf_of = dict(zip(species.leaf_labels, species.leaves))
    images = {leaf: leaf_of[home] for leaf, home in zip(genes.leaves, homes)}
    duplications = lost = 0
    for node, below in enumerate(genes.children):
        if below:
            images[node], passed = _meeting(species, images[below[0]], images[below[1]])
            is_duplication = any(images[child] == images[node] for child in below)
            duplications += is_duplication
            lost += passed if is_duplication else passed - 2
    if losses == "root":
        lost += _meeting(species, images[genes.root], species.root)[1]
    return duplications, lost


def _meeting(species: Tree, one: int, other: int) -> tuple[int, int]:
    """The last common ancestor of two nodes, and the number of branches between them."""
    passed = 0
    while one != other:  # in postorder, the lesser node is not the ancestor
        one, other = species.parents[min(one, other)], max(one, other)
        passed += 1
    return one, passed
