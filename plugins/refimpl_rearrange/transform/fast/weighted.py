"""DCJ at unequal costs, in linear time: a valid sequence, and the lower bound of rule G11."""

from __future__ import annotations

from refimpl_rearrange.costs import Costs
from refimpl_rearrange.ends import FREE, Mates, Step, cut_at, force_join, restricted
from refimpl_rearrange.transform.fast.dcj import dcj_steps, sort_by_doubles
from refimpl_rearrange.transform.fast.diagram import dcj_distance
from refimpl_rearrange.transform.fast.scj import edges_only_in, joins_only_in, scj_steps


def cost_of(steps: list[Step], costs: Costs) -> int:
    return costs.total([step.kind for step in steps])


def cheap_steps(a: Mates, b: Mates, costs: Costs) -> list[Step]:
    """The cheapest of the sequences that favour doubles, sesquis, or cuts and joins."""
    equal_content = not edges_only_in(a, b) and not edges_only_in(b, a)
    candidates = (
        [part for step in dcj_steps(a, b, sort, gather) for part in _cheapest_form(step, costs)]
        for gather in ((True,) if equal_content else (True, False))
        for sort in (_sort_by_doubles_first, _sort_by_sesquis, scj_steps)
    )
    return min(candidates, key=lambda steps: cost_of(steps, costs))


def _sort_by_doubles_first(a: Mates, b: Mates) -> list[Step]:
    steps = [
        force_join(a, end, mate)
        for end, mate in enumerate(b)
        if end < mate != a[end] and a[end] != FREE != a[mate]
    ]
    return steps + sort_by_doubles(a, b)


def _sort_by_sesquis(a: Mates, b: Mates) -> list[Step]:
    """Follow each path of the diagram from a free end; open by a cut what has none."""
    steps: list[Step] = []

    def follow(end: int) -> None:
        while end >= 0 and a[end] == FREE and b[end] >= 0:
            freed = a[b[end]]
            steps.append(force_join(a, end, b[end]))
            end = freed

    for end in range(len(a)):
        follow(end)
    for end in range(len(a)):
        if a[end] != b[end]:
            mate = a[end]
            steps.append(cut_at(a, end))
            follow(end)
            follow(mate)
    return steps


def _cheapest_form(step: Step, costs: Costs) -> list[Step]:
    """The step, or cheaper steps with the same effect."""
    split = costs.cut + costs.join
    if step.kind == "sesqui" and split < costs.sesqui:
        return [Step("cut", cut=step.cut), Step("join", join=step.join)]
    if step.kind == "double" and split + min(split, costs.sesqui) < costs.double:
        middle = _cheapest_form(Step("sesqui", step.cut[1:], step.join[:1]), costs)
        return [Step("cut", cut=step.cut[:1]), *middle, Step("join", join=step.join[1:])]
    return [step]


def lower_bound(a: Mates, b: Mates, costs: Costs) -> int:
    """No sequence from `a` to `b` costs less."""
    deletes, inserts = bool(edges_only_in(a, b)), bool(edges_only_in(b, a))
    shared_a, shared_b = restricted(a, b), restricted(b, a)
    indels = [costs.delete] * deletes + [costs.insert] * inserts
    move = min(costs.cut, costs.join, costs.sesqui, costs.double)
    least = min([move, *indels])

    # (i) Every operation costs `least`, and those that cannot be avoided cost more.
    moves = dcj_distance(shared_a, shared_b)
    by_count = (dcj_distance(a, b) if indels else moves) * least + moves * (move - least)
    by_count += sum(indels) - len(indels) * least
    gained = (b.count(FREE) - a.count(FREE)) // 2
    single, indel, possible = (
        (costs.cut, costs.insert, inserts) if gained > 0 else (costs.join, costs.delete, deletes)
    )
    if possible:
        by_count += max(0, abs(gained) - 1) * min(single - move, indel - least)
    else:
        by_count += abs(gained) * (single - move)

    # (ii) Prices for each join lost and made, which no move undercuts; doubled to stay whole.
    lost, made = len(joins_only_in(shared_a, shared_b)), len(joins_only_in(shared_b, shared_a))
    both = min(2 * (costs.cut + costs.join), 2 * costs.sesqui, costs.double)
    dearer = min(both, 2 * (costs.cut if lost > made else costs.join))
    by_joins = (min(lost, made) * both + abs(lost - made) * dearer + 1) // 2 + sum(indels)
    return max(by_count, by_joins)
