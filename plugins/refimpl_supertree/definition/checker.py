"""Judges a claimed species tree by rules S1 and S2."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from refimpl.answers import member, parse_one_tree
from refimpl.context import Context
from refimpl.costs import FORBIDDEN, Price
from refimpl.errors import InputError, RuleError, listing
from refimpl.plugin import Json
from refimpl_reconcile.instance import SpeciesTree
from refimpl_supertree.definition.cost import count_events, family_costs, missing_clade
from refimpl_supertree.instance import Instance


def check(instance: Instance, answer: Json) -> Fraction | None:
    if "tree" not in answer:
        return None
    written = parse_one_tree(member(answer, "tree", str), "answer.tree")
    expected, found = Counter(instance.species), Counter(written.leaf_labels)
    odd = {"lacks": expected - found, "has the extra leaves": found - expected}
    if faults := [f"{fault} {listing(sorted(names))}" for fault, names in odd.items() if names]:
        raise RuleError("S1", f"the tree {', and '.join(faults)}", "tree")
    try:
        species = SpeciesTree(written, instance.rules.dated)
    except InputError as error:
        raise RuleError("S1", error.cause, "tree") from None
    if lacking := missing_clade(instance, species.tree):
        raise RuleError("S1", f"the required clade {{{listing(lacking)}}} is missing", "tree")
    forks = [species.bottom[n] for n, below in enumerate(species.tree.children) if below]
    by_place = instance.rules.dated and not instance.rules.fixed
    if by_place and sorted(forks) != list(range(max(species.bottom))):
        raise RuleError("T6", "each slice but the last must end in exactly one fork", "tree")
    if instance.has_wide_polytomy:
        return None
    cost = Fraction(0)
    costs = family_costs(instance, written if species.sliced else species.tree, Context())
    for number, price in zip(instance.families.numbers, costs):
        if not isinstance(price, Fraction):
            raise RuleError("S2", "the family needs a forbidden event", f"family {number}")
        cost += price
    if instance.rules.is_duplication_loss and instance.is_settled:
        counts = [count_events(instance, genes, species.tree) for genes in instance.families.trees]
        for key, total in zip(("duplications", "losses"), map(sum, zip(*counts))):
            if answer.get(key) is not None and member(answer, key, int) != total:
                raise RuleError(
                    "S2", f"the number of {key} is {total}, not {answer[key]}", "answer"
                )
    else:
        _require_totals_to_add_up(instance, answer, cost)
    return cost


def remarks(instance: Instance, answer: Json) -> Json:
    """How an answer without dates was sliced."""
    notices: list[str] = []
    written = parse_one_tree(answer["tree"], "answer.tree")
    SpeciesTree(written, instance.rules.dated, notices.append)
    return {"slices": notices[0]} if notices else {}


def _require_totals_to_add_up(instance: Instance, answer: Json, cost: Fraction) -> None:
    """Optimal scenarios differ in their totals, so only the sum of their costs can be judged."""
    fixed = instance.rules.fixed
    if fixed is None or any(tree.weight != 1 for tree in instance.families.trees):
        return
    priced: Price = Fraction(0)
    for key, kind in fixed.events().keys.items():
        price = fixed.prices()[kind]
        if answer.get(key) is not None:
            count = member(answer, key, int)
            priced += price * count if price and count else 0
        elif price not in (0, FORBIDDEN):
            return
    if priced != cost:
        raise RuleError("S2", f"the numbers of events cost {priced}, not {cost}", "answer")
