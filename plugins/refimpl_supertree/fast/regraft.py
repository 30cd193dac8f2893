"""Every place to move one subtree of a species tree to, priced in one pass over the gene splits."""

from __future__ import annotations

from bisect import bisect_right

from refimpl.ancestry import Ancestry
from refimpl_supertree.fast.genes import Genes, Group
from refimpl_supertree.fast.placement import Placement, accumulate
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import FORK, WORD_BITS, Shape, clades_of, members, parents_of


def _signature(species: int) -> int:
    return 1 << species % WORD_BITS


class _Prepared:
    """A group's entries with the numbers that no species tree changes."""

    def __init__(self, group: Group, present: int, from_lca: bool) -> None:
        self.left, self.right = group.left, group.right
        self.species = list(members(present))
        self.masses = [
            (weight if left < 0 else -weight) - roots * from_lca
            for weight, left, roots in zip(group.weights, group.left, group.roots)
        ]
        self.speciations = [w * group.can_speciate(e) for e, w in enumerate(group.weights)]
        self.signatures = [0] * len(group.left)
        """Each clade folded into one machine word: clades that meet have signatures that meet."""
        for entry, (left, right) in enumerate(zip(group.left, group.right)):
            own = _signature(right) if left < 0 else self.signatures[left] | self.signatures[right]
            self.signatures[entry] = own
        self.scratch = [0] * len(group.left)
        self.forks = sum(weight for weight, left in zip(group.weights, group.left) if left >= 0)


class Landscape:
    """The costs of all species trees for rooted binary gene trees. `work` counts its steps."""

    def __init__(self, instance: Instance, genes: Genes) -> None:
        self.dup, self.loss, _ = instance.whole_costs
        self.required = instance.required
        self.work = 0
        from_lca = instance.rules.losses == "lca"
        self.groups = [_Prepared(group, key, from_lca) for key, group in genes.groups.items()]


class Position:
    """One species tree in a landscape, with its cost. O(entries) to build, and for each `moves`."""

    def __init__(self, landscape: Landscape, shape: Shape) -> None:
        self.landscape = landscape
        self.shape = shape
        self.tree = Ancestry(parents_of(shape))
        leaf_of = [0] * len(shape)
        for node, item in enumerate(shape):
            if item != FORK:
                leaf_of[item] = node
        self._views = [_View(landscape, group, self.tree, leaf_of) for group in landscape.groups]
        self.cost = sum(view.cost for view in self._views)
        self._fixed = [False] * len(shape)
        if landscape.required:
            self._fixed = [clade in landscape.required for clade in clades_of(shape)]

    def moves(self, node: int) -> list[tuple[int, int]]:
        """Each branch to which the subtree can move, after what that adds to the cost."""
        tree = self.tree
        start, joint, sibling = tree.first[node], tree.parents[node], tree.sibling(node)
        costs = [0] * tree.size
        signature = 0
        for item in self.shape[start : node + 1]:
            signature |= _signature(item) if item != FORK else 0
        for view in self._views:
            view.add_steps(start, node, signature, costs)
        accumulate(costs, tree.parents)
        # The subtree stays inside the least required clade around it, and enters no other.
        top = joint
        while not self._fixed[top] and top < tree.size - 1:
            top = tree.parents[top]
        moves = []
        target, last = top, tree.first[top]
        while target >= last:
            if target != node and target != joint and target != sibling:
                moves.append((costs[target] - costs[sibling], target))
            closed = target == node or (self._fixed[target] and target != top)
            target = tree.first[target] - 1 if closed else target - 1
        self.landscape.work += 3 * tree.size
        return moves


