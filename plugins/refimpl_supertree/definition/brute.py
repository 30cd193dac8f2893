"""`brute`: every species tree, and under a model with time slices every order of its forks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import permutations

import attrs

from refimpl.context import Context
from refimpl.costs import FORBIDDEN, Price
from refimpl.errors import LimitError, NoSolutionError, OutOfTimeError
from refimpl.plugin import Algorithm
from refimpl.tree import Tree
from refimpl.tree_tools import all_binary_trees
from refimpl_reconcile.definition.brute import MAX_LEAVES, binary_versions
from refimpl_reconcile.fast import sliced
from refimpl_reconcile.instance import Instance as Reconcile
from refimpl_reconcile.instance import is_settled
from refimpl_reconcile.species import SpeciesTree
from refimpl_supertree.definition.checker import cost_of_binary, missing_clade
from refimpl_supertree.instance import Instance
from refimpl_supertree.solution import Supertree

MAX_SPECIES = 8
MAX_SPECIES_WITH_SLICES = 6


def solve(instance: Instance, context: Context) -> Supertree:
    plain = instance.rules.is_duplication_loss
    limit = MAX_SPECIES if plain else MAX_SPECIES_WITH_SLICES
    if len(instance.species) > limit:
        raise LimitError(f"over the limit of brute, {limit} species")
    versions = [_versions(genes, context) for genes in instance.families.trees] if plain else []
    least: Price = FORBIDDEN
    best: list[Tree] = []
    for tree in _candidates(instance):
        context.check_time()
        if plain:
            cost = _plain_cost(instance, versions, tree, context)
        else:
            cost = _sliced_cost(instance, tree, context)
        if cost < least:
            least, best = cost, []
        if cost == least:
            best.append(tree)
    if not isinstance(least, Fraction):
        raise NoSolutionError("every species tree needs a forbidden event")
    return Supertree(
        cost=least,
        lower_bound=least,
        tree=best[0],
        optimal_trees=len(best),
        listed=tuple(best[: instance.listed]),
    )


def _candidates(instance: Instance) -> Iterator[Tree]:
    for tree in map(Tree.topology, all_binary_trees(instance.species)):
        if missing_clade(instance, tree):
            continue
        if not instance.rules.needs_slices:
            yield tree
            continue
        for order in permutations(node for node, below in enumerate(tree.children) if below):
            ages = [order.index(node) + 1 if node in order else 0 for node in range(len(tree))]
            lengths = [ages[parent] - ages[node] for node, parent in enumerate(tree.parents[:-1])]
            if all(length > 0 for length in lengths):
                yield attrs.evolve(tree, lengths=(*map(str, lengths), ""))


def _in_time(context: Context, trees: Iterable[Tree]) -> Iterator[Tree]:
    for tree in trees:
        context.check_time()
        yield tree


def _versions(genes: Tree, context: Context) -> list[Tree]:
    if not is_settled(genes) and len(genes.leaves) > MAX_LEAVES:
        cause = f"over the limit of brute, {MAX_LEAVES} leaves in an unrooted or unresolved tree"
        raise LimitError(cause, genes.place)
    return list(
        dict.fromkeys(tree.topology() for tree in _in_time(context, binary_versions(genes)))
    )


def _plain_cost(
    instance: Instance, versions: list[list[Tree]], species: Tree, context: Context
) -> Price:
    total = Fraction(0)
    for genes, choices in zip(instance.families.trees, versions):
        cost = min(
            cost_of_binary(instance, choice, species) for choice in _in_time(context, choices)
        )
        if not isinstance(cost, Fraction):
            return FORBIDDEN
        total += cost * genes.weight
    return total


def _sliced_cost(instance: Instance, tree: Tree, context: Context) -> Price:
    species = SpeciesTree(tree, instance.rules.needs_slices)
    try:
        task = Reconcile(instance.families, species, instance.rules)
        return sliced.solve(task, Context(time_limit=context.seconds_left())).cost
    except OutOfTimeError:
        raise
    except NoSolutionError:
        return FORBIDDEN


ALGORITHM = Algorithm(
    solve,
    "every species tree",
    exact=True,
    domain=f"any model; {MAX_SPECIES} species, or {MAX_SPECIES_WITH_SLICES} with time slices",
)
