"""Judges an answer by the definitions (F4 to F9, F11). It shares no code with the solvers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from refimpl.answers import member, parse_one_tree, typed
from refimpl.errors import InputError, LimitError, MalformedError, RuleError, listing
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_forest.instance import Instance

Span = tuple[int, int]
"""The first and the last of some leaves, in the order in which the components list them."""


class ValidForest(NamedTuple):
    cost: int
    partition: object
    """Equal for equal partitions."""
    above: list[set[int]]
    """For each component, the nearest one that uses an edge above its root, in each tree."""


def check_answer(instance: Instance, answer: Json, place: str = "answer") -> int | None:
    """The cost of the answer's forest; without one, the number of its moves; else None."""
    cost = None
    if typed(answer, dict, place).get("forest") is not None:
        cost = check_forest(instance, answer, place).cost
    if answer.get("moves") is not None:
        moves = _check_moves(instance, answer, place)
        if cost is not None and moves > cost:
            raise RuleError("F9", f"{moves} moves are more than the forest's {cost}", place)
        cost = moves if cost is None else cost
    if answer.get("forests") is not None:
        seen = set()
        for index, other in enumerate(member(answer, "forests", list, place)):
            where = f"{place}.forests[{index}]"
            other_cost, partition, _ = check_forest(instance, other, where)
            if cost is not None and other_cost != cost:
                raise RuleError("F11", f"this forest costs {other_cost}, not {cost}", where)
            if partition in seen:
                raise RuleError("F11", "this forest is listed twice", where)
            seen.add(partition)
            cost = other_cost
    return cost


def _trees(answer: Json, key: str, place: str) -> list[Tree]:
    trees = []
    for index, text in enumerate(member(answer, key, list, place)):
        where = f"{place}.{key}[{index}]"
        try:
            trees.append(parse_one_tree(typed(text, str, where), where))
        except (InputError, LimitError) as error:
            raise MalformedError(error.cause, where) from None
    return trees


def check_forest(instance: Instance, answer: Json, place: str) -> ValidForest:
    forest = _trees(answer, "forest", place)
    owner = _check_partition(instance.trees[0].leaf_labels, forest, f"{place}.forest")
    rank = {label: position for position, label in enumerate(owner)}
    clades = {span for component in forest for span in _spans(component, rank)}
    above: list[set[int]] = [set() for _ in forest]
    for number, tree in enumerate(instance.trees, 1):
        for index, other in _check_tree(tree, f"tree {number}", owner, rank, clades, place).items():
            above[index].add(other)
    can_hold_marker = {index for index, others in enumerate(above) if not others}
    holder = None
    if instance.root_marker and "root_component" not in answer:
        holder = min(can_hold_marker, default=None)
    elif instance.root_marker and answer["root_component"] is not None:
        holder = member(answer, "root_component", int, place)
        where = f"{place}.root_component"
        if not 0 <= holder < len(forest):
            raise MalformedError(f"the forest has no component {holder}", where)
        if holder not in can_hold_marker:
            cause = "another component uses an edge between this one and the root marker"
            raise RuleError("F6", cause, where)
    blocks = frozenset((frozenset(c.leaf_labels), i == holder) for i, c in enumerate(forest))
    return ValidForest(len(forest) - 1 + (instance.root_marker and holder is None), blocks, above)


def _check_partition(labels: Sequence[str], forest: list[Tree], place: str) -> dict[str, int]:
    """F4. Returns the component of each leaf."""
    known = set(labels)
    owner: dict[str, int] = {}
    for index, component in enumerate(forest):
        for label in component.leaf_labels:
            if label not in known:
                raise RuleError("F4", f"{label!r} is not a leaf of every tree", f"{place}[{index}]")
            if label in owner:
                raise RuleError("F4", f"{label!r} is in the forest twice", f"{place}[{index}]")
            owner[label] = index
    if len(owner) < len(known):
        missing = listing(label for label in labels if label not in owner)
        raise RuleError("F4", f"no component holds {missing}", place)
    return owner


def _spans(component: Tree, rank: dict[str, int]) -> list[Span]:
    spans: list[Span] = []
    for label, below in zip(component.labels, component.children):
        spans.append((spans[below[0]][0], spans[below[-1]][1]) if below else (rank[label],) * 2)
    return spans


