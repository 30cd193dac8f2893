"""From a run's inputs to genomes with distinct names and no repeated marker."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from refimpl.errors import InputError, listing, suggestion
from refimpl.reader import Reader
from refimpl.structure import Structure
from refimpl_rearrange.read.options import GenomeOptions


def named_genomes(inputs: Any, options: GenomeOptions, reader: Reader) -> dict[str, Structure]:
    genomes: dict[str, Structure] = {}
    skipped = []
    for number, genome in enumerate(reader.genomes(inputs, options.unterminated), 1):
        name = genome.name or f"genome{number}"
        if name not in genomes:
            genomes[name] = genome if genome.name else attrs.evolve(genome, name=name)
        elif options.keep_first:
            skipped.append(name)
        else:
            first = genomes[name].place
            raise InputError(
                f"the genome name {name!r} is repeated{first and f' (first at {first})'}; "
                "rename one, or give --keep-first",
                genome.place,
            )
    if skipped:
        reader.notice(f"kept only the first genome named {listing(dict.fromkeys(skipped))}")
    return genomes


def find_genome(genomes: Mapping[str, Structure], name: str, what: str, place: str) -> Structure:
    """The genome of that name. Failing one, `_` stands for a space, as it does in Newick."""
    if name in genomes:
        return genomes[name]
    alike = [key for key in genomes if key.replace(" ", "_") == name.replace(" ", "_")]
    if len(alike) == 1:
        return genomes[alike[0]]
    hint = suggestion(name, genomes) or f" (there are: {listing(genomes)})"
    raise InputError(f"{what} {name!r} has no genome{hint}", place)


def without_repeats(
    genomes: Sequence[Structure], options: GenomeOptions, reader: Reader
) -> tuple[list[Structure], tuple[str, ...]]:
    """The genomes as rule G1 wants them, and the families dropped to that end."""
    dropped: dict[str, None] = {}
    for genome in genomes:
        repeated = genome.repeated_edges()
        if repeated and not options.drop_repeats:
            others = f" (also {listing(repeated[1:])})" if repeated[1:] else ""
            raise InputError(
                f"the marker {repeated[0]!r} is repeated in genome {genome.name!r}{others}; "
                "--drop-repeats leaves such families out of every genome",
                genome.place,
            )
        dropped.update(dict.fromkeys(repeated))
    _warn_of_unshared_spelling(genomes, reader)
    if not dropped:
        return list(genomes), ()
    reader.notice(f"repeated marker families dropped ({len(dropped)}): {listing(dropped)}")
    return [genome.without(dropped) for genome in genomes], tuple(dropped)


def _warn_of_unshared_spelling(genomes: Sequence[Structure], reader: Reader) -> None:
    """A genome that shares no marker with the first most likely spells them another way."""
    first = genomes[0]
    known = set(first.edges)
    for other in genomes[1:]:
        if known and other.edges and known.isdisjoint(other.edges):
            reader.notice(
                f"{first.name!r} and {other.name!r} share no marker (theirs look like "
                f"{first.edges[0]!r} and {other.edges[0]!r}); letter case counts, and a sign goes "
                "before the name"
            )
            return
