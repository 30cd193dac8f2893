"""Judges what a supertree claims besides its tree (rules S9, S12 and C6)."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import attrs

from refimpl.answers import member, number, parse_one_tree, typed
from refimpl.audit import Audit
from refimpl.errors import RuleError
from refimpl.plugin import Json
from refimpl_supertree.definition.checker import check
from refimpl_supertree.instance import Instance
from refimpl_supertree.solution import Supertree

_OF_THE_DP = ("optimal_within_clades", "optimal_trees", "basis_sets", "trace", "basis")


def audit_answer(
    instance: Instance,
    answer: Json,
    own: Json,
    to_json: Callable[[Instance, Supertree], Json],
    audit: Audit,
) -> None:
    """`own` is what refimpl writes of the answer's tree."""
    audit.confirm("tree")
    audit.compare(answer, {"pruned_genes": instance.families.pruned}, rule="R8")
    # The checker refutes false totals where it can. Optimal scenarios may differ in theirs.
    audit.compare(answer, {k: v for k, v in own.items() if k not in ("tree", "support", "cost")})
    cost = number(own["cost"], "cost")
    if answer.get("support") is not None:
        _audit_support(instance, member(answer, "support", list), own["support"], audit)
    if answer.get("trees") is not None:
        _audit_list(instance, member(answer, "trees", list), cost, audit)
    if answer.get("roots") is not None:
        _audit_roots(instance, member(answer, "roots", list), audit)
    if any(key in answer for key in _OF_THE_DP):
        algorithm = answer["algorithm"] if answer.get("algorithm") in ("brute", "glue") else "ed-dp"
        traced = attrs.evolve(instance, trace="trace" in answer or "basis" in answer)
        if solved := audit.solution(traced, algorithm):
            record = to_json(traced, solved)
            if answer.get("optimal_within_clades") and solved.cost < cost:
                raise RuleError("S5", f"a tree within the clade set costs {solved.cost}", "answer")
            if solved.optimal_trees is not None and solved.cost == cost:
                audit.compare(answer, {"optimal_trees": solved.optimal_trees}, rule="S5")
            same = [key for key in _OF_THE_DP if key in record and solved.cost == cost]
            audit.compare(answer, {key: record[key] for key in same})


def _audit_support(instance: Instance, rows: list[Json], own: list[Json], audit: Audit) -> None:
    true = {tuple(row["clade"]): row for row in own}
    audit.confirm("support[].clade")
    for index, row in enumerate(rows):
        place = f"support[{index}]"
        clade = tuple(sorted(map(str, member(row, "clade", list, place))))
        if clade not in true:
            raise RuleError("S9", "the clade is no inner branch of the tree, or is repeated", place)
        known = true.pop(clade)
        audit.compare(
            row, {key: known[key] for key in ("agree", "informative")}, "support[].", "S9"
        )
        # Where gene trees or dates adapt to each alternative, either value may be an upper bound.
        is_exact = (
            instance.is_settled and not instance.rules.dated and known["extra_cost"] is not None
        )
        audit.compare(row, {"extra_cost": known["extra_cost"]}, "support[].", "S9" * is_exact)


def _audit_list(instance: Instance, trees: list[object], cost: Fraction, audit: Audit) -> None:
    seen = set()
    for index, text in enumerate(trees):
        place = f"trees[{index}]"
        tree = parse_one_tree(typed(text, str, place), place)
        found = check(instance, {"tree": text})
        if found not in (None, cost):
            raise RuleError("S2", f"the tree costs {found}, not {cost}", place)
        audit.settle("trees", found is not None)
        seen.add(tree if instance.rules.dated else tree.topology())
    if len(seen) < len(trees):
        raise RuleError("S5", "a tree is listed twice", "trees")


def _audit_roots(instance: Instance, rows: list[Json], audit: Audit) -> None:
    solved = audit.solution(instance)
    own = {root.outgroup: root for root in solved.roots} if solved else {}
    audit.confirm("outgroup tree", "roots[].")
    for index, row in enumerate(rows):
        place = f"roots[{index}]"
        cost = check(instance, {"tree": member(row, "tree", str, place)})
        tree = parse_one_tree(row["tree"], place).restricted()
        clades = instance.clades_in(tree)
        sides = [tuple(instance.names(clades[n])) for n in tree.children[-1] or [tree.root]]
        if tuple(sorted(map(str, member(row, "outgroup", list, place)))) not in sides:
            raise RuleError("S12", "the outgroup is no side of the tree's root", place)
        if cost is not None:
            audit.compare(row, {"cost": cost}, "roots[].", "S2")
        best = next((own[side] for side in sides if side in own), None)
        claims_least = typed(row.get("optimal", False), bool, place)
        if claims_least and best and cost is not None and best.cost < cost:
            raise RuleError("S12", f"a tree with this root costs {best.cost}", place)
        audit.settle("roots[].optimal", not claims_least or bool(best and best.optimal))
