"""The names of events, and the keys under which their totals stand."""

from __future__ import annotations

from typing import NamedTuple

LEAF = "leaf"
SPECIATION = "speciation"
DUPLICATION = "duplication"
LOSS = "loss"
TRANSFER = "transfer"
TRANSFER_LOSS = "transfer_loss"
TO_EXTINCT = "to_extinct"
TO_EXTINCT_LOSS = "to_extinct_loss"
EXTINCT_DUPLICATION = "extinct_duplication"
FROM_EXTINCT = "from_extinct"

PLURALS = {
    SPECIATION: "speciations",
    DUPLICATION: "duplications",
    LOSS: "losses",
    TRANSFER: "transfers",
    TRANSFER_LOSS: "transfer_losses",
}
"""The total of any other event stands under the event's own name."""

USUAL_KEYS = {key: name for name, key in PLURALS.items()}

_BESIDE_TOTALS = """
    algorithm branches clade cost datable donor dropped extinct_branch
    families family format frequencies listed
    listed_datable lower_bound mean model name number optimal optimal_scenarios problem
    pruned_genes roots recipient
    routes sampled sampled_datable scenario scenarios scope species species_tree support trace tree
    trees version
"""
RESERVED = {*PLURALS.values(), *_BESIDE_TOTALS.split()}
"""Keys and columns that stand beside the totals, and so cannot name an event."""


class Kind(NamedTuple):
    """What all rules of one event have in common."""

    on_edge: bool
    sends: bool
    """Whether some have a recipient."""


class Vocabulary:
    """A model's events, the usual ones first."""

    def __init__(self, kinds: dict[str, Kind]) -> None:
        usual = [*PLURALS, TO_EXTINCT, TO_EXTINCT_LOSS, EXTINCT_DUPLICATION, FROM_EXTINCT]
        self.kinds = {name: kinds[name] for name in (*usual, *kinds) if name in kinds}
        self.keys = {PLURALS.get(name, name): name for name in self.kinds}
        """The event that each total counts."""
        self.json_keys = {**dict(list(USUAL_KEYS.items())[:3]), **self.keys}
        """The same, with the three totals that every result has."""
        self.route_keys = {key: name for key, name in self.keys.items() if kinds[name].sends}
        self.on_edges = {name for name, kind in kinds.items() if kind.on_edge}
