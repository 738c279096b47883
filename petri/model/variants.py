"""A net that differs from another only in figures, made without going over the rest again."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from petri.model.frozen import FrozenMap
from petri.model.likeness import is_alike
from petri.model.net import MINUTES, Net
from petri.model.nodes import Place, Transition
from petri.model.time.checks import calendar_problems
from petri.model.trains.checks import train_problems
from petri.model.trains.kinds import Kind
from petri.model.validation import net_problems


class Variation(NamedTuple):
    """The net that a variant was made from, and the variant's own nodes."""

    base: Net
    places: list[Place]
    transitions: list[Transition]
    kinds: list[Kind]


_variations: dict[int, Variation] = {}


def variation_of(net: Net) -> Variation | None:
    """How a net was made, if by `variant`."""
    return _variations.get(id(net))


def variant(
    base: Net,
    places: Iterable[Place],
    transitions: Iterable[Transition],
    kinds: Iterable[Kind],
    **stated: Mapping[str, Any],
) -> Net | None:
    """The net with these nodes, of the same names, and other ``parameters`` and the like.

    `None` if more than figures differ, or one is at fault. It is then for `Net` to judge.
    """
    net, own = object.__new__(Net), []
    shared = (item.name for item in fields(Net) if item.name != "warnings")
    content = {name: getattr(base, name) for name in shared}
    for group, nodes in (("places", places), ("transitions", transitions), ("kinds", kinds)):
        before = content[group]
        changed: list[Any] = [node for node in nodes if node is not before[node.name]]
        if not all(is_alike(before[node.name], node) for node in changed):
            return None
        content[group] = FrozenMap(before | {node.name: node for node in changed})
        own.append(changed)
    vars(net).update(content, is_plain=base.is_plain)
    vars(net).update({name: FrozenMap(value) for name, value in stated.items()})
    variation = Variation(base, *own)
    if _is_faulty(net, variation):
        return None
    _variations[id(net)] = variation
    weakref.finalize(net, _variations.pop, id(net), None)
    return net


def _is_faulty(net: Net, variation: Variation) -> bool:
    if any(net_problems(list(net.places.values()), variation.transitions, (), ())):
        return True
    if net.is_plain:
        return False
    known = variation.base._cargo
    vars(net._cargo).update(flows=known.flows, attributes=known.attributes)
    own = {node.name: node for node in variation.transitions}
    unit = MINUTES.get(net.time_unit or "")
    return any(calendar_problems(net.places, own, net.start, unit)) or any(
        train_problems(net._cargo, own)
    )
