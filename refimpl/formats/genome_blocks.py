"""inferCARs blocks: each record is a marker, with its place in each genome."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from refimpl.errors import MalformedError
from refimpl.structure import Chromosome, Structure, is_marker

_LOCATION = re.compile(
    r"\s*(?P<genome>[^\s.]+)\.(?P<chromosome>\S+):\s*(?P<start>\d[\d,]{0,30})\s*-\s*"
    r"(?P<stop>\d[\d,]{0,30})\s+(?P<strand>[+\-−–])1?(?:\s.*)?"
)


def parse_blocks(file: str, records: Sequence[Record], circular: bool) -> list[Structure]:
    """The genomes in order of first mention, the blocks of each chromosome by coordinate."""
    genomes: dict[str, dict[str, list[tuple[int, int, str]]]] = {}
    places: dict[str, str] = {}
    for record in records:
        if not is_marker(record.name) or record.name.startswith("-"):
            raise MalformedError(f"{record.name[:40]!r} cannot name a block", record.place)
        for number, line in record.lines:
            found = _LOCATION.fullmatch(line)
            if not found:
                cause = "expected genome.chromosome:start-end and a strand, + or -"
                raise MalformedError(cause, f"{file}:{number}")
            start, stop = sorted(int(found[key].replace(",", "")) for key in ("start", "stop"))
            marker = record.name if found["strand"] == "+" else "-" + record.name
            chromosomes = genomes.setdefault(found["genome"], {})
            chromosomes.setdefault(found["chromosome"], []).append((start, stop, marker))
            places.setdefault(found["genome"], f"{file}:{number}")
    return [
        Structure(
            tuple(
                Chromosome(tuple(marker for _, _, marker in sorted(blocks)), circular)
                for blocks in chromosomes.values()
            ),
            name,
            places[name],
        )
        for name, chromosomes in genomes.items()
    ]


class Record(NamedTuple):
    """A `>` line and the numbered lines below it, without comments and blank lines."""

    name: str
    place: str
    lines: list[tuple[int, str]]
