"""Nodes that share a row and lie one after another, so that one wagon passes several of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from petri.model.nodes import Place, Transition
from petri.rail.roles import Node, Roles
from petri.rail.totals import Totals, Values

_Stop = tuple[type, str]


def stages(roles: Roles, nodes: Sequence[Node]) -> list[int]:
    """For each node, the most of the others that a wagon can have passed before it."""
    members = {(type(node), node.name) for node in nodes}
    passed: dict[_Stop, int] = {}
    for stop in _stretch(roles, nodes):
        before = (passed[n] + (n in members) for n in roles.way.predecessors(stop) if n in passed)
        passed[stop] = max(before, default=0)
    return [passed.get((type(node), node.name), 0) for node in nodes]


def first_time(totals: Totals, nodes: Sequence[Node]) -> Values:
    """For each node and replication, the share of its wagons that have passed none of the others.

    Where ways join and part again between two of the nodes, the wagons are taken to mix evenly.
    """
    roles, members = totals.roles, {(type(node), node.name) for node in nodes}
    shares = np.ones((len(nodes), len(totals.zero)))
    if not any(stages(roles, nodes)):
        return shares
    seen: dict[_Stop, Values] = {}
    for stop in _stretch(roles, nodes):
        whole = part = totals.zero
        for earlier in roles.way.predecessors(stop):
            amount = _wagons_on(totals, earlier, stop)
            whole = whole + amount
            part = part + amount * (1 if earlier in members else seen.get(earlier, 0)) * (
                earlier in seen
            )
        if stop[0] is Place and not totals.result.warmup:
            whole = whole + _at_the_start(totals, roles.net.places[stop[1]])
        seen[stop] = part / np.where(whole > 0, whole, 1)
    return shares - [seen.get((type(node), node.name), totals.zero) for node in nodes]


def put_back(totals: Totals, place: Place) -> Values:
    """The wagons that a step took from a place and gave back at once, as when one is coupled on."""
    here, found = (Place, place.name), totals.zero
    for node in totals.roles.takers[place.name]:
        if node.duration.is_zero and place.name in node.outputs:
            step = (Transition, node.name)
            found = found + np.minimum(
                _wagons_on(totals, here, step), _wagons_on(totals, step, here)
            )
    return found


def _stretch(roles: Roles, nodes: Sequence[Node]) -> list[_Stop]:
    """The wagons' way from the first of the nodes to the last."""
    numbers = [roles.order[key] for n in nodes if (key := (type(n), n.name)) in roles.order]
    return list(roles.order)[min(numbers) : max(numbers) + 1] if len(numbers) > 1 else []


def _counts(totals: Totals, place: Place) -> list[Values]:
    """The wagons that came, those that went, and those that are there at the end."""
    samples = totals.result.places[place.name].samples
    if place.holds in totals.roles.trains:
        return [samples[name] for name in ("cargo_arrivals", "cargo_departures", "final_cargo")]
    return [samples[name] for name in ("arrivals", "departures", "final_tokens")]


def _at_the_start(totals: Totals, place: Place) -> Values:
    came, went, there = _counts(totals, place)
    return went + there - came


def _wagons_on(totals: Totals, source: _Stop, target: _Stop) -> Values:
    """The wagons that passed an arc. Where several arcs vary, they share in proportion."""
    roles, is_input = totals.roles, source[0] is Place
    name, step = (source[1], target[1]) if is_input else (target[1], source[1])
    node: Transition = roles.net.transitions[step]
    side = "inputs" if is_input else "outputs"
    fixed, varying = dict[str, Values](), dict[str, Values]()
    for place in (roles.wagon_places[p] for p in getattr(node, side) if p in roles.wagon_places):
        if place.holds in roles.trains or not node.arc(side, place.name).is_fixed:
            varying[place.name] = _counts(totals, place)[is_input]
        else:
            fixed[place.name] = totals.firings([node]) * getattr(node, side)[place.name]
    if name in fixed:
        return fixed[name]
    if not roles.wagons(node):  # it makes them, so they are what no other step brought
        others = (n for n in roles.way.predecessors(target) if n != source)
        brought = (_wagons_on(totals, n, target) for n in others if roles.way.in_degree(n))
        makers = sum(not roles.way.in_degree(n) for n in roles.way.predecessors(target))
        return (varying[name] - sum(brought, totals.zero)).clip(0) / makers
    rest = (totals.work(node).moved - sum(fixed.values(), totals.zero)).clip(0)
    return rest * varying[name] / sum(varying.values(), totals.zero).clip(1)
