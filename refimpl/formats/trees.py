"""Tree files: tells Newick from NEXUS, and finds where each Newick tree starts and ends."""

from __future__ import annotations

import re
from collections.abc import Iterator

from refimpl.errors import MalformedError
from refimpl.formats.masking import COMMENT, QUOTED, mask, unquote
from refimpl.formats.newick import parse_tree
from refimpl.formats.text import Source
from refimpl.tree import Tree

_NEXUS = re.compile(r"\s*(?:\[[^\]]*\]\s*)*(?:#NEXUS|begin\s+(?:trees|taxa)\s*;)", re.I)
_OTHER_FORMATS = {
    r"\s*>[^\n]*\n[A-Za-z*-]+\s*(?:\n|$)": "FASTA",
    r"\s*>[^(]*$|\s*>[^\n]*\n[^(\n]*\n": "gene orders or FASTA",
    r"\s*<[?!A-Za-z]": "XML or HTML",
    r'\s*\{\s*"': "JSON",
}
_TREE_START = re.compile("[(),;]")
_LINE = re.compile(r"[^;\n]*")
# What may follow a tree's last ')' on a later line: its length, or a label and the semicolon.
_TAIL = re.compile(rf"[^(),;]*(?=;)|[\s{COMMENT}]*[:),][^(;\n]*")


def parse_trees(source: Source) -> list[Tree]:
    """Every tree of a Newick or NEXUS text; there must be at least one."""
    if _NEXUS.match(source.text):
        from refimpl.formats.nexus import parse_nexus

        trees = list(parse_nexus(source))
    else:
        for pattern, kind in _OTHER_FORMATS.items():
            if re.match(pattern, source.text[:4096]):
                raise MalformedError(f"not a tree file (looks like {kind})", source.place(0))
        trees = list(_parse_newick(source))
    if not trees:
        quoted = re.search(r"""["']\(.*\).*["']""", source.text)
        hint = "; remove the quotes around its trees" if quoted else ""
        raise MalformedError(f"no tree in file{hint}", source.name)
    return trees


def _parse_newick(source: Source) -> Iterator[Tree]:
    masked = mask(source)
    position = counted = 0
    line = 1
    while found := _TREE_START.search(masked, position):
        start = found.start()
        before = masked[position:start]
        if found[0] == "(":
            end = _tree_end(masked, start)
            name = _name(source, before, position)
        elif found[0] == ";":
            end = start
            start = end - len(before.rstrip().rpartition("\n")[2].lstrip(" \t" + COMMENT))
            start -= len(before) - len(before.rstrip())
            name = ""
            if not before.replace(COMMENT, "").strip():
                position = end + 1
                continue
        else:
            cause = f"{found[0]!r} outside all parentheses; is a '(' missing?"
            raise MalformedError(cause, source.place(start))
        if position:
            _refuse_stray_lines(source, masked[position:start], position)
        line += source.text.count("\n", counted, start)
        counted = start
        comments = re.finditer(f"{COMMENT}+", before)
        preamble = "".join(source.text[position + c.start() : position + c.end()] for c in comments)
        yield parse_tree(source, masked, (start, end), preamble, name, f"{source.name}:{line}", {})
        position = end + masked.startswith(";", end)
    if position:
        _refuse_stray_lines(source, masked[position:] + "\n", position)


def _tree_end(masked: str, start: int) -> int:
    """The next semicolon, or the end of the first line on which all parentheses are closed."""
    depth, position = 0, start
    while True:
        stretch = _LINE.match(masked, position)
        assert stretch is not None
        depth += stretch[0].count("(") - stretch[0].count(")")
        position = stretch.end()
        if not masked.startswith("\n", position):
            return position
        if depth <= 0:
            tail = _TAIL.match(masked, position)
            return tail.end() if tail else position
        position += 1


def _name(source: Source, before: str, offset: int) -> str:
    """The name in front of a tree on its line, as in `OG1: (a,b);`."""
    line_start = before.rfind("\n") + 1
    quoted = re.compile(f"{QUOTED}+").search(before, line_start)
    if quoted:
        return unquote(source.text[offset + quoted.start() : offset + quoted.end()])
    return before[line_start:].replace(COMMENT, "").strip().rstrip(":=").strip()


def _refuse_stray_lines(source: Source, between: str, offset: int) -> None:
    """After the first tree, a line of other text may be a damaged tree: do not skip it.

    Counts are let through, since PHYLIP and PAML put one before each set of trees.
    """
    for stray in re.finditer(rf"[^\s\d{COMMENT}][^\n]*\n", between):
        cause = "text that is not a tree; make it a [comment], or start its line with #"
        if ");\ncost: " in source.text:
            cause = "this is a report of refimpl; --format newick writes the tree alone"
        raise MalformedError(cause, source.place(offset + stray.start()))
