"""Reads recPhyloXML into the JSON form of an answer, with or without namespaces."""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from refimpl.errors import MalformedError, RuleError
from refimpl.plugin import Json
from refimpl.reader import Source
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance

_EVENTS = {
    "leaf": "leaf",
    "speciation": "speciation",
    "duplication": "duplication",
    "branchingOut": "transfer",
    "loss": "loss",
}


def read_recphyloxml(instance: Instance, source: Source) -> Json:
    text = source.text.lstrip()
    if not text.startswith("<"):
        raise MalformedError("the answer is neither JSON, a cost nor recPhyloXML", source.name)
    if "<!ENTITY" in text:
        raise MalformedError("XML entity declarations are not read", source.name)
    try:
        # The text is decoded already, whatever its declaration says.
        root = ElementTree.fromstring(text.partition("?>")[2] if text.startswith("<?xml") else text)
    except ElementTree.ParseError as error:
        raise MalformedError(f"not well-formed XML ({error})", source.name) from None
    sections = [root] if _tag(root) == "recGeneTree" else _children(root, "recGeneTree")
    tops = [clade for section in sections for clade in _top_clades(section)]
    if not tops:
        raise MalformedError("no recGeneTree in the file", source.name)
    answer: Json = {
        "families": [
            _Family(instance, top, f"{source.name}: gene tree {number}").record
            for number, top in enumerate(tops, 1)
        ]
    }
    for section in _children(root, "spTree"):
        for top in _top_clades(section):
            answer["species_tree"] = str(_species_tree(top))
    return answer


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element if _tag(child) == tag]


def _top_clades(section: Element) -> list[Element]:
    return [top for tree in _children(section, "phylogeny") for top in _children(tree, "clade")]


def _name(clade: Element) -> str:
    return "".join((name.text or "").strip() for name in _children(clade, "name"))


def _species_tree(top: Element) -> Tree:
    clades = [top]
    children = []
    for clade in clades:
        below = _children(clade, "clade")
        children.append(range(len(clades), len(clades) + len(below)))
        clades += below
    return Tree.from_children(children, [_name(clade) for clade in clades], 0)


class _Family:
    """Folds the nodes that have a lost child back into the edges of the gene tree."""

    def __init__(self, instance: Instance, top: Element, place: str) -> None:
        self._instance, self._place = instance, place
        clades, labels, records = [top], [], []
        children: list[range] = []
        for clade in clades:
            clade, edge = self._skip_losses(clade)
            below = _children(clade, "clade")
            kind, event = self._event(clade)
            record: Json = {
                "event": kind,
                "species": self._attribute(event, "speciesLocation"),
                "edge": edge,
                **self._slice(event),
            }
            children.append(range(len(clades), len(clades) + len(below)))
            arrivals = [self._arrival(child, event) for child in below]
            if sum(map(bool, arrivals)) != (kind == "transfer"):
                raise RuleError("T3", "a branchingOut, and only it, sends one child away", place)
            for child, arrival in zip(children[-1], arrivals):
                if arrival:
                    record.update(recipient=arrival, moved=child)
            named = _name(clade) in instance.families.species_of or kind != "leaf"
            labels.append(_name(clade) if named else event.get("geneName", _name(clade)))
            records.append(record)
            clades += below
        numbered = Tree.from_children(children, list(map(str, range(len(clades)))), 0)
        order = list(map(int, numbered.labels))
        position = {old: new for new, old in enumerate(order)}
        for record in records:
            if "moved" in record:
                record["moved"] = position[record["moved"]]
        leaf_labels = ["" if below else label for label, below in zip(labels, children)]
        self.record: Json = {
            "tree": str(Tree.from_children(children, leaf_labels, 0)),
            "scenario": [records[old] for old in order],
        }
        if instance.rules.losses != "root":
            # Some programs draw the lineage from the species root; those losses do not count.
            root = self.record["scenario"][-1]
            root["edge"] = [event for event in root["edge"] if event["event"] != "loss"]

    def _skip_losses(self, clade: Element) -> tuple[Element, list[Json]]:
        edge: list[Json] = []
        while True:
            kind, event = self._event(clade)
            below = _children(clade, "clade")
            lost = [child for child in below if self._event(child)[0] == "loss"]
            if not lost and not (kind == "speciation" and len(below) == 1):
                return clade, edge
            kept = [child for child in below if child not in lost]
            if len(kept) != 1 or len(lost) > 1 or kind not in ("speciation", "transfer"):
                cause = "a loss must be one of two children of a speciation or a branchingOut"
                raise RuleError("R4", cause, self._place)
            clade = kept[0]
            arrival = self._arrival(clade, event)
            if (kind == "transfer") != bool(arrival):
                raise RuleError(
                    "T3", "the copy that survives a branchingOut must move", self._place
                )
            where = self._attribute(event, "speciesLocation")
            if kind == "transfer":
                route = {"species": where, "recipient": arrival}
                edge.append({"event": "transfer_loss", **route, **self._slice(event)})
            elif lost:
                branch = self._attribute(self._event(lost[0])[1], "speciesLocation")
                edge.append({"event": "loss", "species": branch, "fork": where})

    def _slice(self, event: Element) -> Json:
        """Programs number slices in their own ways, so it counts only where costs need it."""
        number = event.get("timeSlice", "").strip()
        needed = not self._instance.rules.is_uniform
        return {"slice": int(number)} if needed and number.isdecimal() and len(number) < 10 else {}

    def _event(self, clade: Element) -> tuple[str, Element]:
        events = [event for group in _children(clade, "eventsRec") for event in group]
        own = [event for event in events if _tag(event) != "transferBack"]
        if len(own) != 1:
            raise MalformedError(f"the clade {_name(clade)!r} needs one event", self._place)
        if _tag(own[0]) not in _EVENTS:
            raise RuleError("T3", f"{_tag(own[0])} is no event of the model", self._place)
        return _EVENTS[_tag(own[0])], own[0]

    def _arrival(self, clade: Element, above: Element) -> str:
        """The branch to which the parent's event sends this child; "" if it stays."""
        groups = _children(clade, "eventsRec")
        arrivals = [event for group in groups for event in _children(group, "transferBack")]
        stated = self._attribute(arrivals[-1], "destinationSpecies") if arrivals else ""
        if _tag(above) != "branchingOut":
            return stated
        # ecceTERA omits some arrivals, and writes others for the copy that stays.
        branch = stated or self._attribute(self._event(clade)[1], "speciesLocation")
        return "" if branch == self._attribute(above, "speciesLocation") else branch

    def _attribute(self, event: Element, key: str) -> str:
        if key not in event.attrib:
            raise MalformedError(f"a {_tag(event)} lacks its {key}", self._place)
        return event.attrib[key]
