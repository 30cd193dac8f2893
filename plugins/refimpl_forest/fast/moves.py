"""SPR moves: applying one, and reading a shortest sequence off an agreement forest (F9)."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from refimpl.errors import LimitError
from refimpl.plugin import Json
from refimpl.tree import Tree, postorder
from refimpl_forest.papers.witness import components
from refimpl_forest.solution import ForestSolution

MAX_LEAVES = 20_000
MAX_LEAVES_TIMES_MOVES = 10_000_000


def regrafted(tree: Tree, pruned: int, onto: int) -> Tree:
    """The binary tree with a subtree moved to the edge above `onto`, which lies outside it."""
    children = [list(below) for below in tree.children]
    children[tree.parents[pruned]].remove(pruned)
    if onto != tree.root:
        siblings = children[tree.parents[onto]]
        siblings[siblings.index(onto)] = len(tree)
    root = len(tree) if onto == tree.root else tree.root
    return Tree.from_children([*children, [onto, pruned]], [*tree.labels, ""], root).restricted()


def moves_json(trees: Sequence[Tree], solution: ForestSolution) -> Json:
    """One move for each component, in O(n) time each.

    The marker's component takes in the others from the top of the second tree down. It is never
    below one of them, so each move is possible even where the forest has cycles.
    """
    labels = trees[0].leaf_labels
    if len(labels) > MAX_LEAVES or len(labels) * solution.cost > MAX_LEAVES_TIMES_MOVES:
        raise LimitError(
            f"--moves takes at most {MAX_LEAVES:,} leaves, and {MAX_LEAVES_TIMES_MOVES:,} for "
            "leaves times moves"
        )
    number = {label: leaf for leaf, label in enumerate(labels)}
    names = [0] * len(labels)
    for leaves in solution.leaf_sets:
        name = min(number[label] for label in leaves)
        for label in leaves:
            names[number[label]] = name
    forest = list(components(trees, names).values())
    start, goal = (_resolved(tree, forest) for tree in trees)
    waiting = [frozenset(leaves) for leaves in solution.leaf_sets]
    placed = set() if solution.root_component is None else set(waiting.pop(solution.root_component))
    tree = start
    moves = []
    for top, block in sorted(
        ((_lca(goal, block), block) for block in waiting), key=lambda t: -t[0]
    ):
        neighbours = _nearest(goal, top, placed)
        pruned, onto = _lca(tree, block), _lca(tree, neighbours) if neighbours else tree.root
        placed |= block
        # Only a forest that is not maximum has a component that is in place already.
        if pruned != tree.root and tree.parents[pruned] not in (onto, tree.parents[onto]):
            moved = _labels_below(tree, pruned)
            host = sorted(set(_labels_below(tree, onto)) - set(moved))
            tree = regrafted(tree, pruned, onto)
            moves.append({"prune": sorted(moved), "onto": host, "tree": str(tree)})
    return {"resolved": [str(start), str(goal)], "moves": moves}


def _labels_below(tree: Tree, node: int) -> list[str]:
    return [tree.labels[n] for n in postorder(tree.children, node) if not tree.children[n]]


def _counts(tree: Tree, labels: Collection[str]) -> list[int]:
    counts = [int(label in labels) for label in tree.labels]
    for node in range(tree.root):
        counts[tree.parents[node]] += counts[node]
    return counts


def _lca(tree: Tree, labels: Collection[str]) -> int:
    return _counts(tree, labels).index(len(labels))


def _nearest(tree: Tree, node: int, labels: set[str]) -> set[str]:
    """Those of the labels that lie below the lowest ancestor that has any."""
    counts = _counts(tree, labels)
    while not counts[node] and node != tree.root:
        node = tree.parents[node]
    return labels.intersection(_labels_below(tree, node))


def _resolved(tree: Tree, forest: Sequence[Tree]) -> Tree:
    """A binary resolution, with leaf labels only, of which the binary components are a forest."""
    rank = {label: i for i, label in enumerate(x for part in forest for x in part.leaf_labels)}
    # Each clade of a component is a range of ranks. That of a whole component rises no further.
    clades, whole = set(), set()
    for component in forest:
        spans: list[tuple[int, int]] = []
        for label, below in zip(component.labels, component.children):
            spans.append((spans[below[0]][0], spans[below[1]][1]) if below else (rank[label],) * 2)
        clades.update(spans)
        whole.add(spans[-1])
    labels = list(rank)
    children: list[tuple[int, ...]] = [()] * len(labels)

    def joined(a: int, b: int) -> int:
        children.append((a, b))
        return len(children) - 1

    made: list[tuple[tuple[int, int] | None, int]] = []
    for label, below in zip(tree.labels, tree.children):
        if not below:
            span = (rank[label], rank[label])
            made.append((None if span in whole else span, rank[label]))
            continue
        parts: list[tuple[tuple[int, int], int]] = []
        for span, node in sorted((s, n) for s, n in (made[child] for child in below) if s):
            while parts and parts[-1][0][1] + 1 == span[0] and (parts[-1][0][0], span[1]) in clades:
                (low, _), before = parts.pop()
                span, node = (low, span[1]), joined(before, node)
            parts.append((span, node))
        nodes = [node for _, node in parts] + [made[c][1] for c in below if not made[c][0]]
        while len(nodes) > 1:
            nodes.append(joined(nodes.pop(), nodes.pop()))
        made.append((next((span for span, _ in parts if span not in whole), None), nodes[0]))
    labels += [""] * (len(children) - len(labels))
    return Tree.from_children(children, labels, made[-1][1]).topology()
