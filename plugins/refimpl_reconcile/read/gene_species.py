"""Which species each gene belongs to: by an option, or by the one rule that fits every gene."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os.path import basename
from typing import Any, NamedTuple, Optional

from refimpl.errors import InputError, UsageError, suggestion
from refimpl.reader import Columns, Reader, Source
from refimpl.tree import Tree
from refimpl.tree_tools import nhx_value
from refimpl_reconcile.read.gene_files import Entry
from refimpl_reconcile.read.options import GeneOptions
from refimpl_reconcile.read.species_hints import option_that_works
from refimpl_reconcile.read.species_names import SpeciesNames

Homes = list[Optional[str]]
"""For each leaf of a family, the name that it gives for its species; None if it gives none."""


class Rule(NamedTuple):
    homes: Callable[[Entry], Homes]
    lack: Callable[[str], str]
    """Why a gene gives no name, as the end of a sentence."""
    of_name: Callable[[str], str | None] | None = None
    """The rule for one gene, if its name is all that matters."""


def species_rule(
    entries: Sequence[Entry], options: GeneOptions, reader: Reader, known: SpeciesNames | None
) -> Rule:
    given = {"map": options.species_map, "sep": options.species_sep, "regex": options.species_regex}
    ways = [way for way, value in given.items() if value is not None]
    if len(ways) > 1:
        raise UsageError(f"give only one of --species-{ways[0]} and --species-{ways[1]}")
    if options.species_map is not None:
        return _Maps(entries, options.species_map, reader, known).rule()
    if options.species_sep is not None:
        return _by_separator(entries, options.species_sep, known)
    if options.species_regex is not None:
        return _by_pattern(options.species_regex)
    unmapped = [entry for entry in entries if entry.mapping is None]
    if known is None and unmapped and all(entry.is_listed for entry in unmapped):
        reader.notice("in a family without a mapping, the species is the text before the first '_'")
        other = _by_separator(unmapped, "_", None)
    else:
        other = _unasked(unmapped, reader, known)
    if len(unmapped) == len(entries):
        return other
    mapped = _Maps(entries, [], reader, known).rule()
    return Rule(
        lambda entry: (other if entry.mapping is None else mapped).homes(entry), mapped.lack
    )


def _by_name(find: Callable[[str], str | None], lack: str = "") -> Rule:
    return Rule(lambda entry: list(map(find, entry.trees[0].leaf_labels)), lambda gene: lack, find)


def _by_separator(entries: Sequence[Entry], separator: str, known: SpeciesNames | None) -> Rule:
    if known is not None:
        return _by_name(partial(_before, separator))
    genes = (gene for entry in entries for gene in entry.trees[0].leaf_labels)
    names = {gene.partition(separator)[0] for gene in genes if separator in gene} - {""}

    def lack(gene: str) -> str:
        hint = suggestion(gene, names) or "; --species-regex can read mixed names"
        return f"has no species before a {separator!r}{hint}"

    rule = _by_name(lambda gene: name if (name := gene.partition(separator)[0]) in names else None)
    return rule._replace(lack=lack)


def _before(separator: str, gene: str) -> str:
    return gene.partition(separator)[0]


def _by_pattern(pattern: re.Pattern[str]) -> Rule:
    group = "species" if "species" in pattern.groupindex else min(pattern.groups, 1)
    lack = f"does not match the pattern '{pattern.pattern}'"
    return _by_name(partial(_matched, pattern, group), lack)


def _matched(pattern: re.Pattern[str], group: str | int, gene: str) -> str | None:
    return (match[group] or None) if (match := pattern.search(gene)) else None


def _unasked(entries: Sequence[Entry], reader: Reader, known: SpeciesNames | None) -> Rule:
    """The rule that fits every gene; failing that, the one that fits most, to name the rest."""
    itself = _by_name(str)
    if known is not None and all(known.names.issuperset(itself.homes(e)) for e in entries):
        return itself
    genes = sum(len(entry.trees[0].leaves) for entry in entries)

    def annotated(tree: Tree, leaf: int) -> str | None:
        names = [nhx_value(tree.comments[leaf], key) for key in ("S", "TC")]
        return next((name for name in names if known and name in known), names[0] or None)

    def fits(rule: Rule) -> int:
        homes = (name for entry in entries for name in rule.homes(entry))
        return sum(name is not None and (known is None or name in known) for name in homes)

    tags = Rule(
        lambda entry: [annotated(entry.trees[0], leaf) for leaf in entry.trees[0].leaves],
        lambda gene: "has no species in its annotation, as the other genes have",
    )
    rules = {"that in its NHX tag S or its PhyloXML taxonomy": tags}
    if known is None:
        if not any(any(entry.trees[0].comments) for entry in entries):
            return itself
        is_news = any(tags.homes(entry) != itself.homes(entry) for entry in entries)
        if 2 * fits(tags) <= genes or not is_news:
            return itself
    elif (plain := fits(itself)) == genes:
        return itself
    else:
        rules["the longest species name at the start of its name"] = _by_name(known.starting)
        rules["the longest species name at the end of its name"] = _by_name(known.ending)
        counts = {meaning: fits(rule) for meaning, rule in rules.items()}
        most = max(counts.values())
        rules = {meaning: rule for meaning, rule in rules.items() if counts[meaning] == most}
        if most <= plain:
            return itself
        if tags not in rules.values():
            _require_agreement(entries, list(rules.values()), known)
    meaning, rule = next(iter(rules.items()))
    reader.notice(f"the species of each gene is taken to be {meaning}")
    return rule


def _require_agreement(entries: Sequence[Entry], rules: list[Rule], known: SpeciesNames) -> None:
    for entry in entries:
        for gene, *names in zip(entry.trees[0].leaf_labels, *(rule.homes(entry) for rule in rules)):
            if len(set(names)) > 1:
                genes = [gene for entry in entries for gene in entry.trees[0].leaf_labels]
                way = option_that_works(genes, known) or "--species-map"
                found = " or of ".join(repr(name) for name in names if name)
                raise InputError(
                    f"the gene {gene!r} may be of {found}; say how with {way}", entry.place
                )


class _Maps:
    """A family takes a gene's species from its own map, or else from any."""

    def __init__(
        self, entries: Sequence[Entry], value: Any, reader: Reader, known: SpeciesNames | None
    ) -> None:
        self._value, self._reader = value, reader
        self._columns = Columns("gene", "species", "species|organism|taxon|genome", known or ())
        genes = {gene for entry in entries for gene in entry.trees[0].leaf_labels}
        self._own: dict[str, dict[str, str]] = {}
        self._any: dict[str, str] = {}
        self._disputed: dict[str, str] = {}
        for source in [value] if isinstance(value, Mapping) else reader.sources(value):
            table = reader.pairs(source, genes, self._columns)
            name = source.name if isinstance(source, Source) else ""
            self._own[_stem(name)] = {} if _stem(name) in self._own else table
            for gene, species in table.items():
                if self._any.setdefault(gene, species) != species:
                    self._disputed[gene] = (
                        f"is of {self._any[gene]!r}, but in {name} of {species!r}"
                    )
        for gene in self._disputed:
            del self._any[gene]

    def rule(self) -> Rule:
        return Rule(self._homes, self._lack)

    def _homes(self, entry: Entry) -> Homes:
        tree = entry.trees[0]
        if entry.mapping is not None and not self._own:
            self._value = entry.mapping
            own = self._reader.pairs(entry.mapping, set(tree.leaf_labels), self._columns)
        else:
            own = self._own.get(_stem(tree.place)) or self._own.get(_stem(tree.name)) or {}
        return [own.get(gene) or self._any.get(gene) for gene in tree.leaf_labels]

    def _lack(self, gene: str) -> str:
        if gene in self._disputed:
            return f"{self._disputed[gene]}; name each map after its family's file"
        names = [name for name in self._reader.names_in(self._value) if name not in self._any]
        if gene in names:
            return "has no row of its own in the species map, with one gene and one species"
        return f"is not in the species map{suggestion(gene, names)}"


def _stem(path: str) -> str:
    """What a family's files have in common: OG1 for trees/OG1_tree.txt:1 and maps/OG1.link."""
    name = re.sub(r":\d+$", "", basename(path)).partition(".")[0]
    return re.sub(r"(?i)[_-](?:gene)?_?(?:tree|map|mapping|link)$", "", name)
