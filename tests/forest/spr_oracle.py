"""The rSPR distance straight from its definition, and the strategies that the tests share."""

from functools import lru_cache
from random import Random

from hypothesis import strategies as st

from refimpl.context import Context
from refimpl.tree_tools import random_tree
from refimpl_forest.simulate.random_pairs import random_pair


def nested(tree):
    """A tree as nested frozensets."""
    made = []
    for label, below in zip(tree.labels, tree.children):
        made.append(frozenset(made[child] for child in below) if below else label)
    return made[-1]


def _prunings(tree):
    if not isinstance(tree, str):
        left, right = tree
        for one, other in ((left, right), (right, left)):
            yield one, other
            for pruned, rest in _prunings(one):
                yield pruned, frozenset([rest, other])


def _graftings(tree, pruned):
    yield frozenset([tree, pruned])
    if not isinstance(tree, str):
        left, right = tree
        for one, other in ((left, right), (right, left)):
            for grafted in _graftings(one, pruned):
                yield frozenset([grafted, other])


@lru_cache(maxsize=20_000)
def neighbours(tree):
    return frozenset(moved for cut, rest in _prunings(tree) for moved in _graftings(rest, cut))


def spr_distance(firsts, seconds):
    """Breadth-first search between two sets of binary trees, from the smaller side each time."""
    sides = [{nested(tree) for tree in trees} for trees in (firsts, seconds)]
    moves = 0
    while sides[0].isdisjoint(sides[1]):
        smaller = min(sides, key=len)
        smaller.update(*[neighbours(tree) for tree in smaller])
        moves += 1
    return moves


def seeded_pair(seed, leaves, collapse=0.0):
    """From nearly equal to unrelated, with about this share of branches contracted."""
    random = Random(seed)
    first, second = random_pair(leaves, random.randint(1, leaves), random, Context())
    if random.random() < 0.3:
        second = random_tree(first.leaf_labels, random)
    return [
        tree.contracted([node for node in range(len(tree)) if random.random() < collapse])
        for tree in (first, second)
    ]


def pairs(least, most, collapse=0.0):
    return st.builds(
        seeded_pair, st.integers(0, 10**9), st.integers(least, most), st.just(collapse)
    )
