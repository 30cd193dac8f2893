"""The cost of a species tree under any event model, and a race that drops bad trees early (T6)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from refimpl.context import Context
from refimpl.tree import Tree
from refimpl_reconcile.fast.pricing import Cost, Pricer, is_too_wide
from refimpl_supertree.fast.pools import pools_of
from refimpl_supertree.fast.ranked import History, ranked_tree
from refimpl_supertree.instance import Instance

CELLS_A_POOL = 16_000_000
"""Its rows are all kept while a tree is priced."""


class Priced(NamedTuple):
    """Those that compare as less are better trees."""

    impossible: int
    """The number of families without a scenario."""
    cost: Fraction
    """That of the others."""
    shares: Sequence[Cost]
    """Each family's, weighted, in the order of the race."""

    def beats(self, other: Priced) -> bool:
        return self[:2] < other[:2]


class Leader(NamedTuple):
    """The tree to beat. Another is dropped once it is `doubt` standard errors behind."""

    priced: Priced
    doubt: int


class Race:
    """The families in a random order. `work` counts the cells of their rows."""

    def __init__(self, instance: Instance, context: Context) -> None:
        self.instance = instance
        narrow: list[Tree] = []
        self._wide: list[Tree] = []
        trees = instance.families.trees
        for tree in context.random("race").sample(trees, len(trees)):
            is_wide = instance.has_wide_polytomy and is_too_wide(tree, instance.leaf_species(tree))
            (self._wide if is_wide else narrow).append(tree)
        self._pools = pools_of(instance, narrow, CELLS_A_POOL // row_size(instance), context)
        self._weights = [instance.weight_of(tree) for tree in (*narrow, *self._wide)]
        self.work = 0
        self.known: dict[tuple[tuple[int, int], ...], Fraction | None] = {}
        """The costs of the trees that were priced on all families."""

    def run(
        self, histories: Sequence[History], leader: Leader | None, context: Context, label: str
    ) -> list[Priced | None]:
        """None for each tree that falls behind the leader, or ends no better."""
        found: list[Priced | None] = []
        items = [tuple(history) for history in histories]
        for item, (work, impossible, cost, shares) in zip(
            items, context.map(_entry, (self, leader), items, label)
        ):
            self.work += work
            if cost is not None:
                self.known[item] = None if impossible else Fraction(cost)
            shares = shares and [Fraction(s) if isinstance(s, str) else s for s in shares]
            found.append(None if shares is None else Priced(impossible, Fraction(cost), shares))
        return found

    def price(
        self, tree: Tree, leader: Leader | None, context: Context
    ) -> tuple[Priced | None, int]:
        """None if the tree falls behind the leader; and the work done."""
        instance = self.instance
        pricer = Pricer(instance.against(tree), instance.species, context)
        shares: list[Cost] = []
        gap: int | Fraction = 0
        squares: int | Fraction = 0
        count, is_raced = len(self._weights), leader is not None and not leader.priced.impossible
        for index, cost in enumerate(self._costs(pricer)):
            shares.append(share := None if cost is None else cost * self._weights[index])
            if leader is not None and is_raced:
                if share is None:
                    return None, pricer.work
                if step := share - (leader.priced.shares[index] or 0):
                    gap, squares = gap + step, squares + step * step
                    # The variance of a sample's sum shrinks as the sample exhausts the families.
                    if gap > 0 and gap * gap * count > leader.doubt**2 * squares * (count - index):
                        return None, pricer.work
        total = Fraction(sum(share or 0 for share in shares)) / instance.weight_scale
        return Priced(shares.count(None), total, shares), pricer.work

    def _costs(self, pricer: Pricer) -> Iterator[Cost]:
        for pool in self._pools:
            yield from pricer.of_pool(pool)
        yield from map(pricer.of_wide, self._wide)


def race_of(instance: Instance, context: Context) -> Race:
    if Race not in instance.memo:
        instance.memo[Race] = Race(instance, context)
    race: Race = instance.memo[Race]
    return race


def species_tree(instance: Instance, history: History) -> Tree:
    tree = ranked_tree(history, instance.species)
    return tree if instance.rules.dated else tree.topology()


def row_size(instance: Instance) -> int:
    """About how many cells a row has. Without tuned rows, a place takes some ten."""
    species, rules = len(instance.species), instance.rules
    places = species * (species + 1) // 2 if rules.dated else 4 * species
    return places * (1 if rules.fixed else 10)


def _entry(
    shared: tuple[Race, Leader | None], history: tuple[tuple[int, int], ...], context: Context
) -> list[Any]:
    race, leader = shared
    priced, work = race.price(species_tree(race.instance, list(history)), leader, context)
    if priced is None:
        return [work, 0, None, None]
    shares = [str(share) if isinstance(share, Fraction) else share for share in priced.shares]
    is_kept = leader is None or priced.beats(leader.priced)
    return [work, priced.impossible, str(priced.cost), shares if is_kept else None]
