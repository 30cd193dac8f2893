"""Splits what the relaxation leaves in conflict into independent 0-1 problems (rule A11)."""

from __future__ import annotations

from refimpl_rearrange.ancestors.papers.characters import Characters, Labelling


class Conflict:
    """Which of some claims to grant. A claim is a character at a node.

    Granting claims costs the sum of their `own` costs, less the `bond` of each one whose parent
    claim `up` is granted too. A slot, which is an end at a node, holds one claim at most.
    """

    def __init__(self) -> None:
        self.claims: list[tuple[int, int]] = []
        """Each claim's character and node. A piece's claims are consecutive, parents first."""
        self.pieces: list[tuple[int, int]] = []
        """The bounds of each run of claims that `up` connects."""
        self.up: list[int] = []
        self.own: list[int] = []
        self.bond: list[int] = []
        self.first_slot: list[int] = []
        self.second_slot: list[int] = []
        self.slots: list[list[int]] = [[]]
        """The claims on each contested slot. Number 0 stands for every uncontested one."""

    def cost(self, granted: list[bool]) -> int:
        total = 0
        for claim, up in enumerate(self.up):
            if granted[claim]:
                total += self.own[claim] - (self.bond[claim] if up >= 0 and granted[up] else 0)
        return total


Piece = tuple[int, list[int]]
"""A character, and a connected set of inner nodes that have it, parents first."""


def find_conflicts(characters: Characters, relaxed: Labelling) -> list[Conflict]:
    """The groups of pieces that contested slots connect, smallest first."""
    contested = _contested_slots(characters, relaxed)
    involved = {number for numbers in contested.values() for number in numbers}
    pieces, piece_at = _pieces(characters, relaxed, involved)
    rivals: list[list[int]] = [[] for _ in pieces]
    for (node, _), numbers in contested.items():
        for number, other in zip(numbers, numbers[1:]):
            rivals[piece_at[number, node]].append(piece_at[other, node])
            rivals[piece_at[other, node]].append(piece_at[number, node])
    conflicts = []
    seen = [not others for others in rivals]
    for first in range(len(pieces)):
        if seen[first]:
            continue
        group, seen[first] = [first], True
        for piece in group:
            for rival in rivals[piece]:
                if not seen[rival]:
                    seen[rival] = True
                    group.append(rival)
        conflicts.append(_conflict(characters, [pieces[piece] for piece in group], contested))
    return sorted(conflicts, key=lambda conflict: len(conflict.claims))


def _contested_slots(
    characters: Characters, relaxed: Labelling
) -> dict[tuple[int, int], list[int]]:
    contested = {}
    for node in characters.instance.inner_nodes:
        users: dict[int, list[int]] = {}
        for number in sorted(relaxed[node]):
            users.setdefault(characters.all[number].one, []).append(number)
            users.setdefault(characters.all[number].other, []).append(number)
        contested.update({(node, end): ns for end, ns in users.items() if len(ns) > 1})
    return contested


def _pieces(
    characters: Characters, relaxed: Labelling, involved: set[int]
) -> tuple[list[Piece], dict[tuple[int, int], int]]:
    pieces: list[Piece] = []
    piece_at: dict[tuple[int, int], int] = {}
    for node in reversed(characters.instance.inner_nodes):
        for number in sorted(relaxed[node] & involved):
            piece = piece_at.get((number, characters.tree.parents[node]), len(pieces))
            if piece == len(pieces):
                pieces.append((number, []))
            pieces[piece][1].append(node)
            piece_at[number, node] = piece
    return pieces, piece_at


def _conflict(
    characters: Characters, pieces: list[Piece], contested: dict[tuple[int, int], list[int]]
) -> Conflict:
    tree = characters.tree
    conflict = Conflict()
    slot_numbers: dict[tuple[int, int], int] = {}

    def slot_for(claim: int, slot: tuple[int, int]) -> int:
        if slot not in contested:
            return 0
        if slot not in slot_numbers:
            slot_numbers[slot] = len(conflict.slots)
            conflict.slots.append([])
        conflict.slots[slot_numbers[slot]].append(claim)
        return slot_numbers[slot]

    for number, nodes in pieces:
        one, other, _, gain, loss = characters.all[number]
        first = len(conflict.claims)
        conflict.pieces.append((first, first + len(nodes)))
        claim_at = {node: claim for claim, node in enumerate(nodes, first)}
        for node, claim in claim_at.items():
            children = tree.children[node]
            holders = sum(number in characters.leaves[child] for child in children)
            conflict.claims.append((number, node))
            conflict.up.append(claim_at.get(tree.parents[node], -1))
            conflict.own.append(
                gain * (node != tree.root) + loss * len(children) - (gain + loss) * holders
            )
            conflict.bond.append(gain + loss)
            conflict.first_slot.append(slot_for(claim, (node, one)))
            conflict.second_slot.append(slot_for(claim, (node, other)))
    return conflict
