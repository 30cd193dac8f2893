"""Verifies a price certificate in exact arithmetic (F18). It shares no code with the solver."""

from __future__ import annotations

import math
from fractions import Fraction

from refimpl.answers import member, number, typed
from refimpl.errors import MalformedError, RuleError
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_forest.definition.common_packing import best_common_packing
from refimpl_forest.instance import Instance

MAX_NODE_PAIRS = 30_000_000
MAX_DENOMINATOR_BITS = 4096


def certified_bound(instance: Instance, answer: Json, place: str = "answer") -> int | None:
    """The least cost that the prices allow; None without prices, or past MAX_NODE_PAIRS.

    With more than two trees, a bound for the first two holds for all.
    """
    if typed(answer, dict, place).get("certificate") is None:
        return None
    record = member(answer, "certificate", dict, place)
    place += ".certificate"
    records = [(record, place)]
    if "trees" in record:
        listed = enumerate(member(record, "trees", list, place))
        records = [(own, f"{place}.trees[{index}]") for index, own in listed]
        if len(records) != len(instance.trees) - 1:
            raise RuleError("F26", "each tree but the first needs its prices", place)
    trees = list(instance.trees[: len(records) + 1])
    if not all(tree.is_binary for tree in trees):
        raise RuleError("F18", "prices prove a bound only for binary trees", place)
    tables = [_read_prices(tree, *own) for tree, own in zip(trees[1:], records)]
    if instance.root_marker:
        trees = list(map(_marked, trees))
        for prices, (own, where) in zip(tables, records):
            prices[trees[0].root] = _price(own.get("marker_price", 0), f"{where}.marker_price")
    scale = 1
    for price in (price for prices in tables for price in prices.values()):
        scale = math.lcm(scale, price.denominator)
        if scale.bit_length() > MAX_DENOMINATOR_BITS:
            raise MalformedError("the common denominator of the prices is too large", place)
    whole = [
        [int(prices.get(node, 0) * scale) for node in range(len(trees[0]))] for prices in tables
    ]
    if len(trees) == 2:
        worth = _best_packing(trees[0], trees[1], whole[0], scale)
    else:
        worth = best_common_packing(trees, whole, scale)
    if worth is None:
        return None
    return max(0, len(trees[0].leaves) - 1 - (worth + sum(map(sum, whole))) // scale)


def _price(value: object, place: str) -> Fraction:
    price = number(value, place)
    if price < 0:
        raise RuleError("F18", "a price is negative", place)
    return price


def _read_prices(tree: Tree, record: Json, place: str) -> dict[int, Fraction]:
    leaf_of = dict(zip(tree.leaf_labels, tree.leaves))
    prices: dict[int, Fraction] = {}
    for index, entry in enumerate(member(record, "prices", list, place)):
        where = f"{place}.prices[{index}]"
        if len(typed(entry, list, where)) != 3:
            raise MalformedError("expected two leaves and a price", where)
        leaves = {leaf_of.get(typed(label, str, where), -1) for label in entry[:2]}
        if -1 in leaves or len(leaves) < 2:
            raise RuleError("F18", "a node is named by two different shared leaves", where)
        # In postorder, the first ancestor of one leaf that comes after the other is above both.
        node = min(leaves)
        while node < max(leaves):
            node = tree.parents[node]
        if node in prices:
            raise RuleError("F18", "this node has a price already", where)
        prices[node] = _price(entry[2], where)
    return prices


def _marked(tree: Tree) -> Tree:
    """The marker is the leaf without a label; all other nodes keep their numbers."""
    return tree.rebuilt([*tree.children, (), (tree.root, len(tree))], len(tree) + 1)


def _best_packing(first: Tree, second: Tree, prices: list[int], join: int) -> int | None:
    """The recurrence of F14, over every pair of nodes with a leaf in common."""
    leaf_of = dict(zip(second.leaf_labels, second.leaves))
    closed: list[int] = []
    # open_at[u][v]: the best worth below u, with one component left open that has paid up to v.
    open_at: dict[int, dict[int, int]] = {}
    pairs = 0
    for u, below in enumerate(first.children):
        table: dict[int, int] = {}
        if not below:
            closed.append(0)
            v, worth = leaf_of[first.labels[u]], 0
            while v >= 0:
                table[v] = worth = worth - prices[v]
                v = second.parents[v]
        else:
            left, right = open_at.pop(below[0]), open_at.pop(below[1])
            closed.append(closed[below[0]] + closed[below[1]])
            for v in sorted({**left, **right}):
                ways = [table[x] - prices[v] for x in second.children[v] if x in table]
                if v in left:
                    ways.append(left[v] + closed[below[1]])
                if v in right:
                    ways.append(right[v] + closed[below[0]])
                for x, y in zip(second.children[v], reversed(second.children[v])):
                    if x in left and y in right:
                        ways.append(left[x] + right[y] + join - prices[v])
                        closed[u] = max(closed[u], ways[-1])
                table[v] = max(ways)
        open_at[u] = table
        pairs += len(table)
        if pairs > MAX_NODE_PAIRS:
            return None
    return closed[-1]
