"""The species tree that explains a set of gene trees at least cost."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import refimpl

if TYPE_CHECKING:
    from collections.abc import Collection, Sequence
    from os import PathLike

    from refimpl.costs import CostLike
    from refimpl.plugin import Json
    from refimpl.reader import TableInput, TreeInput
    from refimpl_supertree.solution import Supertree

__all__ = ["simulate_gene_trees", "supertree", "supertree_experiment"]


def supertree(
    genes: TreeInput,
    *,
    model: str = "dl",
    losses: Literal["root", "lca", "pruned"] = "root",
    dup_cost: CostLike | None = None,
    loss_cost: CostLike | None = None,
    transfer_cost: CostLike | None = None,
    transfer_loss_cost: CostLike | None = None,
    extinct: bool | None = None,
    recipients: Literal["unrelated", "non-ancestors"] | None = None,
    species_sep: str | None = None,
    species_regex: str | None = None,
    species_map: TableInput | None = None,
    rooting: Literal["auto", "keep", "all", "outgroup", "taxa"] | None = None,
    outgroup: str | Sequence[str] | None = None,
    taxa: TableInput | None = None,
    taxon_ages: TableInput | None = None,
    taxa_threshold: CostLike | None = None,
    min_support: CostLike | None = None,
    ignore_weights: bool | None = None,
    samples: bool | None = None,
    skip_bad: bool | None = None,
    prune_unknown: bool | None = None,
    refine: TreeInput | None = None,
    require: TreeInput | Sequence[Collection[str]] | None = None,
    clades: TreeInput | Sequence[Collection[str]] | None = None,
    trace: bool | None = None,
    list: int | None = None,
    save_basis: str | PathLike[str] | None = None,
    basis: TreeInput | None = None,
    glue_score: Literal["root", "lca", "genes"] | None = None,
    effort: int | None = None,
    algorithm: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 1,
    mpi: bool = False,
    resume: str | PathLike[str] | None = None,
    encoding: str | None = None,
    **model_options: Any,
) -> refimpl.Result[Supertree]:
    """A species tree of least cost for the gene trees.

    Each keyword is the option of `refimpl run supertree` with that name; None leaves its default.
    `model_options` are those of a plugin's event model. No file is written: `save_basis` only
    makes sure that the result has basis trees for `render("basis")`.

    >>> result = supertree("((a,b),c); ((a,b),d); ((a,c),d);")
    >>> print(result.solution.tree, result.cost, result.optimal)
    (((a,b),c),d); 3 True
    """
    given = dict(locals())
    return refimpl.run("supertree", given.pop("genes"), **given.pop("model_options"), **given)


def simulate_gene_trees(
    *,
    species: TreeInput | None = None,
    leaves: int | None = None,
    shape: Literal["balanced", "random"] | None = None,
    trees: int | None = None,
    dup_prob: CostLike | tuple[CostLike, CostLike] | None = None,
    loss_prob: CostLike | tuple[CostLike, CostLike] | None = None,
    transfer_prob: CostLike | tuple[CostLike, CostLike] | None = None,
    min_leaves: int | None = None,
    max_leaves: int | None = None,
    min_species: int | None = None,
    seed: int = 0,
) -> Json:
    """The `gene_trees`, `species_tree` and `means` of `refimpl simulate supertree`.

    >>> len(simulate_gene_trees(leaves=4, trees=3)["gene_trees"])
    3
    """
    return refimpl.simulate("supertree", **locals())


def supertree_experiment(
    *,
    settings: str | Sequence[str] | None = None,
    repeats: int | None = None,
    trees: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 1,
) -> Json:
    """The `summary` and the `trials` of `refimpl experiment supertree`."""
    return refimpl.experiment("supertree", **locals())
