"""Species trees whose forks are in an order of time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from refimpl.tree import Tree
from refimpl_supertree.shapes import clades_of, shape_of

History = list[tuple[int, int]]
"""The two clades that each fork joins, lesser first, from the latest fork back to the root."""


def history_of(tree: Tree, number_of: Mapping[str, int]) -> History:
    clades = clades_of(shape_of(tree, number_of))
    forks = [_fork(clades[below[0]], clades[below[1]]) for below in tree.children if below]
    return small_first(forks)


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


def neighbours(history: History, far: bool) -> Iterator[History]:
    """Near: an interchange, or two forks swapped in time. Far: any one fork moved or rejoined."""
    rank_of = {sum(fork): rank for rank, fork in enumerate(history)}
    parent_of = {side: rank for rank, fork in enumerate(history) for side in fork}
    for rank, fork in enumerate(history[:-1]):
        parent = parent_of[sum(fork)]
        earliest = max(rank_of.get(side, -1) for side in fork) + 1
        for other in range(earliest, parent) if far else range(rank + 1, min(rank + 2, parent)):
            moved = history[:rank] + history[rank + 1 :]
            yield [*moved[:other], fork, *moved[other:]]
        uncle = sum(history[parent]) - sum(fork)
        for kept, left_behind in (fork, fork[::-1]):
            if far:
                alive = [c for c, end in parent_of.items() if rank_of.get(c, -1) < rank < end]
                yield from (_rejoined(history, rank, kept, target) for target in alive)
            else:
                changed = list(history)
                changed[parent] = _fork(kept | uncle, left_behind)
                changed[rank] = _fork(kept, uncle)
                changed.insert(max(rank, rank_of.get(uncle, -1)), changed.pop(rank))
                yield changed


def _rejoined(history: History, rank: int, moved: int, target: int) -> History:
    """The fork at `rank` joins `moved` to `target`, and its other side takes its old place."""

    def updated(clade: int) -> int:
        return clade | moved if clade & target else clade & ~moved

    earlier = [_fork(updated(first), updated(second)) for first, second in history[rank + 1 :]]
    return [*history[:rank], _fork(moved, target), *earlier]


def _fork(first: int, second: int) -> tuple[int, int]:
    return min(first, second), max(first, second)
