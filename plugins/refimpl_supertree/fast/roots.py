"""`--refine`: the cheapest tree for each root of a given tree (rule S12)."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from fractions import Fraction

import attrs

from refimpl.context import Context
from refimpl.errors import NoSolutionError, OutOfTimeError
from refimpl.tree import Tree
from refimpl_supertree.fast.allowed import is_cheap_to_prove
from refimpl_supertree.fast.scoring import Scoring
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import compatible, shape_of, size_of
from refimpl_supertree.solution import Root, Supertree

Solve = Callable[[Instance, Context], Supertree]


def refined(instance: Instance, solve: Solve, context: Context) -> Supertree:
    """Each root is an instance of its own, whose required clades are those of the given tree."""
    waiting = list(_rootings(instance))
    if not waiting:
        raise NoSolutionError("no rooting or resolution of the tree has the required clades")
    found: list[Supertree] = []
    is_whole = False
    with contextlib.suppress(OutOfTimeError):
        for part in (_solve_each if all(map(is_cheap_to_prove, waiting)) else _alternate)(
            waiting, solve, context
        ):
            found += [part] if part else []
            context.check_time()
        is_whole = True
    if not found:
        context.check_time()
        raise NoSolutionError("no tree without a forbidden event was found")
    if not is_whole:
        context.notice("the search was cut short; some roots have not been tried")
    found.sort(key=lambda each: each.cost)
    roots: dict[int, Root] = {}
    for each in found:
        side = min(_top_clades(instance, each.tree), key=lambda clade: (size_of(clade), clade))
        roots.setdefault(
            side, Root(tuple(instance.names(side)), each.cost, each.optimal, each.tree)
        )
    listed = {str(t): t for each in found if each.cost == found[0].cost for t in each.listed}
    return attrs.evolve(
        found[0],
        lower_bound=min(each.lower_bound for each in found) * is_whole,
        optimal_trees=None,
        listed=tuple(listed.values())[: instance.listed],
        roots=tuple(roots.values()),
    )


def _rootings(instance: Instance) -> Iterator[Instance]:
    """With the root on each branch, and then within each polytomy."""
    given, everything = instance.refined, instance.everything
    assert given is not None
    clades = instance.clades_in(given)
    places: list[tuple[int, int]] = [(given.root, 0)]
    if given.rooted is False:
        places = [(node, everything ^ clades[node]) for node in range(given.root)]
        places += [
            (node, 0)
            for node, below in enumerate(given.children)
            if len(below) + (node != given.root) > 3
        ]
    for node, outside in places:
        turned = (everything ^ c if c & clades[node] == clades[node] else c for c in clades)
        own = {*turned, outside, clades[node] * bool(outside)}
        if all(compatible(clade, instance.required) for clade in own):
            required = sorted({c for c in (*own, *instance.required) if c & (c - 1)})
            yield attrs.evolve(instance, required=tuple(required), refined=None)


def _solve_each(
    rootings: list[Instance], solve: Solve, context: Context
) -> Iterator[Supertree | None]:
    for number, rooting in enumerate(rootings):
        context.progress(f"roots: {number} of {len(rootings)}")
        yield _solved(rooting, solve, context)


def _solved(rooting: Instance, solve: Solve, context: Context) -> Supertree | None:
    try:
        return solve(rooting, context)
    except OutOfTimeError:
        raise
    except NoSolutionError:
        return None


def _alternate(
    rootings: list[Instance], solve: Solve, context: Context
) -> Iterator[Supertree | None]:
    """Resolve under one root, price that tree under all others, and go on from the cheapest."""
    waiting, best = list(rootings), None
    while waiting:
        found = _solved(waiting.pop(0), solve, context)
        yield found
        if found is None:
            continue
        if not waiting or (best is not None and found.cost >= best):
            return
        best, prices = found.cost, {}
        for node in range(found.tree.root):
            tree = found.tree.rooted_above(node).topology()
            clades = set(waiting[0].clades_in(tree))
            home = next((i for i, r in enumerate(waiting) if clades.issuperset(r.required)), None)
            if home is not None and (other := _priced(waiting[home], tree, context)):
                prices[home] = other.cost
                yield other
        if prices:
            waiting.insert(0, waiting.pop(min(prices, key=prices.__getitem__)))


def _priced(instance: Instance, tree: Tree, context: Context) -> Supertree | None:
    if instance.rules.is_linear and not instance.rules.forbids_duplication_or_loss:
        cost = instance.true_cost(Scoring(instance, shape_of(tree, instance.number_of)).cost())
        return Supertree(cost=cost, lower_bound=Fraction(0), tree=tree)
    from refimpl_supertree.fast.race import race_of, species_tree
    from refimpl_supertree.fast.ranked import history_of

    tree = species_tree(instance, history_of(tree, instance.number_of))
    priced, _ = race_of(instance, context).price(tree, None, context)
    if priced is None or priced.impossible:
        return None
    return Supertree(cost=priced.cost, lower_bound=Fraction(0), tree=tree)


def _top_clades(instance: Instance, tree: Tree) -> list[int]:
    clades = instance.clades_in(tree)
    return [clades[child] for child in tree.children[tree.root]] or clades
