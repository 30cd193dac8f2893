"""From a solver's labelling to the solution, with the operations of every branch."""

from __future__ import annotations

from collections.abc import Sequence

from refimpl.context import Context
from refimpl.errors import UnsupportedError
from refimpl_rearrange.ancestors.instance import AncestorsInstance
from refimpl_rearrange.ancestors.solution import Reconstruction, reconstruction
from refimpl_rearrange.ends import Mates, Numbering
from refimpl_rearrange.transform.fast.direct import operations_between


def require_model(instance: AncestorsInstance, model: str, algorithm: str) -> None:
    if instance.costs.model != model:
        raise UnsupportedError(f"{algorithm} needs --model {model}")


def assemble(
    instance: AncestorsInstance,
    numbering: Numbering,
    labelling: Sequence[Mates],
    bound: int,
    context: Context,
) -> Reconstruction:
    tree = instance.tree
    structures = [
        instance.genomes.get(node) or numbering.structure(mates, tree.labels[node])
        for node, mates in enumerate(labelling)
    ]
    sequences = [
        operations_between(structures[parent], structures[node], instance.costs, context)[0]
        for node, parent in enumerate(tree.parents[:-1])
    ]
    return reconstruction(instance, structures, sequences, bound)
