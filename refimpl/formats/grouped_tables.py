"""Tables that list several keys for one value: a species with its genes."""

from __future__ import annotations

import re
from collections.abc import Collection

from refimpl.formats.columns import Columns

Pair = tuple[int, str, str]
"""The number of a line, a key, and its value."""

_GROUP_HEADING = re.compile(r"orthogroups?|h?og|family|group|", re.I)


def by_lines(lines: list[tuple[int, str]], keys: Collection[str], strictly: bool) -> list[Pair]:
    """`species:gene;gene` of GeneRax; `species:gene,gene` and `species 2 gene gene` of ASTRAL.

    Unless `strictly`, other lines may stand among them, and a tab may be in place of the colon.
    """
    pairs = []
    for number, line in lines:
        words = line.split()
        value, colon, rest = line.partition(":" if ":" in line or strictly else "\t")
        if len(words) > 2 and words[1] == str(len(words) - 2):
            value, names = words[0], words[2:]
        elif colon and "\t" not in value:
            parts = [part.strip() for part in re.split("[;,]", rest)]
            names = [name for part in parts for name in ([part] if part in keys else part.split())]
        elif strictly:
            return []
        else:
            continue
        pairs += [(number, name, value.strip()) for name in names if name in keys]
    return pairs


def by_headings(
    rows: list[tuple[int, list[str]]], keys: Collection[str], columns: Columns
) -> list[Pair]:
    """OrthoFinder's Orthogroups.tsv: a column a species, and commas between the genes of a cell.

    In its trees, a gene's name has its species in front, and `_` for what Newick cannot hold.
    """
    header = rows[0][1] if rows else []
    is_marked = bool(header) and _GROUP_HEADING.fullmatch(header[0])
    is_known = sum(heading in columns.values for heading in header) > 1
    has_keys = any(cell in keys for cell in header)
    is_plain = any(
        re.fullmatch(f"(?:{columns.headings}|{columns.key}s?)(?:.?(?:name|id))?", h, re.I)
        for h in header
    )
    if not (is_marked or is_known) or has_keys or is_plain:
        return []
    pairs, used = [], set()
    prefixes = [re.sub("[. ]", "_", heading) + "_" for heading in header]
    for number, cells in rows[1:]:
        for heading, prefix, cell in zip(header, prefixes, cells):
            for name in map(str.strip, cell.split(",")) if cell else ():
                safe = name if name in keys else re.sub("[():; ]", "_", name)
                spelled = [key for key in (safe, prefix + safe, f"{heading}_{safe}") if key in keys]
                pairs += [(number, key, heading) for key in spelled]
                used.update([heading] * bool(spelled))
    return pairs if len(used) > 1 or is_known or header[0] == "Orthogroup" else []
