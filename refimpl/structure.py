"""The structure model: chains and cycles of named, directed edges (rules G1 and G2).

In a genome an edge is a marker, a chain is a linear chromosome and a cycle a circular one.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import attrs

from refimpl.output import one_line

EDGE_NAME = r'(?!//)[^\s|)$@(,;"#>+\-−–](?:[^\s|)$@(,;"]|\([\w-]+\))*'
"""The names that a gene order can hold. Brackets come in pairs, as in trnL2(taa)."""

Join = tuple[str, str]
"""Two edge ends, such as `5_h` and `6_t`."""

_SIGNED_NAME = re.compile(f"-?{EDGE_NAME}")


def ends_of(marker: str) -> Join:
    """The ends of a signed edge, in the order in which its chromosome passes them.

    >>> ends_of("5"), ends_of("-5")
    (('5_t', '5_h'), ('5_h', '5_t'))
    """
    if marker[0] == "-":
        return marker[1:] + "_h", marker[1:] + "_t"
    return marker + "_t", marker + "_h"


def is_marker(text: str) -> bool:
    """Whether the text is an edge name, with or without a minus sign."""
    return text.removeprefix("-").isalnum() or _SIGNED_NAME.fullmatch(text) is not None


@attrs.frozen
class Chromosome:
    """A chain or a cycle. Its markers are edge names, with `-` before one that points back."""

    markers: tuple[str, ...]
    circular: bool = False

    def __attrs_post_init__(self) -> None:
        if not self.markers:
            raise ValueError("a chromosome needs at least one marker")
        for marker in self.markers:
            if not is_marker(marker):
                raise ValueError(f"{marker[:40]!r} is not a marker name")

    def __str__(self) -> str:
        return " ".join(self.markers) + (" )" if self.circular else " |")

    def joins(self) -> Iterator[Join]:
        """Each pair of ends that meet, in order."""
        ends = [ends_of(marker) for marker in self.markers]
        for before, after in zip(ends, ends[1:] + ends[: self.circular]):
            yield before[1], after[0]


@attrs.frozen(slots=False, repr=False)
class Structure:
    """Chromosomes in the order and direction in which they were written.

    Two structures are the same in the sense of rule G2 when their `edges` and `joins` are equal.
    A name may be repeated, as in files; the problems refuse such a structure.

    >>> structure = Structure((Chromosome(("1", "-2")), Chromosome(("3",), circular=True)))
    >>> str(structure), sorted(structure.joins)
    ('1 -2 | 3 )', [('1_h', '2_h'), ('3_h', '3_t')])
    """

    chromosomes: tuple[Chromosome, ...]
    name: str = attrs.field(default="", eq=False)
    place: str = attrs.field(default="", eq=False)
    """Where the structure was read, for messages."""

    @classmethod
    def from_joins(cls, edges: Iterable[str], joins: Iterable[Join], name: str = "") -> Structure:
        """The structure of a matching on edge ends. Chains come first, then cycles."""
        marker_at = {ends_of(m)[0]: m for edge in edges for m in (edge, "-" + edge)}
        partner: dict[str, str] = {}
        for one, other in joins:
            for end, mate in ((one, other), (other, one)):
                if end not in marker_at or end in partner:
                    raise ValueError(f"the end {end!r} is unknown, or is joined twice")
                partner[end] = mate
        chromosomes = []
        for start in [*(end for end in marker_at if end not in partner), *marker_at]:
            markers = []
            entry = start
            while entry in marker_at:
                markers.append(marker_at.pop(entry))
                leaving = ends_of(markers[-1])[1]
                del marker_at[leaving]
                entry = partner.get(leaving, "")
            if markers:
                chromosomes.append(Chromosome(tuple(markers), start in partner))
        return cls(tuple(chromosomes), name)

    def __str__(self) -> str:
        return " ".join(map(str, self.chromosomes))

    def __repr__(self) -> str:
        return f"<Structure {self.name!r}: {self}>"

    @cached_property
    def edges(self) -> tuple[str, ...]:
        """The edge names without signs, in order."""
        return tuple(
            [m[1:] if m[0] == "-" else m for part in self.chromosomes for m in part.markers]
        )

    @cached_property
    def joins(self) -> frozenset[Join]:
        """The matching on edge ends, each pair in sorted order."""
        return frozenset(
            (min(join), max(join)) for part in self.chromosomes for join in part.joins()
        )

    def repeated_edges(self) -> list[str]:
        """The names that occur more than once, in the order of their second occurrence."""
        seen: set[str] = set()
        repeated: dict[str, None] = {}
        for edge in self.edges:
            if edge in seen:
                repeated[edge] = None
            seen.add(edge)
        return list(repeated)

    def without(self, edges: Collection[str]) -> Structure:
        """The structure with these edges left out and their neighbours joined."""
        chromosomes = []
        for part in self.chromosomes:
            kept = tuple([marker for marker in part.markers if marker.lstrip("-") not in edges])
            if kept:
                chromosomes.append(Chromosome(kept, part.circular))
        return Structure(tuple(chromosomes), self.name, self.place)

    def renamed(self, names: Mapping[str, str]) -> Structure:
        """The structure with some edges under other names."""

        def respelled(marker: str) -> str:
            sign, edge = ("-", marker[1:]) if marker[0] == "-" else ("", marker)
            return sign + names.get(edge, edge)

        parts = (Chromosome(tuple(map(respelled, c.markers)), c.circular) for c in self.chromosomes)
        return Structure(tuple(parts), self.name, self.place)


TERMINATORS = {"unimog": ("|", ")"), "grimm": ("$", "@")}
"""What ends a linear and a circular chromosome in each format."""


def write_genomes(genomes: Iterable[Structure], format: str = "unimog") -> str:
    """UniMoG or GRIMM text, a chromosome a line."""
    lines = []
    for number, genome in enumerate(genomes, 1):
        lines.append(f">{one_line(genome.name) or f'genome{number}'}\n")
        for part in genome.chromosomes:
            lines.append(f"{' '.join(part.markers)} {TERMINATORS[format][part.circular]}\n")
    return "".join(lines)


def genome_to_json(genome: Structure) -> dict[str, Any]:
    """The `name` and the `chromosomes`, each with `markers` and `circular`."""
    return {
        "name": genome.name,
        "chromosomes": [
            {"markers": list(part.markers), "circular": part.circular}
            for part in genome.chromosomes
        ],
    }
