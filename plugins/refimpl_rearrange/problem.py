"""What the two problems on genomes wire in the same way."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from refimpl.plugin import InstanceT, Problem, SolutionT, Traits

if TYPE_CHECKING:
    from refimpl.structure import Structure


class GenomeProblem(Problem[InstanceT, SolutionT]):
    inputs = "gene orders or synteny blocks: UniMoG, GRIMM, inferCARs, GFF3, BED and others"

    def conventions(self, has_witness: bool) -> Iterable[Mapping[str, Any]]:
        return [{"model": "scj"}, {"model": "dcj"}]


def traits_of(genomes: Collection[Structure]) -> Traits:
    chromosomes = [part for genome in genomes for part in genome.chromosomes]
    return {
        "single_copy": not any(genome.repeated_edges() for genome in genomes),
        "same_markers": len({frozenset(genome.edges) for genome in genomes}) == 1,
        "linear": not any(part.circular for part in chromosomes),
        "circular": all(part.circular for part in chromosomes),
        "genomes": [len(genomes)],
        "chromosomes": [len(genome.chromosomes) for genome in genomes],
        "markers": [len(genome.edges) for genome in genomes],
    }
