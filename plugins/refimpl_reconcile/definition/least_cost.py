"""The least cost of one family, straight from spec/: what a species tree is judged by (S2).

It shares no code with the solvers, and is several times slower.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar, Union

from refimpl.context import Context
from refimpl.costs import FORBIDDEN, Price
from refimpl.errors import LimitError
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance

__all__ = ["LeastCost", "duplications_and_losses"]

MAX_POLYTOMY = 10

Value = TypeVar("Value")
_Row = list[Union[int, float]]


class LeastCost:
    """Over all rootings, resolutions and scenarios, against the species tree of an instance."""

    def __init__(self, instance: Instance, context: Context) -> None:
        self._instance, self._context = instance, context

    def of(self, tree: Tree) -> Price:
        """Without the tree's weight. FORBIDDEN if the family has no scenario."""
        return self._by_lemma_1(tree) if self._instance.rules.is_linear else self._by_rules(tree)

    def _by_rules(self, tree: Tree) -> Price:
        """Rule E4. A value is two rows: for the node's own event, and for its edge too."""
        automaton, homes = self._instance.automaton(tree), self._instance.homes(tree)
        if max(map(len, tree.children)) > MAX_POLYTOMY:
            raise LimitError(f"over the limit on a polytomy, {MAX_POLYTOMY} children", tree.place)
        never = max(1 << 58, automaton.dearest << 40)

        def along_edge(at_node: list[int]) -> tuple[list[int], list[int]]:
            self._context.check_time()
            row, before = list(at_node), None
            while row != before:
                before = list(row)
                for place in automaton.order:
                    for arc in automaton.moves[place]:
                        row[place] = min(row[place], arc.cost + row[arc.to[0]])
            return at_node, row

        def leaf(node: int) -> tuple[list[int], list[int]]:
            ends = automaton.ends.get(homes[node], {})
            return along_edge(
                [ends[p].cost if p in ends else never for p in range(len(automaton.places))]
            )

        def joined(parts: list[tuple[list[int], list[int]]]) -> tuple[list[int], list[int]]:
            """For each set of the parts, as bits, the least over the ways to split it in two."""
            of_set = {1 << index: part for index, part in enumerate(parts)}
            for whole in (bits for bits in range(1, 1 << len(parts)) if bits & (bits - 1)):
                at_node = [never] * len(automaton.places)
                for side in (s for s in range(1, whole) if s & whole == s and s < whole - s):
                    left, right = of_set[side][1], of_set[whole - side][1]
                    for place in automaton.node_places:
                        for arc in automaton.splits[place]:
                            cost = arc.cost + left[arc.to[0]] + right[arc.to[1]]
                            at_node[place] = min(at_node[place], cost)
                of_set[whole] = along_edge(at_node)
            return of_set[(1 << len(parts)) - 1]

        roots = _at_each_root(tree, leaf, joined)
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

        image, least = min(_at_each_root(tree, lambda leaf: (leaf_of[homes[leaf]], 0), joined))
        least += loss * _meeting(species, image, species.root)[1] * (rules.losses == "root")
        if any(
            least >= whole
            for whole, price in zip((dup, loss), rules.linear_costs)
            if price == FORBIDDEN
        ):
            return FORBIDDEN
        return Fraction(least, scale) + rules.linear_constant(len(homes), len(set(homes.values())))


def _at_each_root(
    tree: Tree, leaf: Callable[[int], Value], joined: Callable[[list[Value]], Value]
) -> Iterator[Value]:
    """The value of the whole tree; if it is unrooted, once for the root at each inner node."""
    below: list[Value] = []
    for node, children in enumerate(tree.children):
        below.append(joined([below[child] for child in children]) if children else leaf(node))
    yield below[-1]
    above: dict[int, list[Value]] = {tree.root: []}
    for node in range(tree.root, -1, -1) if tree.rooted is False else ():
        if children := tree.children[node]:
            around = [below[child] for child in children] + above.pop(node)
            yield joined(around)
            for index, child in enumerate(children):
                if tree.children[child]:
                    above[child] = [joined(around[:index] + around[index + 1 :])]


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
