"""Keeps many gene families in little memory: past a certain size, all are packed into bytes."""

from __future__ import annotations

import marshal
from array import array
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar, overload

from refimpl.tree import Tree
from refimpl_reconcile.instance.sample import Sample

Item = TypeVar("Item")

LIVE_NODES = 500_000
"""Up to so many gene nodes stay objects, which spares a usual run the packing."""

_APART = "\0"
"""No text that is read has this character."""


class Packing(NamedTuple):
    """The gene nodes of an item, and the way to and from what `marshal` can write."""

    size: Callable[[Any], int]
    plain: Callable[[Any], Any]
    restored: Callable[[Any], Any]


class Shelf(Sequence[Item]):
    """A list. Unless it `packs`, it is no more than that."""

    def __init__(self, packing: Packing, packs: bool, is_packed: bool = False) -> None:
        self._packing, self.packs, self._is_packed = packing, packs, is_packed
        self._live_nodes = 0
        self._held: list[Any] = []
        self._latest: tuple[int, Any] = (-1, None)

    @classmethod
    def following(cls, earlier: Sequence[Any], packing: Packing) -> Shelf[Item]:
        """For what is made from earlier items. If those had to be packed, so have these."""
        if not isinstance(earlier, Shelf):
            return cls(packing, False)
        return cls(packing, earlier.packs, earlier._is_packed)

    def append(self, item: Item) -> None:
        self._held.append(None)
        self[len(self) - 1] = item

    def __setitem__(self, index: int, item: Item) -> None:
        self._latest = index, item
        self._held[index] = self._packed(item) if self._is_packed else item
        if self.packs and not self._is_packed:
            self._live_nodes += self._packing.size(item)
            if self._live_nodes > LIVE_NODES:
                self._held, self._is_packed = list(map(self._packed, self._held)), True

    def _packed(self, item: Item) -> bytes:
        return marshal.dumps(self._packing.plain(item))

    @overload
    def __getitem__(self, index: int) -> Item: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Item]: ...

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        held = self._held[index]
        if not isinstance(held, bytes):
            return held
        if self._latest[0] != (index := index % len(self)):
            self._latest = index, self._packing.restored(marshal.loads(held))
        return self._latest[1]

    def __iter__(self) -> Iterator[Item]:
        return map(self.__getitem__, range(len(self)))

    def __len__(self) -> int:
        return len(self._held)

    def sort(self, keys: Sequence[int]) -> None:
        """By a key for each item."""
        self._held = [self._held[index] for index in sorted(range(len(keys)), key=keys.__getitem__)]
        self._latest = -1, None

    def finished(self) -> Sequence[Item]:
        """As a tuple, unless it packs."""
        return self if self.packs else tuple(self._held)


def packed_numbers(numbers: list[int]) -> tuple[str, bytes]:
    """The arguments of an `array` of them. None is below -1."""
    most = max(numbers, default=0)
    kind = "b" if most < 1 << 7 else "h" if most < 1 << 15 else "q"
    return kind, array(kind, numbers).tobytes()


def _plain_tree(tree: Tree) -> tuple[Any, ...]:
    texts = (tree.labels, tree.lengths, tree.comments)
    return (
        packed_numbers(list(tree.parents)),
        [_APART.join(column) if any(column) else None for column in texts],
        (tree.rooted, tree.weight.numerator, tree.weight.denominator, tree.name, tree.place),
        {clade: list(parts) for clade, parts in tree.splits.items()}
        if isinstance(tree, Sample)
        else None,
    )


def _restored_tree(plain: tuple[Any, ...]) -> Tree:
    parents, texts, (rooted, numerator, denominator, name, place), splits = plain
    parents = array(*parents).tolist()
    blank = ("",) * len(parents)
    labels, lengths, comments = (blank if t is None else tuple(t.split(_APART)) for t in texts)
    weight = Fraction(numerator, denominator)
    fields = (tuple(parents), labels, lengths, comments, rooted, weight, name, place)
    return Tree(*fields) if splits is None else Sample(*fields, splits)


TREE = Packing(len, _plain_tree, _restored_tree)
TREES = Packing(
    lambda trees: sum(map(len, trees)),
    lambda trees: list(map(_plain_tree, trees)),
    lambda plain: list(map(_restored_tree, plain)),
)
