"""Which species each gene belongs to."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from refimpl.errors import InputError, UsageError, listing, suggestion
from refimpl.reader import Columns, Reader
from refimpl.tree import Tree
from refimpl_reconcile.read.options import GeneOptions

_SEPARATORS = "_|@.-: /"


def species_of_genes(
    trees: Sequence[Tree],
    options: GeneOptions,
    reader: Reader,
    known: Collection[str] | None,
) -> dict[str, str]:
    """The species of every leaf label. It must be one of `known`, if those are given."""
    given = {"map": options.species_map, "sep": options.species_sep, "regex": options.species_regex}
    ways = [way for way, value in given.items() if value is not None]
    if len(ways) > 1:
        raise UsageError(f"give only one of --species-{ways[0]} and --species-{ways[1]}")
    places = {label: tree.place for tree in reversed(trees) for label in tree.leaf_labels}
    genes = sorted(places)
    if options.species_map is not None:
        species_of = _by_table(genes, options.species_map, reader, known, places)
    elif options.species_sep is not None:
        species_of = _by_separator(genes, options.species_sep, known, places)
    elif options.species_regex is not None:
        species_of = _by_pattern(genes, options.species_regex, places)
    else:
        species_of = {gene: gene for gene in genes}
    if known is None:
        _warn_of_doubtful_species(trees, species_of, reader)
        return species_of
    strangers = [gene for gene in genes if species_of[gene] not in known]
    if strangers:
        species = species_of[strangers[0]]
        subject = "" if species == strangers[0] else f"is of the species {species!r}, which "
        hint = _option_hint(genes, known) or suggestion(species, known)
        if not hint and not ways:
            hint = "; --species-map, --species-sep or --species-regex can say what its species is"
        raise _unmapped(strangers, f"{subject}is not in the species tree{hint}", places)
    return species_of


def _unmapped(genes: list[str], cause: str, places: Mapping[str, str]) -> InputError:
    others = f" (likewise {listing(map(repr, genes[1:]), 5)})" if len(genes) > 1 else ""
    return InputError(f"the gene {genes[0]!r} {cause}{others}", places[genes[0]])


def _by_table(
    genes: list[str],
    value: Any,
    reader: Reader,
    known: Collection[str] | None,
    places: Mapping[str, str],
) -> dict[str, str]:
    columns = Columns("gene", "species", "species|organism|taxon|genome", known or ())
    table = reader.pairs(value, places, columns)
    missing = [gene for gene in genes if gene not in table]
    if missing:
        names = [name for name in reader.names_in(value) if name not in table]
        if missing[0] in names:
            cause = "has no row of its own in the species map, with one gene and one species"
        else:
            cause = f"is not in the species map{suggestion(missing[0], names)}"
        raise _unmapped(missing, cause, places)
    return table


def _by_separator(
    genes: list[str], separator: str, known: Collection[str] | None, places: Mapping[str, str]
) -> dict[str, str]:
    species_of = {gene: gene.partition(separator)[0] for gene in genes}
    if known is None:
        known = {species_of[gene] for gene in genes if separator in gene} - {""}
        missing = [gene for gene in genes if species_of[gene] not in known]
        if missing:
            hint = suggestion(missing[0], known) or "; --species-regex can read mixed names"
            raise _unmapped(missing, f"has no species before a {separator!r}{hint}", places)
    return species_of


def _by_pattern(
    genes: list[str], pattern: re.Pattern[str], places: Mapping[str, str]
) -> dict[str, str]:
    group = "species" if "species" in pattern.groupindex else min(pattern.groups, 1)
    matches = {gene: pattern.search(gene) for gene in genes}
    species_of = {gene: match[group] for gene, match in matches.items() if match and match[group]}
    missing = [gene for gene in genes if gene not in species_of]
    if missing:
        raise _unmapped(missing, f"does not match --species-regex '{pattern.pattern}'", places)
    return species_of


def _option_hint(genes: list[str], known: Collection[str]) -> str:
    """The option under which most genes would be of known species."""
    best, most = "", max(len(genes) // 2, sum(gene in known for gene in genes))
    for separator in _SEPARATORS:
        escaped = re.escape(separator)
        guesses = {
            f"--species-sep '{separator}'": f"^([^{escaped}]*)",
            f"--species-regex '([^{escaped}]+)$'": f"([^{escaped}]+)$",
            f"--species-regex '^(.+){escaped}'": f"^(.+){escaped}",
            f"--species-regex '{escaped}(.+)'": f"{escaped}(.+)",
        }
        for option, pattern in guesses.items():
            matches = map(re.compile(pattern).search, genes)
            found = sum(match is not None and match[1] in known for match in matches)
            if found > most:
                best, most = f"; try {option}", found
    return best


def _warn_of_doubtful_species(
    trees: Sequence[Tree], species_of: Mapping[str, str], reader: Reader
) -> None:
    """With no species tree to check against, look for signs that genes were taken for species."""
    families: Counter[str] = Counter()
    for tree in trees:
        families.update({species_of[label] for label in tree.leaf_labels})
    names = sorted(families)
    if len(trees) > 1 and max(families.values()) == 1:
        separator = next((mark for mark in _SEPARATORS if all(mark in name for name in names)), "")
        fix = f"--species-sep '{separator}'" if separator else "--species-sep, --species-regex"
        reader.notice(
            f"no species occurs in two gene trees; if leaves such as {names[0]!r} name genes, "
            f"give {fix} or --species-map"
        )
    numbers = [name for name in names if name.isdigit()]
    if 0 < len(numbers) < len(names):
        reader.notice(
            f"numbers among names are taken as species: {listing(numbers)}; "
            "do the branch lengths have decimal commas?"
        )
    for name in names:
        if name.casefold() in ("na", "n/a", "nan", "none", "null", "?", "-"):
            reader.notice(f"{name!r} is taken as a species; does it stand for a missing value?")
    spellings: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[\s_.-]", "", unicodedata.normalize("NFKC", name).casefold())
        twin = spellings.setdefault(plain, name)
        if twin != name:
            reader.notice(f"{twin!r} and {name!r} are taken as two species; is one misspelt?")
