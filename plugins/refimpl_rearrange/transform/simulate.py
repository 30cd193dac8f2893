"""Random instances for conformance runs and tests."""

from __future__ import annotations

from random import Random

from refimpl.plugin import Case
from refimpl_rearrange.simulate import random_genomes, random_model


def transform_case(random: Random, size: int) -> Case:
    edge_count = min(size, 4) if size <= 5 else size
    repeats = {"match_repeats": True} if random.random() < 0.2 else {}
    genomes = random_genomes(random, "ab", edge_count, bool(repeats))
    return Case("transform", (genomes,), {**random_model(random), **repeats})
