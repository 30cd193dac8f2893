"""Judges a claimed reconciliation by the rules of spec/reconciliation.md and spec/transfers.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from refimpl.answers import member, number, parse_one_tree, typed
from refimpl.errors import MalformedError, RuleError
from refimpl.events import Move, Site
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_reconcile.definition.correspondence import branches_by_name, require_version_of
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.write.json_form import TOTALS

_Position = tuple[int, int]
"""A branch, and the earliest slice that the lineage can be in."""


def check(instance: Instance, answer: Json) -> Fraction | None:
    if "families" not in answer:
        return None
    claims = member(answer, "families", list)
    trees = instance.families.trees
    if len(claims) != len(trees):
        raise RuleError("R5", f"there are {len(trees)} gene trees, but {len(claims)} scenarios")
    branches = branches_by_name(instance.species, answer)
    cost = Fraction(0)
    totals: Counter[str] = Counter()
    for index, (given, claim) in enumerate(zip(trees, claims)):
        place = f"family {instance.families.numbers[index]}"
        tree = given
        if "tree" in typed(claim, dict, place):
            tree = parse_one_tree(member(claim, "tree", str, place), f"{place}.tree")
        require_version_of(given, tree, place)
        walk = _Walk(instance, tree, branches, place)
        walk.follow(member(claim, "scenario", list, place))
        _require_totals(claim, walk.totals, place)
        if "cost" in claim and number(claim["cost"], place) != walk.cost * given.weight:
            cause = f"the events cost {walk.cost * given.weight}, not {claim['cost']}"
            raise RuleError("R5", cause, place)
        cost += walk.cost * given.weight
        totals += walk.totals
    _require_totals(answer, totals, "answer")
    return cost


def _require_totals(claim: Mapping[str, Any], totals: Counter[str], place: str) -> None:
    for key, kind in TOTALS.items():
        if key in claim and member(claim, key, int, place) != totals[kind]:
            rule = "R4" if key == "losses" else "R3"
            raise RuleError(rule, f"the number of {key} is {totals[kind]}, not {claim[key]}", place)


class _Walk:
    """Follows each lineage of one scenario down the species tree, adding up what it meets."""

    def __init__(
        self, instance: Instance, tree: Tree, branches: dict[str, int], place: str
    ) -> None:
        self.cost = Fraction(0)
        self.totals: Counter[str] = Counter()
        self._instance, self._species, self._tree = instance, instance.species, tree
        self._branches = branches
        self._homes = instance.homes(tree)
        self._living = instance.living(tree)
        self._family = self._place = place

    def follow(self, records: list[Any]) -> None:
        tree = self._tree
        if len(records) != len(tree):
            cause = f"the tree has {len(tree)} nodes, but the scenario places {len(records)}"
            raise RuleError("R2", cause, self._place)
        starts: dict[int, _Position | None] = {tree.root: None}
        if self._instance.rules.losses == "root":
            starts[tree.root] = (self._species.tree.root, 0)
        for node in range(tree.root, -1, -1):
            self._place = f"{self._family}, node {node}"
            record = typed(records[node], dict, self._place)
            if record.get("node", node) != node:
                raise MalformedError("the nodes must be listed in postorder", self._place)
            branch, level = self._along_edge(starts.pop(node), record)
            starts.update(self._at_node(node, branch, level, records))

    def _along_edge(self, position: _Position | None, record: Json) -> _Position:
        """Where the node's own event happens, after the events on the edge above it."""
        lost: list[int] = []
        left_in = -1
        for event in self._edge(record):
            if event["event"] == Move.TRANSFER_LOSS.value:
                if position is None:
                    cause = f"under --losses {self._instance.rules.losses} the root has no edge"
                    raise RuleError("T2", f"{cause} for a transfer with loss", self._place)
                branch, level = self._descend(position, event, lost)
                if level == left_in and ("slice" in event or level == self._species.bottom[branch]):
                    raise RuleError("T2", "two transfers with loss in one slice", self._place)
                position = self._transfer(
                    Move.TRANSFER_LOSS, branch, max(level, left_in + 1), event
                )
                left_in = position[1]
        position = self._descend(position, record, lost)
        claimed = [self._lost_branch(e) for e in self._edge(record) if e["event"] == "loss"]
        # Losses follow from the other events, so a scenario need not list them.
        if (claimed or record.get("edge") == []) and sorted(claimed) != sorted(lost):
            names = ", ".join(self._species.names[branch] for branch in lost) or "no branch"
            raise RuleError(
                "R4", f"the edge above has losses in {names}, not as listed", self._place
            )
        return position

    def _lost_branch(self, event: Json) -> int:
        branch = self._branch(event, "species")
        if "fork" in event and self._branch(event, "fork") != self._species.tree.parents[branch]:
            cause = f"{event['species']} is not a branch of the fork {event['fork']}"
            raise RuleError("R4", cause, self._place)
        return branch

    def _descend(self, position: _Position | None, event: Json, lost: list[int]) -> _Position:
        """Go down to the event's branch, with a loss at each fork on the way."""
        species, target = self._species, self._branch(event, "species")
        branch, level = position or (target, 0)
        passed = []
        lower = target
        while lower != branch:
            fork = species.tree.parents[lower]
            if fork < 0:
                cause = f"{species.names[target]} is not at or below {species.names[branch]}"
                raise RuleError("R2", f"{cause}, where the lineage is", self._place)
            passed += [other for other in species.tree.children[fork] if other != lower]
            lower = fork
        for other in reversed(passed):
            if self._living is None or self._living[other]:
                self._pay(Move.LOSS, other, species.top[other] - 1)
                lost.append(other)
        level = max(level, species.top[target])
        if species.sliced and "slice" in event:
            stated = member(event, "slice", int, self._place)
            if not level <= stated <= species.bottom[target]:
                cause = f"the lineage is in {species.names[target]} in slices {level} to"
                raise RuleError(
                    "T2", f"{cause} {species.bottom[target]}, not {stated}", self._place
                )
            level = stated
        return target, level

    def _at_node(
        self, node: int, branch: int, level: int, records: list[Any]
    ) -> dict[int, _Position]:
        """Where the children set out from."""
        species, below, record = self._species, self._tree.children[node], records[node]
        kind = member(record, "event", str, self._place)
        if kind not in ("leaf", "speciation", "duplication", "transfer"):
            raise MalformedError(f"{kind!r} is not an event of a node", self._place)
        if (kind == "leaf") == bool(below):
            raise RuleError("R3", f"a node with {len(below)} children is no {kind}", self._place)
        timed = species.sliced and "slice" in record
        if kind in ("leaf", "speciation") and timed and level != species.bottom[branch]:
            raise RuleError("T2", f"a {kind} must be in its branch's last slice", self._place)
        if kind == "leaf":
            if branch != self._homes[node]:
                cause = f"the gene {self._tree.labels[node]!r} is not of {species.names[branch]}"
                raise RuleError("R2", cause, self._place)
            return {}
        if kind == "duplication":
            self._pay(Move.DUPLICATION, branch, level)
            return dict.fromkeys(below, (branch, level))
        if kind == "transfer":
            moved = member(record, "moved", int, self._place)
            if moved not in below:
                raise RuleError("T3", f"the moved node {moved} is not a child", self._place)
            arrival = self._transfer(Move.TRANSFER, branch, level, record)
            return {child: arrival if child == moved else (branch, arrival[1]) for child in below}
        sides = [self._side(branch, typed(records[child], dict, self._place)) for child in below]
        if sorted(sides) != list(species.tree.children[branch]):
            cause = f"the children do not go one into each branch below {species.names[branch]}"
            raise RuleError("R2", cause, self._place)
        self._pay(Move.SPECIATION, branch, species.bottom[branch])
        return {child: (side, species.top[side]) for child, side in zip(below, sides)}

    def _side(self, fork: int, record: Json) -> int:
        """The branch below the fork that leads to a child's first event; -1 if none does."""
        events = [event for event in self._edge(record) if event["event"] != "loss"]
        branch = self._branch([*events, record][0], "species")
        while branch >= 0 and self._species.tree.parents[branch] != fork:
            branch = self._species.tree.parents[branch]
        return branch

    def _transfer(self, move: Move, donor: int, level: int, event: Json) -> _Position:
        """Without a stated slice, a transfer happens as early as it can."""
        species, recipient = self._species, self._branch(event, "recipient")
        if not species.sliced:
            raise RuleError("T3", "this model has no transfers; --model dtl has", self._place)
        if "slice" not in event:
            level = max(level, species.top[recipient])
        last = min(species.bottom[donor], species.bottom[recipient])
        if recipient == donor or not species.top[recipient] <= level <= last:
            cause = f"{species.names[recipient]} is not another tube of the slice"
            raise RuleError(
                "T3", f"{cause} that the lineage in {species.names[donor]} is in", self._place
            )
        self._pay(move, donor, level, recipient)
        return recipient, level

    def _pay(self, move: Move, branch: int, level: int, recipient: int | None = None) -> None:
        price = self._instance.rules.price(move, Site(self._species.tree, branch, level, recipient))
        if not isinstance(price, Fraction):
            cause = f"a {move.value} in {self._species.names[branch]} is forbidden"
            raise RuleError("R5", cause, self._place)
        self.cost += price
        self.totals[move.value] += 1

    def _edge(self, record: Json) -> list[Json]:
        events = typed(record.get("edge", []), list, self._place)
        for event in events:
            if member(event, "event", str, self._place) not in ("loss", "transfer_loss"):
                raise MalformedError(f"{event['event']!r} is not an event of an edge", self._place)
        return events

    def _branch(self, event: Json, key: str) -> int:
        name = member(event, key, str, self._place)
        if name not in self._branches:
            raise RuleError("R2", f"the species tree has no branch {name!r}", self._place)
        branch = self._branches[name]
        if self._living is not None and not self._living[branch]:
            raise RuleError("R4", f"{name} is not in the pruned species tree", self._place)
        return branch
