"""The least duplication-loss cost of a gene tree over its rootings and resolutions (rule R7).

A subtree's image, the last common ancestor of its species, does not depend on how it is
resolved. So each node's share of the cost follows from the images of its children alone.
"""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from refimpl.ancestry import Ancestry
from refimpl.context import Context
from refimpl.tree import Tree
from refimpl_reconcile.fast.polytomy import Polytomy
from refimpl_reconcile.fast.pool import Pool
from refimpl_reconcile.instance import Sample


class Scorer:
    """Costs against one species tree. `homes` gives each gene leaf's species leaf."""

    def __init__(self, species: Ancestry, dup: int, loss: int, losses: str) -> None:
        self.species = species
        self.dup = dup
        self.loss = loss
        self.losses = losses
        self._depths = list(species.depths)

    def depths_for(self, homes: Sequence[int]) -> list[int]:
        """The number of forks above each node that count for this family, until the next call."""
        if self.losses == "pruned":
            nodes, parents = self.species.induced([home for home in homes if home >= 0])
            self._depths[nodes[-1]] = 0
            for index in range(len(nodes) - 2, -1, -1):
                self._depths[nodes[index]] = self._depths[parents[index]] + 1
        return self._depths

    def embedded(self, tree: Tree, homes: Sequence[int]) -> tuple[list[int], int, int]:
        """Lemma 1 for a rooted binary tree: each node's image, the duplications, the losses."""
        depths, images, parents = self.depths_for(homes), list(homes), tree.parents
        duplications = losses = 0
        for node in range(tree.root):
            first, second = images[parents[node]], images[node]
            if first < 0:  # the first child waits for its sibling
                images[parents[node]] = second
                continue
            image = images[parents[node]] = self.species.lca(first, second)
            # One loss at each fork passed; a speciation's own fork is not passed.
            losses += depths[first] + depths[second] - 2 * depths[image]
            if image == first or image == second:  # noqa: SIM109 (a tuple is slower)
                duplications += 1
            else:
                losses -= 2
        return images, duplications, losses + (depths[images[-1]] if self.losses == "root" else 0)

    def cost(self, tree: Tree, homes: Sequence[int], context: Context) -> int:
        depths = self.depths_for(homes)
        if isinstance(tree, Sample):
            image, cost, _ = self._amalgamated(tree, homes)[tree.everything]
            return cost + (self.loss * depths[image] if self.losses == "root" else 0)
        images, costs = self._from_below(tree, homes, context)
        cost = (
            costs[-1]
            if tree.rooted is not False
            else self._best_root(tree, images, costs, context)[0]
        )
        return cost + (self.loss * depths[images[-1]] if self.losses == "root" else 0)

    def settled(self, tree: Tree, homes: Sequence[int], context: Context) -> Tree:
        """The first rooting and resolution of least cost."""
        self.depths_for(homes)
        if isinstance(tree, Sample):
            best = self._amalgamated(tree, homes)
            return tree.with_splits({clade: part for clade, (_, _, part) in best.items()})
        if tree.rooted is False:
            home_of = {tree.labels[leaf]: homes[leaf] for leaf in tree.leaves}
            _, node, at_node = self._best_root(
                tree, *self._from_below(tree, homes, context), context
            )
            tree = _rooted_at(tree, node) if at_node else tree.rooted_above(node)
            homes = [
                -1 if below else home_of[label] for label, below in zip(tree.labels, tree.children)
            ]
        children: list[Sequence[int]] = list(tree.children)
        images = list(homes)
        for node, below in enumerate(tree.children):
            if below:
                images[node] = self._ancestor([images[child] for child in below])
            if len(below) > 2:
                polytomy = self._polytomy([images[child] for child in below], context)
                polytomy.resolve(below, children)
                children[node] = children.pop()
        if len(children) > len(tree):
            tree = tree.rebuilt(children, tree.root)
        return attrs.evolve(tree, rooted=None)

    def pooled(self, pool: Pool, leaves: Sequence[int]) -> tuple[list[int], list[int]]:
        """The cost of each family of a pool, and the first best split of each entry.

        `leaves` gives each species' leaf. Under `pruned`, the families have the same species.
        """
        depths = self.depths_for([leaves[number] for number in pool.species if number >= 0])
        starts, lefts, rights = pool.starts, pool.lefts, pool.rights
        images, best = [0] * len(starts), starts[:-1]
        costs = [0] * len(starts)  # with a loss for every fork above the image
        saving = self.dup + 2 * self.loss
        for entry, number in enumerate(pool.species):
            if number >= 0:
                images[entry], costs[entry] = leaves[number], self.loss * depths[leaves[number]]
                continue
            start, least = starts[entry], 0
            image = images[entry] = self.species.lca(images[lefts[start]], images[rights[start]])
            for split in range(start, starts[entry + 1]):
                left, right = lefts[split], rights[split]
                speciates = ((images[left] - image) & (images[right] - image)) >> 63  # -1 or 0
                cost = costs[left] + costs[right] + saving * speciates
                if split == start or cost < least:
                    least, best[entry] = cost, split
            costs[entry] = least + self.dup - self.loss * depths[image]
        above = self.loss * (self.losses != "root")
        return [costs[root] - above * depths[images[root]] for root in pool.roots], best

    def _amalgamated(self, tree: Sample, homes: Sequence[int]) -> dict[int, tuple[int, int, int]]:
        """The image, the least cost and the best split of each clade."""
        best = {1 << number: (homes[leaf], 0, 0) for number, leaf in enumerate(tree.leaves)}
        for clade, parts in tree.splits.items():
            for part in parts:
                (first, one, _), (second, other, _) = best[part], best[clade ^ part]
                image = self.species.lca(first, second)
                cost = one + other + self._pair(first, second, image)
                if part == parts[0] or cost < best[clade][1]:
                    best[clade] = image, cost, part
        return best

    def _from_below(
        self, tree: Tree, homes: Sequence[int], context: Context
    ) -> tuple[list[int], list[int]]:
        """The image and the least cost of the subtree below each node."""
        images, costs = list(homes), [0] * len(tree)
        for node, below in enumerate(tree.children):
            if len(below) == 2:
                first, second = images[below[0]], images[below[1]]
                images[node] = self.species.lca(first, second)
                costs[node] += self._pair(first, second, images[node])
            elif below:
                around = [images[child] for child in below]
                images[node] = self._ancestor(around)
                costs[node] += self._share(around, context)
            if node < tree.root:
                costs[tree.parents[node]] += costs[node]
        return images, costs

    def _best_root(
        self, tree: Tree, images: list[int], costs: list[int], context: Context
    ) -> tuple[int, int, bool]:
        """The least cost, and a node: the root is at it (True) or on the edge above it."""
        outer_images, outer_costs = [-1] * len(tree), [0] * len(tree)
        best = (costs[-1], tree.root, True)
        for node in range(tree.root, -1, -1):
            below = tree.children[node]
            if node < tree.root:
                cost = costs[node] + outer_costs[node]
                cost += self._pair(images[node], outer_images[node], images[-1])
                if cost < best[0]:
                    best = (cost, node, False)
            if not below:
                continue
            around = [images[child] for child in below]
            total = outer_costs[node]
            for child in below:
                total += costs[child]
            if node < tree.root:
                around.append(outer_images[node])
            if len(around) == 3:
                for position, child in enumerate(below):
                    first, second = around[position - 1], around[position - 2]
                    image = outer_images[child] = self.species.lca(first, second)
                    outer_costs[child] = total - costs[child] + self._pair(first, second, image)
                continue
            cost = total + self._share(around, context)
            if cost < best[0]:
                best = (cost, node, True)
            shares: dict[int, tuple[int, int]] = {}
            for position, child in enumerate(below):
                if images[child] not in shares:
                    others = around[:position] + around[position + 1 :]
                    shares[images[child]] = self._ancestor(others), self._share(others, context)
                outer_images[child], share = shares[images[child]]
                outer_costs[child] = total - costs[child] + share
        return best

    def _pair(self, first: int, second: int, image: int) -> int:
        """The cost of a node with two children, the losses on their edges included."""
        depths = self._depths
        passed = depths[first] + depths[second] - 2 * depths[image]
        if image == first or image == second:  # noqa: SIM109 (a tuple is slower)
            return self.dup + self.loss * passed
        return self.loss * (passed - 2)

    def _share(self, images: list[int], context: Context) -> int:
        if len(images) > 3:
            return self._polytomy(images, context).cost
        image = self._ancestor(images)
        shares = []
        for alone in range(3):
            first, second = images[alone - 1], images[alone - 2]
            joined = self.species.lca(first, second)
            shares.append(
                self._pair(first, second, joined) + self._pair(joined, images[alone], image)
            )
        return min(shares)

    def _polytomy(self, images: list[int], context: Context) -> Polytomy:
        context.check_time()
        return Polytomy(images, self.species, self._depths, self.dup, self.loss)

    def _ancestor(self, images: list[int]) -> int:
        return self.species.lca(min(images), max(images))


def _rooted_at(tree: Tree, node: int) -> Tree:
    if node == tree.root:
        return tree
    above = tree.rooted_above(node)
    return above.contracted(above.children[above.root][:1])