class _View:
    """One group in the species tree restricted to its species, which has its own numbering."""

    def __init__(
        self, landscape: Landscape, group: _Prepared, whole: Ancestry, leaf_of: list[int]
    ) -> None:
        self._landscape, self._group = landscape, group
        self._tree = whole
        self._nodes = self._entries = list(range(whole.size))
        number = self._nodes
        if 2 * len(group.species) <= whole.size:
            self._nodes, parents = whole.induced([leaf_of[species] for species in group.species])
            number = [-1] * (whole.size + 1)
            for own, node in enumerate(self._nodes):
                number[node] = own
            self._tree = Ancestry([number[parent] for parent in parents])
            self._entries = [whole.child_toward(up, node) for node, up in zip(self._nodes, parents)]
        tree, lefts, rights = self._tree, group.left, group.right
        images = self._images = [0] * len(lefts)
        masses = self._masses = [0] * tree.size
        speciations = 0
        for entry, left in enumerate(lefts):
            if left < 0:
                image = number[leaf_of[rights[entry]]]
            else:
                first, second = images[left], images[rights[entry]]
                image = tree.lca(first, second)
                speciations += group.speciations[entry] & ((first - image) & (second - image)) >> 63
            images[entry] = image
            masses[image] += group.masses[entry]
        self._outers = list(images)
        """While a move is priced, a mixed entry has ~(the image of its species outside X)."""
        depth = 0
        for node, mass in enumerate(masses):
            depth += mass * tree.depths[node]
        dup, loss = landscape.dup, landscape.loss
        self.cost = loss * (depth - 2 * speciations) + dup * (group.forks - speciations)
        landscape.work += len(lefts) + 8 * tree.size

    def add_steps(
        self, whole_start: int, whole_node: int, signature: int, steps: list[int]
    ) -> None:
        tree, landscape = self._tree, self._landscape
        node = bisect_right(self._nodes, whole_node) - 1
        if node < 0 or self._nodes[node] < whole_start or node == tree.size - 1:
            return
        start = tree.first[node]
        placement = Placement(tree, self._masses, landscape.dup, landscape.loss)
        self._file_mixed_entries(placement, start, node, signature)
        inside = 0
        for below in range(start, node + 1):
            inside += self._masses[below]
        placement.finish(inside, start, node)
        for own in range(tree.size - 1):
            steps[self._entries[own]] += placement.steps[own]

    def _file_mixed_entries(
        self, placement: Placement, start: int, node: int, signature: int
    ) -> None:
        """Only an entry whose image is above X can have species both inside and outside it.

        Tests are written as `x >> 63`, which is -1 if x is negative and otherwise 0. As jumps they
        would be mispredicted, and these loops are most of a search.
        """
        group, tree, images, outers = self._group, self._tree, self._images, self._outers
        candidates, count = group.scratch, 0
        for entry in range(len(images)):
            image = images[entry]
            candidates[count] = entry
            meets = -(group.signatures[entry] & signature)
            count -= (meets & (node - image) & (tree.first[image] - start - 1)) >> 63
        for index in range(count):
            entry = candidates[index]
            first, second = outers[group.left[entry]], outers[group.right[entry]]
            first_inside = ((start - 1 - first) & (first - node - 1)) >> 63
            second_inside = ((start - 1 - second) & (second - node - 1)) >> 63
            first_has, second_has = first >> 63 | first_inside, second >> 63 | second_inside
            # The children's images outside X. A child inside X takes its sibling's.
            first, second = first ^ first >> 63, second ^ second >> 63
            first += (second - first) & first_inside
            second += (first - second) & second_inside
            outer = tree.lca(first, second)
            is_mixed = first_has | second_has
            outers[entry] = outer ^ is_mixed
            placement.apart[images[entry]] -= group.masses[entry] & is_mixed
            placement.mixed[outer] += group.masses[entry] & is_mixed
            # It can be a speciation only if just one child has species of X.
            weight = group.speciations[entry] & (first_has ^ second_has)
            placement.unless_below[outer] += weight & (first_inside | second_inside)
            side = tree.child_toward(outer, second + ((first - second) & first_has))
            placement.if_within[side] += weight & ((first - outer) & (second - outer)) >> 63
        for index in range(count):
            outers[candidates[index]] = images[candidates[index]]
        self._landscape.work += 3 * tree.size + len(images) // 8 + count
