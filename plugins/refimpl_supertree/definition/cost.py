"""What a species tree must have (rule S1), and what it costs (rule S2)."""

from __future__ import annotations

from collections.abc import Iterator

from refimpl.context import Context
from refimpl.costs import FORBIDDEN, Price
from refimpl.tree import Tree
from refimpl_reconcile.definition.least_cost import LeastCost, duplications_and_losses
from refimpl_supertree.instance import Instance


def count_events(instance: Instance, genes: Tree, species: Tree) -> tuple[int, int]:
    """The duplications and losses of lemma 1's embedding, found by walking up the species tree."""
    homes = [instance.families.species_of[gene] for gene in genes.leaf_labels]
    return duplications_and_losses(genes, homes, species, instance.rules.losses)


def cost_of_binary(instance: Instance, genes: Tree, species: Tree) -> Price:
    return instance.rules.cost_of_counts(*count_events(instance, genes, species))


def missing_clade(instance: Instance, species: Tree) -> list[str] | None:
    """A required clade that the tree lacks, or a branch of the tree that is refined."""
    clades, given = set(instance.clades_in(species)), instance.refined
    missing = [clade for clade in instance.required if clade not in clades]
    if given is not None:
        clades |= {instance.everything ^ clade for clade in clades if given.rooted is False}
        missing += [clade for clade in instance.clades_in(given) if clade not in clades]
    return instance.names(missing[0]) if missing else None


def family_costs(instance: Instance, species: Tree, context: Context) -> Iterator[Price]:
    """The least cost of each family, with its weight; FORBIDDEN for one without a scenario."""
    plain = instance.rules.is_duplication_loss and instance.is_settled
    least = None if plain else LeastCost(instance.against(species), context)
    for genes in instance.families.trees:
        cost = least.of(genes) if least else cost_of_binary(instance, genes, species)
        yield cost if cost == FORBIDDEN else cost * genes.weight
