"""Species trees whose forks are in an order of time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from refimpl.tree import Tree
from refimpl_supertree.shapes import clades_of, shape_of

History = list[tuple[int, int]]
"""The two clades that each fork joins, lesser first, from the latest fork back to the root."""


def history_of(tree: Tree, number_of: Mapping[str, int], ages: Sequence[int] = ()) -> History:
    """Forks of equal age, or all if no `ages` are given, are ordered by `small_first`."""
    clades = clades_of(shape_of(tree, number_of))
    forks = [_fork(clades[below[0]], clades[below[1]]) for below in tree.children if below]
    age_of = dict(zip(clades, ages))
    return sorted(small_first(forks), key=lambda fork: age_of.get(sum(fork), 0))


def small_first(forks: History) -> History:
    """One order for each topology: small clades part last."""
    return sorted(forks, key=lambda fork: (bin(sum(fork)).count("1"), fork))


def ranked_tree(history: History, names: Sequence[str]) -> Tree:
    """The ultrametric tree in which the k-th latest fork has the age k."""
    node_of = {1 << number: number for number in range(len(names))}
    children: list[Sequence[int]] = [() for _ in names]
    ages, lengths = [0] * len(names), [""] * (2 * len(names) - 1)
    for age, fork in enumerate(history, 1):
        node_of[sum(fork)] = len(children)
        children.append([node_of[side] for side in sorted(fork, key=lambda side: side & -side)])
        ages.append(age)
        for child in children[-1]:
            lengths[child] = str(age - ages[child])
    return Tree.from_children(children, [*names, *[""] * len(history)], len(children) - 1, lengths)


def interchanges(history: History, rank: int) -> list[History]:
    """The two trees that lack only the clade of this fork."""
    clade = sum(history[rank])
    uncle = next(sum(fork) - clade for fork in history[rank + 1 :] if clade in fork)
    return [_regrafted(history, rank, side, uncle) for side in history[rank]]


def near_neighbours(history: History, dated: bool) -> Iterator[History]:
    """After an interchange, or with two forks swapped in time."""
    for rank in range(len(history) - 1):
        yield from interchanges(history, rank)
        if dated:
            yield _shifted(history, rank, rank + 1)


def far_neighbours(history: History, dated: bool) -> Iterator[History]:
    """With another root, or a fork at any other time, or a subtree anywhere, the nearest first."""
    if not history:
        return
    above = {sum(history[-1]): [sum(history[-1])]}
    for fork in reversed(history):
        above.update({side: [*above[sum(fork)], side] for side in fork})
    yield from (_rerooted(history, path) for path in sorted(above.values(), key=len)[3:])
    rank_of = {sum(fork): rank for rank, fork in enumerate(history)}
    for rank, fork in enumerate(history[:-1] if dated else ()):
        first = max(rank_of.get(side, -1) for side in fork) + 1
        ranks = range(first, rank_of[above[sum(fork)][-2]])
        yield from (_shifted(history, rank, other) for other in ranks)
    moves = [
        (len(set(above[sum(fork)]).symmetric_difference(path)), rank, moved, target)
        for rank, fork in enumerate(history)
        for moved in fork
        for target, path in above.items()
        if target & ~moved and target not in (sum(fork), *fork)
    ]
    yield from (_regrafted(history, *move[1:]) for move in sorted(moves))


def _shifted(history: History, rank: int, other: int) -> History:
    rest = history[:rank] + history[rank + 1 :]
    return _children_first([*rest[:other], history[rank], *rest[other:]])


def _regrafted(history: History, rank: int, moved: int, target: int) -> History:
    """The fork at `rank` joins `moved` to `target`, and its other side takes its old place."""
    target &= ~moved

    def updated(clade: int) -> int:
        if clade & ~moved == 0:
            return clade
        return clade | moved if clade & target == target else clade & ~moved

    forks = [_fork(updated(first), updated(second)) for first, second in history]
    forks[rank] = _fork(moved, target)
    return _children_first(forks)


def _rerooted(history: History, path: list[int]) -> History:
    """The root above the last clade of a path from the root. The forks on it swap their times."""
    everything, on_path = path[0], set(path[:-1])
    turned = [_fork(clade ^ below, everything ^ clade) for clade, below in zip(path[1:], path[2:])]
    forks = iter([*turned, _fork(path[-1], everything ^ path[-1])])
    return _children_first([next(forks) if sum(fork) in on_path else fork for fork in history])


def _children_first(forks: History) -> History:
    """In the given order, but a fork that is later than one below it moves up to just above it."""
    rank_of = {sum(fork): rank for rank, fork in enumerate(forks)}
    for first, second in sorted(forks, key=sum):  # a subset is less than its superset as a number
        below = max(rank_of.get(first, 0), rank_of.get(second, 0))
        rank_of[first | second] = max(rank_of[first | second], below)
    return sorted(forks, key=lambda fork: (rank_of[sum(fork)], sum(fork)))


def _fork(first: int, second: int) -> tuple[int, int]:
    return min(first, second), max(first, second)
