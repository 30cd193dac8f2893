"""Genome files: tells the formats apart, and reads UniMoG, GRIMM and GRAPPA gene orders."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from refimpl.errors import MalformedError, UsageError, listing
from refimpl.formats.genome_blocks import Record
from refimpl.formats.text import Source
from refimpl.structure import Chromosome, Structure, is_marker

SHAPES = ("linear", "circular")

_CLOSES_CIRCLE = {"|": False, "$": False, ")": True, "@": True}
_SIGNS = {"-": "-", "−": "-", "–": "-", "+": ""}  # word processors retype the minus
_COMMENT = re.compile(r"(?<![^\s|)$@,])(?:#|//).*")
_TOKEN = re.compile(r"[|)$@]|[^\s,|)$@]+")
_HEADER = re.compile(r"^[^\S\n]*>", re.M)
_TREE_OR_MARKUP = re.compile(r"\s*(?:[(\[<{]|#NEXUS)", re.I)
_NAMED_TREE = re.compile(r".*\n\s*(?:\[|\(.*[,;])")
_GENE_ORDER = re.compile(r"\s*-?\d+(?:[\s,]+-?\d+)+[\s,|)$@]*|.*\s[|)$@]\s*")
_RESIDUES = re.compile(r"\s*(?:[A-Za-z*.?-]+|(?:[A-Za-z*-]{10} )+[A-Za-z*-]*)\s*")
_BLOCK_PLACE = re.compile(r"\s*\S+:\s*\d[\d,]*\s*-\s*\d[\d,]*(?:\s+[+\-−–.?]1?(?:\s.*)?)?\s*")


def holds_genomes(source: Source) -> bool:
    """Whether the text is made of `>` records, and those are not named trees."""
    header = _HEADER.search(source.text)
    if header is None or _TREE_OR_MARKUP.match(source.text):
        return False
    return _NAMED_TREE.match(source.text, header.start()) is None


def is_fasta(source: Source) -> bool:
    """Whether every line below a header is a run of residues."""
    header = _HEADER.search(source.text)
    found = False
    for line in re.finditer(r"[^\n]+", source.text[header.start() :] if header else ""):
        if line[0].lstrip()[:1] not in ("", ">", ";"):
            if not _RESIDUES.fullmatch(line[0]):
                return False
            found = True
    return found


def parse_genomes(
    source: Source,
    unterminated: str | None = None,
    notice: Callable[[str], None] = lambda message: None,
) -> list[Structure]:
    """Every genome of a gene-order or inferCARs text; there must be at least one.

    `unterminated` is the shape of a chromosome whose shape the file does not give.
    """
    if unterminated not in (None, *SHAPES):
        raise UsageError(f"--unterminated: {unterminated!r} is not one of {', '.join(SHAPES)}")
    if not _HEADER.search(source.text):
        cause = "not a genome file (no line starts with '>' and a genome's name)"
        raise MalformedError(cause, source.name)
    if unterminated is None and is_fasta(source):
        raise MalformedError("not a genome file (looks like FASTA)", source.place(0))
    records = _records(source)
    first_line = next((record.lines[0][1] for record in records if record.lines), "")
    if _BLOCK_PLACE.fullmatch(first_line):
        from refimpl.formats.genome_blocks import parse_blocks

        return parse_blocks(source.name, records, unterminated == "circular")
    return _gene_orders(source.name, records, unterminated, notice)


def _records(source: Source) -> list[Record]:
    records: list[Record] = []
    for number, line in enumerate(source.text.split("\n"), 1):
        place = f"{source.name}:{number}"
        if line.lstrip().startswith(">"):
            # A spreadsheet pads a short row with commas.
            name = line.lstrip()[1:].strip().rstrip(",").strip()
            if not name:
                raise MalformedError("a name must follow '>'", place)
            records.append(Record(name, place, []))
            continue
        if "#" in line or "//" in line:
            line = _COMMENT.sub("", line)
        if records and line.strip():
            records[-1].lines.append((number, line))
        elif _GENE_ORDER.fullmatch(line):  # other text before the first name is a title
            raise MalformedError("markers before the first '>' line, which names a genome", place)
    return records


def _gene_orders(
    file: str, records: list[Record], unterminated: str | None, notice: Callable[[str], None]
) -> list[Structure]:
    parsed = [_chromosomes(file, record) for record in records]
    # GRAPPA, whose genomes are circular, is the one format that has no terminators at all.
    shape = unterminated or ("linear" if any(closed for closed, _ in parsed) else "circular")
    unclosed = [record for record, (_, rest) in zip(records, parsed) if rest]
    if unclosed and not unterminated:
        other = SHAPES[shape == "linear"]
        notice(
            f"{unclosed[0].place}: no terminator ends {listing(r.name for r in unclosed)}, "
            f"so read as {shape}; for the other reading give --unterminated {other}"
        )
    empty = [record for record, (closed, rest) in zip(records, parsed) if not closed and not rest]
    if empty:
        notice(f"{empty[0].place}: no marker in {listing(record.name for record in empty)}")
    genomes = []
    for record, (closed, rest) in zip(records, parsed):
        last = [Chromosome(tuple(rest), shape == "circular")] if rest else []
        genomes.append(Structure((*closed, *last), record.name, record.place))
    return genomes


def _chromosomes(file: str, record: Record) -> tuple[list[Chromosome], list[str]]:
    """The chromosomes that a terminator ends, and the markers after the last of them."""
    closed = []
    markers: list[str] = []
    for number, line in record.lines:
        for token in _signed_tokens(line):
            if token in _CLOSES_CIRCLE:
                if markers:
                    closed.append(Chromosome(tuple(markers), _CLOSES_CIRCLE[token]))
                markers = []
            elif token.endswith(":"):
                raise MalformedError(
                    f"{token[:40]!r} in genome {record.name!r} looks like a chromosome's label; "
                    "remove it, and end each chromosome with | if linear, or ) if circular",
                    f"{file}:{number}",
                )
            elif is_marker(token):
                markers.append(token)
            else:
                raise MalformedError(
                    f"{token[:40]!r} in genome {record.name!r} is not a marker; write names with "
                    "an optional sign, spaces between them, and | or ) after each chromosome",
                    f"{file}:{number}",
                )
    return closed, markers


def _signed_tokens(line: str) -> Iterator[str]:
    """The tokens of a line, each sign spelled `-` or left out, and attached to its name."""
    tokens = iter(_TOKEN.findall(line))
    for token in tokens:
        if token[0] in _SIGNS:
            name = token[1:] or next(tokens, "")
            if name and name[0] not in _SIGNS and name not in _CLOSES_CIRCLE:
                token = _SIGNS[token[0]] + name
            else:
                token = f"{token[0]} {name}".strip()
        yield token