def _check_tree(
    tree: Tree,
    name: str,
    owner: dict[str, int],
    rank: dict[str, int],
    clades: set[Span],
    place: str,
) -> dict[int, int]:
    """F5 and F6 for one tree. Returns the nearest component above each that has one."""
    labels, sizes = list(owner), Counter(owner.values())
    # The component that uses the edge above each node, and its ranks below: least, most, count.
    rising: list[tuple[int, int, int, int] | None] = []
    top: dict[int, int] = {}
    for node, below in enumerate(tree.children):
        parts: dict[int, tuple[int, int, int]] = {}
        if not below:
            parts[owner[tree.labels[node]]] = (rank[tree.labels[node]], rank[tree.labels[node]], 1)
        for index, low, high, count in filter(None, (rising[child] for child in below)):
            least, most, others = parts.get(index, (low, high, 0))
            parts[index] = (min(least, low), max(most, high), others + count)
        rising.append(None)
        for index, (low, high, count) in parts.items():
            if high - low + 1 != count or (low, high) not in clades:
                cause = (
                    f"{name} has a clade of {count} of its leaves, with {labels[low]!r} and "
                    f"{labels[high]!r}, that the component lacks"
                )
                raise RuleError("F5", cause, f"{place}.forest[{index}]")
            other = rising[node]
            if count == sizes[index]:
                top[index] = node
            elif other is None:
                rising[node] = (index, low, high, count)
            else:
                cause = (
                    f"it shares with component {other[0]} the edge of {name} above the last "
                    f"common ancestor of {labels[low]!r} and {labels[other[1]]!r}"
                )
                raise RuleError("F6", cause, f"{place}.forest[{index}]")
    nearest = [-1] * len(tree)
    for node in range(tree.root - 1, -1, -1):
        nearest[node] = user[0] if (user := rising[node]) else nearest[tree.parents[node]]
    return {index: nearest[node] for index, node in top.items() if nearest[node] >= 0}


def _check_moves(instance: Instance, answer: Json, place: str) -> int:
    """F9. A tree is the set of its clades here, and a clade is a bit mask."""
    if len(instance.trees) != 2:
        raise RuleError("F9", "moves lead from one tree to one other", f"{place}.moves")
    bit = {label: index for index, label in enumerate(instance.trees[0].leaf_labels)}
    ends = _trees(answer, "resolved", place) if "resolved" in answer else list(instance.trees)
    if len(ends) != 2:
        raise MalformedError("expected two trees", f"{place}.resolved")
    clades, goal = (_clade_masks(tree, bit, f"{place}.resolved") for tree in ends)
    for number, (given, resolved) in enumerate(zip(instance.trees, (clades, goal)), 1):
        if len(resolved) != 2 * len(bit) - 1 or not _clade_masks(given, bit, place) <= resolved:
            cause = f"moves need a binary resolution of tree {number}"
            raise RuleError("F9", cause, f"{place}.resolved")
    moves = member(answer, "moves", list, place)
    for index, move in enumerate(moves):
        where = f"{place}.moves[{index}]"
        pruned, onto = (_mask(member(move, k, list, where), bit, where) for k in ("prune", "onto"))
        if pruned not in clades:
            raise RuleError("F9", "the leaves to prune are no subtree at this point", where)
        rest = {clade & ~pruned for clade in clades} - {0}
        if onto not in rest:
            raise RuleError("F9", "the leaves to regraft onto are no subtree of the rest", where)
        clades = {clade for clade in clades if not clade & ~pruned} | {onto, onto | pruned}
        clades |= {clade | pruned if clade & onto == onto != clade else clade for clade in rest}
        if "tree" in move:
            claimed = _trees({"tree": [move["tree"]]}, "tree", where)[0]
            if _clade_masks(claimed, bit, where) != clades:
                raise RuleError("F9", "the move does not give the tree listed with it", where)
    if clades != goal:
        raise RuleError("F9", "the moves do not end in the second tree", f"{place}.moves")
    return len(moves)


def _mask(labels: Iterable[object], bit: dict[str, int], place: str) -> int:
    mask = 0
    for item in labels:
        label = typed(item, str, place)
        if label not in bit:
            raise RuleError("F9", f"{label!r} is not a leaf of every tree", place)
        mask |= 1 << bit[label]
    return mask


def _clade_masks(tree: Tree, bit: dict[str, int], place: str) -> set[int]:
    if sorted(tree.leaf_labels) != sorted(bit):
        raise RuleError("F9", "the tree does not have each shared leaf once", place)
    masks: list[int] = []
    for label, below in zip(tree.labels, tree.children):
        masks.append(sum(masks[child] for child in below) if below else 1 << bit[label])
    return set(masks)
