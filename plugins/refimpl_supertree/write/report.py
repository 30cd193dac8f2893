"""A supertree as JSON, text, Newick and tables."""

from __future__ import annotations

from fractions import Fraction

import attrs

from refimpl.costs import cost_to_json
from refimpl.errors import UsageError, listing
from refimpl.output import cost_line, decimal_text, write_columns, write_tsv
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import clades_of, shape_of, size_of, tree_of
from refimpl_supertree.solution import BasisTable, Supertree, Support


def to_json(instance: Instance, found: Supertree) -> Json:
    record: Json = {
        "tree": str(found.tree),
        **(found.totals or _uncounted(instance, found)),
        "model": instance.rules.model,
        "tree_with_support": str(with_support(found)),
        "support": [
            {
                "clade": names,
                "agree": support.agree,
                "informative": support.informative,
                "extra_cost": None
                if support.extra_cost is None
                else cost_to_json(support.extra_cost),
            }
            for names, support in _named_support(instance, found)
        ],
        "dropped": list(instance.families.dropped),
    }
    if instance.families.pruned:
        record["pruned_genes"] = list(instance.families.pruned)
    if found.roots:
        record["roots"] = [
            {
                "outgroup": list(side),
                "cost": cost_to_json(cost),
                "optimal": proven,
                "tree": str(tree),
            }
            for side, cost, proven, tree in found.roots
        ]
    for key in ("optimal_within_clades", "optimal_trees"):
        if getattr(found, key) is not None:
            record[key] = getattr(found, key)
    if found.listed:
        record["trees"] = [str(tree) for tree in found.listed]
    if found.table:
        record["basis_sets"] = len(found.table.cost)
        if instance.trace:
            record["trace"] = _trace(instance, found.table)
            record["basis"] = [
                {"clade": list(tree.leaf_labels), "cost": cost_to_json(cost), "tree": str(tree)}
                for tree, cost in _basis_trees(instance, found.table)
            ]
    return record


def _uncounted(instance: Instance, found: Supertree) -> Json:
    keys = instance.against(found.tree).events.json_keys
    return {key: None for key in keys if key != "speciations"}


def support_label(support: Support) -> str:
    extra = "NA" if support.extra_cost is None else decimal_text(support.extra_cost)
    return f"{support.agree}/{support.informative}/{extra}"


def with_support(found: Supertree) -> Tree:
    labels = list(found.tree.labels)
    for support in found.support:
        labels[support.node] = support_label(support)
    return attrs.evolve(found.tree, labels=tuple(labels))


def _named_support(instance: Instance, found: Supertree) -> list[tuple[list[str], Support]]:
    clades = clades_of(shape_of(found.tree, instance.number_of))
    return [(instance.names(clades[support.node]), support) for support in found.support]


def _trace(instance: Instance, table: BasisTable) -> list[Json]:
    scale, weight_scale = instance.whole_costs[2], instance.weight_scale
    rows = []
    for row in sorted(table.rows, key=lambda row: (size_of(row.clade), instance.names(row.clade))):
        first, second = sorted(map(instance.names, (row.first, row.clade ^ row.first)))
        rows.append(
            {
                "clade": instance.names(row.clade),
                "first": first,
                "second": second,
                "duplications": cost_to_json(Fraction(row.duplications, weight_scale)),
                "losses": cost_to_json(Fraction(row.losses, weight_scale)),
                "cost": cost_to_json(Fraction(row.cost, scale)),
                "least": row.cost == table.cost[row.clade],
            }
        )
    return rows


def _basis_trees(instance: Instance, table: BasisTable) -> list[tuple[Tree, Fraction]]:
    scale = instance.whole_costs[2]
    return [
        (tree_of(table.shape(clade), instance.species), Fraction(table.cost[clade], scale))
        for clade in sorted(table.cost, key=lambda clade: (size_of(clade), clade))
    ]


def write_text(instance: Instance, found: Supertree) -> str:
    parts = [f"{found.tree}\n", cost_line(found.cost, found.lower_bound)]
    parts += [
        f"{key}: {count}\n".replace("transfer_losses", "transfer losses")
        for key, count in found.totals.items()
    ]
    if found.optimal_within_clades:
        parts.append("optimal among the trees whose clades are all in the clade set\n")
    if found.optimal_trees is not None:
        parts.append(f"trees of this cost: {found.optimal_trees}\n")
    elif found.listed:
        parts.append("some trees of this cost:\n")
    parts += [f"  {tree}\n" for tree in found.listed]
    if found.support:
        parts.append(
            f"support (agreeing/informative gene trees/extra cost): {with_support(found)}\n"
        )
    if found.roots[1:]:
        rows = [
            [root.cost, "yes" if root.optimal else "no", listing(root.outgroup)]
            for root in found.roots
        ]
        parts += ["\n", write_columns([["cost", "proven", "root above"], *rows])]
    if instance.trace and found.table:
        parts += ["\n", write_trace(instance, found.table)]
    return "".join(parts)


def write_trace(instance: Instance, table: BasisTable) -> str:
    rows: list[list[object]] = [["V", "V1", "V2", "duplications", "losses", "c(V,V1,V2)", ""]]
    for row in _trace(instance, table):
        sets = ["{" + ",".join(row[key]) + "}" for key in ("clade", "first", "second")]
        rows.append(
            [*sets, row["duplications"], row["losses"], row["cost"], "least" * row["least"]]
        )
    return write_columns(rows)


def write_newick(instance: Instance, found: Supertree) -> str:
    return "".join(f"{tree}\n" for tree in found.listed or [found.tree])


def write_support_tree(instance: Instance, found: Supertree) -> str:
    return f"{with_support(found)}\n"


def support_rows(instance: Instance, found: Supertree, separator: str) -> list[list[object]]:
    rows: list[list[object]] = [
        [separator.join(names), *row[1:]] for names, row in _named_support(instance, found)
    ]
    return [["clade", "agree", "informative", "extra_cost"], *rows]


def write_support_table(instance: Instance, found: Supertree) -> str:
    return write_tsv(support_rows(instance, found, ","))


def write_roots(instance: Instance, found: Supertree) -> str:
    if not found.roots:
        raise UsageError("--format roots goes with --refine")
    rows = [
        [",".join(side), cost, "yes" if proven else "no", str(tree)]
        for side, cost, proven, tree in found.roots
    ]
    return write_tsv([["outgroup", "cost", "optimal", "tree"], *rows])


def write_basis(instance: Instance, table: BasisTable | None) -> str:
    """A header with the format's version, then each S(V) as Newick, with c(V) in a comment."""
    from refimpl_supertree.read.clade_files import BASIS_HEADER, BASIS_VERSION

    if table is None:
        raise UsageError("basis trees come from --algorithm ed-dp, or glue with --save-basis")
    lines = [f"[c={cost}] {tree}\n" for tree, cost in _basis_trees(instance, table)]
    return "".join([f"{BASIS_HEADER} {BASIS_VERSION}\n", *lines])
