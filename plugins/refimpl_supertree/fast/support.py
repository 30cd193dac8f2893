"""Adds the event totals and the support of each branch (rule S9) to any algorithm's tree."""

from __future__ import annotations

from fractions import Fraction

import attrs

from refimpl.ancestry import Ancestry
from refimpl.context import Context
from refimpl.errors import InfeasibleError, NoSolutionError, OutOfTimeError
from refimpl.tree import Tree
from refimpl_supertree.fast.genes import possible_clades
from refimpl_supertree.fast.regraft import Landscape, Position
from refimpl_supertree.fast.scoring import Scoring
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import FORK, Shape, clades_of, parents_of, regrafted, shape_of
from refimpl_supertree.solution import NO_TIME_FOR_SUPPORT, Supertree, Support

WORK_FOR_SUPPORT = 30_000_000
"""In gene nodes, for rooting and resolving the gene trees anew along each alternative."""
OVERTIME = 0.9
"""The seconds past the time limit in which the totals and the extra costs may be found."""


def assessed(instance: Instance, given: Tree, context: Context) -> Supertree:
    """A valid tree from elsewhere, with its cost, its totals and its support."""
    tree = given.restricted() if instance.rules.dated else given.restricted().topology()
    if instance.rules.is_linear:
        cost = instance.true_cost(Scoring(instance, shape_of(tree, instance.number_of)).cost())
        totals: dict[str, int] = {}
    else:
        from refimpl_supertree.fast.model_support import reconciled

        found, totals = reconciled(instance, given, context.overtime())
        cost = found.cost
    bare = Supertree(cost=cost, lower_bound=Fraction(0), tree=tree, totals=totals)
    return described(instance, bare, context)


def described(instance: Instance, found: Supertree, context: Context) -> Supertree:
    shape = shape_of(found.tree, instance.number_of)
    branches = [node for node, item in enumerate(shape[:-1]) if item == FORK]
    agree, informative = _agreement(instance, shape)
    totals = found.totals or _totals(instance, found, shape, context)
    if instance.rules.is_linear:
        extra = _extra_costs(instance, shape, branches, context)
    else:
        from refimpl_supertree.fast.model_support import extra_costs

        by_clade = extra_costs(instance, found, context)
        extra = {
            n: by_clade[clade] for n, clade in enumerate(clades_of(shape)) if clade in by_clade
        }
    support = [Support(node, agree[node], informative[node], extra.get(node)) for node in branches]
    return attrs.evolve(found, totals=totals, support=tuple(support))


def _totals(instance: Instance, found: Supertree, shape: Shape, context: Context) -> dict[str, int]:
    """The numbers of events; none if they would take too long past the time limit."""
    rules = instance.rules
    if rules.is_linear and rules.forbids_duplication_or_loss:
        counts = Scoring(instance, shape).counts(Context())
        if not isinstance(rules.cost_of_counts(*counts), Fraction):
            if found.optimal:
                raise InfeasibleError("every species tree needs a forbidden event")
            raise NoSolutionError("no tree without a forbidden event was found")
    try:
        if rules.is_duplication_loss:
            counts = Scoring(instance, shape).counts(context.overtime(OVERTIME))
            return dict(zip(("duplications", "losses"), counts))
        from refimpl_supertree.fast.model_support import reconciled

        return reconciled(instance, found.tree, context.overtime(OVERTIME))[1]
    except OutOfTimeError:
        context.notice("there was no time to count the events; 'run reconcile' counts them")
        return {}


def _extra_costs(
    instance: Instance, shape: Shape, branches: list[int], context: Context
) -> dict[int, Fraction]:
    """The cheaper of the two interchanges around each branch."""
    if instance.rules.forbids_duplication_or_loss:
        return {}
    overtime = context.overtime(OVERTIME)
    if overtime.expired():
        context.notice(NO_TIME_FOR_SUPPORT)
        return {}
    extra = {}
    position = Position(Landscape(instance, Scoring(instance, shape).genes()), shape)
    tree, clades = position.tree, clades_of(shape)
    affordable = 2 * len(branches) * instance.gene_nodes <= WORK_FOR_SUPPORT * instance.effort
    for node in branches:
        if clades[node] in instance.required:
            continue
        if overtime.expired():
            context.notice(NO_TIME_FOR_SUPPORT)
            break
        uncle, children = tree.sibling(node), (tree.left[node], node - 1)
        if instance.is_settled or not affordable or context.expired():
            gains = [gain for gain, target in position.moves(uncle) if target in children]
            if not instance.is_settled:
                context.notice(
                    "the extra costs of the support are upper bounds: the gene trees were not "
                    "rooted and resolved anew for each alternative"
                )
        else:
            move = (position.shape, tree.first[uncle], uncle, tree.parents[node])
            others = [regrafted(*move, child) for child in children]
            gains = [Scoring(instance, other).cost() - position.cost for other in others]
        extra[node] = Fraction(min(gains), instance.whole_costs[2])
    return extra


def _agreement(instance: Instance, shape: Shape) -> tuple[list[int], list[int]]:
    tree, clades = Ancestry(parents_of(shape)), clades_of(shape)
    leaf_of = {item: node for node, item in enumerate(shape)}
    agree, informative = [0] * len(shape), [0] * len(shape)
    for family in instance.families.trees:
        own = set(possible_clades(instance, family))
        present = max(own)
        forks, _ = tree.induced([leaf_of[n] for n in instance.leaf_species(family) if n >= 0])
        for fork in forks[:-1]:
            informative[fork] += 1
            agree[fork] += clades[fork] & present in own
    return agree, informative
