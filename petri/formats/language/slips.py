"""Warnings for what is allowed but is more often a slip."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from petri._support.errors import Problem
from petri.formats.language.entries import is_worked_out
from petri.formats.language.expansion import Parts
from petri.model.net import Net
from petri.model.nodes import Place, Transition
from petri.model.roles import borrows
from petri.model.trains.cargo import is_strict


def likely_slips(net: Net, parts: Parts) -> Iterator[Problem]:
    """Unused places, resources that are never given back, and tokens that vanish."""
    takers: dict[str, list[Transition]] = {}
    fed, tested = set[str](), set[str]()
    for transition in net.transitions.values():
        for name in transition.inputs:
            takers.setdefault(name, []).append(transition)
        fed.update(transition.outputs)
        tested.update(transition.reads, transition.inhibits)
    ends, pools = parts.ends, set(net.resources)
    # A pool stays one when a parameter makes it empty.
    empty = (name for name, tokens in parts.stated_tokens.items() if tokens == 0)
    pools.update(n for n in empty if is_worked_out(parts.contexts["places", n][0], "tokens"))
    for name, place in net.places.items():
        if name in fed or (name in tested and name not in takers):
            continue
        if name not in takers:
            yield Problem(f'place "{name}" is not used by any transition.', place.origin)
        elif _may_be_a_pool(place):
            # A stock that drives its transition by itself is a supply, not a resource.
            for taker in takers[name]:
                if not taker.weight or (not place.resource and _is_work(net, taker, place, ends)):
                    continue
                work = (p for p in taker.inputs if p != name and p not in pools)
                if place.resource or any(p in fed or net.places[p].holds for p in work):
                    message = (
                        f'transition "{taker.name}" takes from "{name}", which is never given '
                        'back. Add it to an "out", or mark the place "resource: false".'
                    )
                    yield Problem(message, taker.origin)
                    break
    for transition in net.transitions.values():
        yield from _vanishing(net, transition, pools, takers, ends.get(transition.name, []))
    yield from _lengths_in_one_place(net, takers)


def _may_be_a_pool(place: Place) -> bool:
    """Tokens from a table are work or orders, unless the place is marked."""
    if not place.tokens or place.pending or place.resource is False:
        return False
    return bool(place.resource) or not place.listed


def _is_work(net: Net, taker: Transition, place: Place, ends: Mapping[str, list[str]]) -> bool:
    """Whether the tokens are said to end here, or go on, whether loose or aboard."""
    if place.holds is None:
        return False
    kinds = {place.holds, net._cargo.carries.get(place.holds)}
    if not kinds.isdisjoint(ends.get(taker.name, ())):
        return True
    delivered = {net.places[name].holds for name in taker.outputs}
    delivered |= {net._cargo.carries.get(kind or "") for kind in delivered}
    return not kinds.isdisjoint(delivered - {None})


def _lengths_in_one_place(net: Net, takers: Mapping[str, list[Transition]]) -> Iterator[Problem]:
    """Groups of several sizes are put into a place and taken out again, as if they stayed apart."""
    put: dict[str, set[int]] = defaultdict(set)
    for transition in net.transitions.values():
        for name, weight in transition.outputs.items():
            if weight > 1 and net.places[name].holds:
                put[name].add(weight)
    for name, sizes in put.items():
        if len(sizes) > 1 and sizes == {taker.inputs[name] for taker in takers.get(name, ())}:
            place, (small, *_, large) = net.places[name], sorted(sizes)
            yield Problem(
                f'place "{name}" gets and gives groups of {small} and of {large}, but does not '
                f"keep them apart: one of {large} may leave in groups of {small}. For trains of "
                f'different lengths, declare "train: {{carries: {place.holds}}}" under "kinds".',
                place.origin,
            )


def _vanishing(
    net: Net, transition: Transition, pools: set[str], taken: Mapping[str, object], ends: list[str]
) -> Iterator[Problem]:
    came, went = Counter[str | None](), Counter[str | None]()
    for arcs, counts in ((transition.inputs, came), (transition.outputs, went)):
        for name, weight in arcs.items():
            counts[net.places[name].holds] += weight
    onward = [net.places[name] for name in transition.outputs if name not in pools]
    onward = [place for place in onward if place.holds or not borrows(transition, place.name)]
    cargo = net._cargo
    for kind, count in came.items():
        if kind is None or kind in ends or went[kind] >= count:
            continue
        given = transition.arcs.get("outputs", {})
        if any(net.places[name].holds == kind and not arc.is_fixed for name, arc in given.items()):
            continue  # how many go on is not known here
        if not net.is_plain:
            load = cargo.carries.get(kind, kind)
            flow = cargo.flows[transition.name][load]
            goes_on = flow.outputs or flow.fills or load in ends
            if goes_on and is_strict(cargo, transition, load):
                continue
        leaves = all(place.name not in taken and not place.holds for place in onward)
        becomes_another = count == 1 and any(place.holds for place in onward)
        if went[kind] or not (leaves or becomes_another):
            message = (
                f'transition "{transition.name}" takes {count} of kind "{kind}" and delivers '
                f'{went[kind]}; the rest vanish. If that is meant, add "ends: {kind}".'
            )
            yield Problem(message, transition.origin)
