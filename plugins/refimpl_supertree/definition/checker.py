"""The cost of a species tree by rule S2, and the checker.

No supertree solver is used. Where a family's cost is itself a minimum, reconciliation finds it.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from refimpl.answers import member, parse_one_tree
from refimpl.context import Context
from refimpl.costs import FORBIDDEN, Price
from refimpl.errors import InputError, NoSolutionError, RuleError, listing
from refimpl.events import Move
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_reconcile.definition import checker
from refimpl_reconcile.definition.least_cost import duplications_and_losses
from refimpl_reconcile.fast import sliced
from refimpl_reconcile.instance import Instance as Reconcile
from refimpl_reconcile.instance import is_settled
from refimpl_reconcile.species import SpeciesTree
from refimpl_reconcile.write import json_form
from refimpl_supertree.instance import Instance


def count_events(instance: Instance, genes: Tree, species: Tree) -> tuple[int, int]:
    """The duplications and losses of lemma 1's embedding, found by walking up the species tree."""
    homes = [instance.families.species_of[gene] for gene in genes.leaf_labels]
    return duplications_and_losses(genes, homes, species, instance.rules.losses)


def cost_of_binary(instance: Instance, genes: Tree, species: Tree) -> Price:
    return instance.rules.cost_of_counts(*count_events(instance, genes, species))


def missing_clade(instance: Instance, species: Tree) -> list[str] | None:
    """A required clade that the tree lacks."""
    clades = species.clades() if instance.required else []
    return next(
        (c for c in map(instance.names, instance.required) if frozenset(c) not in clades), None
    )


def check(instance: Instance, answer: Json) -> Fraction | None:
    if "tree" not in answer:
        return None
    written = parse_one_tree(member(answer, "tree", str), "answer.tree")
    expected, found = Counter(instance.species), Counter(written.leaf_labels)
    odd = {"lacks": expected - found, "has the extra leaves": found - expected}
    if faults := [f"{fault} {listing(sorted(names))}" for fault, names in odd.items() if names]:
        raise RuleError("S1", f"the tree {', and '.join(faults)}", "tree")
    try:
        species = SpeciesTree(written, instance.rules.needs_slices)
    except InputError as error:
        raise RuleError("S1", error.cause, "tree") from None
    if lacking := missing_clade(instance, species.tree):
        raise RuleError("S1", f"the required clade {{{listing(lacking)}}} is missing", "tree")
    forks = [species.bottom[n] for n, below in enumerate(species.tree.children) if below]
    if not instance.rules.is_uniform and sorted(forks) != list(range(max(species.bottom))):
        raise RuleError("T6", "each slice but the last must end in exactly one fork", "tree")
    if not instance.rules.is_duplication_loss or not all(map(is_settled, instance.families.trees)):
        least = _cost_by_reconciling(Reconcile(instance.families, species, instance.rules))
        _require_totals_to_add_up(instance, answer, least)
        return least
    cost = Fraction(0)
    totals = {"duplications": 0, "losses": 0}
    for number, genes in zip(instance.families.numbers, instance.families.trees):
        counts = count_events(instance, genes, species.tree)
        price = instance.rules.cost_of_counts(*counts)
        if not isinstance(price, Fraction):
            raise RuleError("S2", "the family needs a forbidden event", f"family {number}")
        cost += price * genes.weight
        totals = {key: total + count for (key, total), count in zip(totals.items(), counts)}
    for key, total in totals.items():
        if key in answer and member(answer, key, int) != total:
            raise RuleError("S2", f"the number of {key} is {total}, not {answer[key]}", "answer")
    return cost


def remarks(instance: Instance, answer: Json) -> Json:
    """How an answer without dates was sliced."""
    notices: list[str] = []
    written = parse_one_tree(answer["tree"], "answer.tree")
    SpeciesTree(written, instance.rules.needs_slices, notices.append)
    return {"slices": notices[0]} if notices else {}


def _require_totals_to_add_up(instance: Instance, answer: Json, cost: Fraction | None) -> None:
    """Optimal scenarios differ in their totals, so only the sum of their costs can be judged."""
    rules = instance.rules
    if not rules.is_uniform or any(tree.weight != 1 for tree in instance.families.trees):
        return
    priced: Price = Fraction(0)
    for key, kind in json_form.TOTALS.items():
        price = rules.constant(Move(kind))
        if key in answer:
            count = member(answer, key, int)
            priced += price * count if price and count else 0
        elif price not in (0, FORBIDDEN):
            return
    if priced != cost:
        raise RuleError("S2", f"the numbers of events cost {priced}, not {cost}", "answer")


def _cost_by_reconciling(task: Reconcile) -> Fraction | None:
    """Here the cost is itself a minimum. Reconciliation finds it, and its checker confirms it."""
    try:
        scenarios = sliced.solve(task, Context())
    except NoSolutionError as error:
        raise RuleError("S2", error.cause, error.place) from None
    return checker.check(task, json_form.to_json(task, scenarios))
