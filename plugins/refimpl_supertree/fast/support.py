"""Adds the event totals and the support of each branch (rule S9) to any algorithm's tree."""

from __future__ import annotations

from fractions import Fraction

import attrs

from refimpl.ancestry import Ancestry
from refimpl.context import Context
from refimpl.errors import InfeasibleError, NoSolutionError
from refimpl.tree import Tree
from refimpl_supertree.fast.genes import genes_of, possible_clades
from refimpl_supertree.fast.regraft import Landscape, Position
from refimpl_supertree.fast.scoring import Scoring
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import FORK, Shape, clades_of, parents_of, regrafted, shape_of
from refimpl_supertree.solution import Supertree, Support

WORK_FOR_SUPPORT = 30_000_000
"""In gene nodes, for rooting and resolving the gene trees anew along each alternative."""


def assessed(instance: Instance, given: Tree, context: Context) -> Supertree:
    """A valid tree from elsewhere, with its cost, its totals and its support."""
    tree = given.restricted() if instance.rules.dated else given.restricted().topology()
    if instance.rules.is_linear:
        cost = instance.true_cost(Scoring(instance, shape_of(tree, instance.number_of)).cost())
        totals: dict[str, int] = {}
    else:
        from refimpl_supertree.fast.model_search import reconciled

        found, totals = reconciled(instance, given, context)
        cost = found.cost
    bare = Supertree(cost=cost, lower_bound=Fraction(0), tree=tree, totals=totals)
    return described(instance, bare, context)


def described(instance: Instance, found: Supertree, context: Context) -> Supertree:
    shape = shape_of(found.tree, instance.number_of)
    branches = [node for node, item in enumerate(shape[:-1]) if item == FORK]
    extra: dict[int, Fraction] = {}
    totals = dict(found.totals)
    if instance.rules.is_linear:
        scoring = Scoring(instance, shape)
        settled = scoring.settled_trees()
        duplications, losses = scoring.counts(settled)
        if not isinstance(instance.rules.cost_of_counts(duplications, losses), Fraction):
            if found.optimal:
                raise InfeasibleError("every species tree needs a forbidden event")
            raise NoSolutionError("no tree without a forbidden event was found")
        if instance.rules.is_duplication_loss:
            totals = {"duplications": duplications, "losses": losses}
        position = Position(Landscape(instance, genes_of(instance, settled)), shape)
        extra = _extra_costs(instance, position, branches, context)
    if not totals:
        from refimpl_supertree.fast.model_search import reconciled

        totals = reconciled(instance, found.tree, context)[1]
    agree, informative = _agreement(instance, shape)
    support = [Support(node, agree[node], informative[node], extra.get(node)) for node in branches]
    return attrs.evolve(found, totals=totals, support=tuple(support))


def _extra_costs(
    instance: Instance, position: Position, branches: list[int], context: Context
) -> dict[int, Fraction]:
    """The cheaper of the two interchanges around each branch."""
    if instance.rules.forbids_duplication_or_loss:
        return {}
    extra = {}
    tree, clades = position.tree, clades_of(position.shape)
    affordable = 2 * len(branches) * instance.gene_nodes <= WORK_FOR_SUPPORT * instance.effort
    for node in branches:
        if clades[node] in instance.required:
            continue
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
