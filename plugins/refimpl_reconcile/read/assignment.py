"""Gives every gene its species. Prunes those that have none, or marks their families as bad."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import attrs

from refimpl.errors import InputError, LimitError, RefimplError, listing, suggestion
from refimpl.plugin import Json
from refimpl.reader import Reader
from refimpl.tree import Tree
from refimpl_reconcile.instance.families import naming_all
from refimpl_reconcile.read.gene_files import Entry
from refimpl_reconcile.read.gene_species import species_rule
from refimpl_reconcile.read.options import GeneOptions
from refimpl_reconcile.read.species_hints import option_that_works
from refimpl_reconcile.read.species_names import SpeciesNames

_HINTED_FAMILIES = 3
"""Looking for a near spelling is slow."""
_HELD_GENES = 20_000


class _ByName(dict[str, str]):
    """Holds the first genes, and one of each species. It works the others out when asked."""

    def __init__(self, of_name: Callable[[str], str | None], known: SpeciesNames) -> None:
        self._of_name, self._known = of_name, known
        self._present: set[str] = set()

    def setdefault(self, gene: str, species: str) -> str:
        if len(self) < _HELD_GENES or species not in self._present:
            self[gene] = species
            self._present.add(species)
        return species

    def __missing__(self, gene: str) -> str:
        name = self._of_name(gene) or ""
        return name if name in self._present else self._known.find(name) or ""


class Assignment:
    """Changes the entries in place."""

    def __init__(
        self,
        entries: Sequence[Entry],
        options: GeneOptions,
        reader: Reader,
        known: SpeciesNames | None,
    ) -> None:
        self._options, self._known = options, known
        self._rule = species_rule(entries, options, reader, known)
        self._respelled: dict[str, str] = {}
        self._renamed: dict[str, None] = {}
        self.species_of: dict[str, str] = {}
        if reader.is_frugal and known is not None and self._rule.of_name is not None:
            self.species_of = _ByName(self._rule.of_name, known)
        self.pruned: list[Json] = []
        """The `number` of each family that lost genes, and those `genes`."""
        self.strays: list[Entry] = []
        """The families that are bad for a gene without a species."""
        for entry in entries:
            try:
                self._assign(entry)
            except (InputError, LimitError) as error:
                entry.fault = error
        if self._respelled:
            pairs = (f"{name!r} as {species!r}" for name, species in self._respelled.items())
            reader.notice(
                f"species are matched across '_', space, '.' and '*': {listing(pairs, 3)}"
            )
        if self._renamed:
            names = listing(self._renamed, 5)
            reader.notice(
                f"one name stands for genes of several species, so these are used: {names}"
            )
        if self.pruned:
            genes = [gene for record in self.pruned for gene in record["genes"]]
            reader.notice(f"dropped {len(genes)} genes of no known species: {listing(genes, 1000)}")

    def _assign(self, entry: Entry) -> None:
        genes, names = entry.trees[0].leaf_labels, self._rule.homes(entry)
        homes = names if self._known is None else list(map(self._found, names))
        unknown = [gene for gene, home in zip(genes, homes) if home is None]
        if unknown and not self._options.prune_unknown:
            self.strays.append(entry)
            raise self._stray(unknown, names[homes.index(None)], entry.place)
        labels = [self._label(gene, home) if home else "" for gene, home in zip(genes, homes)]
        if unknown:
            self.pruned.append({"number": entry.number, "genes": unknown})
        if len(unknown) == len(genes):
            entry.trees = []
        elif tuple(labels) != genes:
            first, *others = entry.trees
            label_of = dict(zip(genes, labels))
            entry.trees = [_relabelled(first, labels)]
            entry.trees += [_relabelled(t, [label_of[g] for g in t.leaf_labels]) for t in others]

    def _found(self, name: str | None) -> str | None:
        assert self._known is not None
        if name is None or name in self._known.names:
            return name
        if species := self._known.find(name):
            self._respelled[name] = species
        return species

    def _label(self, gene: str, species: str) -> str:
        while self.species_of.setdefault(gene, species) != species:
            gene = f"{gene}_{species}"
            self._renamed[gene] = None
        return gene

    def _stray(self, genes: list[str], name: str | None, place: str) -> InputError:
        is_hinted = len(self.strays) <= _HINTED_FAMILIES
        if name is None:
            cause = self._rule.lack(genes[0]) if is_hinted else ""
            cause = cause or "has no species that is known"
        else:
            assert self._known is not None
            subject = "" if name == genes[0] else f"is of the species {name!r}, which "
            near = suggestion(name, sorted(self._known.names)) if is_hinted else ""
            cause = f"{subject}is not in the species tree{near}"
        others = f" (likewise {listing(map(repr, genes[1:]), 5)})" if len(genes) > 1 else ""
        return InputError(f"the gene {genes[0]!r} {cause}{others}", place)

    def way_out(self, entries: Sequence[Entry]) -> str:
        """An option that has been tried and gives every gene a species; or one that prunes."""
        known, options = self._known, self._options
        if not self.strays or known is None:
            return ""
        genes = {
            gene for entry in entries if entry.has_trees for gene in entry.trees[0].leaf_labels
        }
        given = options.species_map, options.species_sep, options.species_regex
        is_given = any(value is not None for value in given)
        if is_given and any(all(map(find, genes)) for find in (known.starting, known.ending)):
            return "without the option for the species, every gene finds its own"
        if option := option_that_works(genes, known):
            return f"try {option}"
        if any(
            name in known for e in entries if e.has_trees for name in self._rule.homes(e) if name
        ):
            return "--prune-unknown drops such genes"
        return "" if is_given else "--species-map can say what each gene's species is"


def _relabelled(tree: Tree, labels: list[str]) -> Tree:
    """The tree with these leaf labels, and without the leaves whose label is empty."""
    all_labels = list(tree.labels)
    for leaf, label in zip(tree.leaves, labels):
        all_labels[leaf] = label
    return attrs.evolve(tree, labels=tuple(all_labels)).restricted(
        {label for label in labels if label}
    )


def refusal(entries: Sequence[Entry], assignment: Assignment) -> RefimplError:
    """One error that names every bad family."""
    faults = [entry.fault for entry in entries if entry.fault]
    ways = [assignment.way_out(entries)]
    if len(faults) < len(entries):
        ways.append(f"--skip-bad goes on without {'them' if faults[1:] else 'this family'}")
    elif len(assignment.strays) == len(entries) > 1:  # one cause, so one example is enough
        ways.insert(0, f"no family of the {len(entries)} has all its species")
        faults = faults[:1]
    return naming_all(faults, len(entries), ways)
