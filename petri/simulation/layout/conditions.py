"""What a transition needs in order to start, as thresholds on counters, and their tree.

Tokens, room, absence of tokens, free servers, an open slot and a passed guard are all counters, so
that the engine knows one kind of condition. `enabling` explains the tree.
"""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from petri.model.net import Net
from petri.model.nodes import ARC_FIELDS, Transition


class Gauge(NamedTuple):
    """A counter: what it counts, of which place or transition, and for a guard, which values.

    ``absence`` is minus the tokens. ``queue`` and ``age`` count nothing: they only shape the tree.
    ``ready``, ``open`` and ``turn`` are the general kernel's switches for a transition.
    """

    what: str
    name: str
    detail: tuple[str, ...] = ()


Condition = tuple[Gauge, int]


def stream_key(name: str) -> int:
    """64 bits that stand for a name on every machine."""
    digest = hashlib.blake2b(name.encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def fixed_arcs(transition: Transition, side: str) -> Mapping[str, int]:
    """The arcs whose weight is the same in every firing. The kernel sees to the others."""
    weights, rules = getattr(transition, side), transition.arcs.get(side)
    return (
        {p: n for p, n in weights.items() if p not in rules or rules[p].is_fixed}
        if rules
        else weights
    )


def needs(net: Net, transition: Transition, attributes: Collection[str]) -> dict[Gauge, int]:
    """The least value of each counter. Guards count only on ``attributes`` that some token has."""
    inputs, outputs, reads, inhibits = (
        fixed_arcs(transition, side) for side in ARC_FIELDS.values()
    )
    batches = [p for p, arc in transition.arcs.get("inputs", {}).items() if arc.is_batch]
    found = {Gauge("tokens", place): weight for place, weight in inputs.items()}
    found |= {Gauge("tokens", place): 1 for place in batches}
    for place, weight in reads.items():
        found[Gauge("tokens", place)] = max(weight, inputs.get(place, 0))
    for place, weight in inhibits.items():
        found[Gauge("absence", place)] = 1 - weight
    for place, weight in outputs.items():
        extra = weight - inputs.get(place, 0)
        is_known = place in inputs or place not in transition.inputs
        if extra > 0 and is_known and net.places[place].capacity is not None:
            found[Gauge("room", place)] = extra
    if transition.servers is not None and not transition.duration.is_zero:
        found[Gauge("servers", transition.name)] = 1
    if transition.timetable is not None or transition.rate:
        found[Gauge("slot", transition.name)] = 1
    for attribute, values in transition.when.items():
        for place in transition.inputs:
            if attribute in attributes and net.places[place].holds:
                found[Gauge("guard", place, (attribute, *sorted(set(values))))] = 1
    return found


def initial_value(net: Net, gauge: Gauge) -> int:
    """A counter's value at time 0. Guards begin open, and the other switches closed."""
    if gauge.what == "servers":
        return net.transitions[gauge.name].servers or 0
    if gauge.what in ("slot", "guard", "ready", "open", "turn"):
        return int(gauge.what == "guard")
    place = net.places[gauge.name]
    return place.tokens if gauge.what == "tokens" else _ceiling(net, gauge) - place.tokens


def _ceiling(net: Net, gauge: Gauge) -> int:
    return net.places[gauge.name].capacity or 0 if gauge.what == "room" else 0


def effects(
    transition: Transition, gauges: Collection[Gauge]
) -> tuple[dict[Gauge, int], dict[Gauge, int]]:
    """What a firing's start and its end add to those of the counters that are in ``gauges``."""
    start, end = {Gauge("servers", transition.name): -1}, {Gauge("servers", transition.name): 1}
    inputs = fixed_arcs(transition, "inputs")
    for place, weight in inputs.items():
        start[Gauge("tokens", place)] = -weight
        start[Gauge("absence", place)] = start[Gauge("room", place)] = weight
    for place, weight in fixed_arcs(transition, "outputs").items():
        start[Gauge("room", place)] = inputs.get(place, 0) - weight
        end[Gauge("tokens", place)], end[Gauge("absence", place)] = weight, -weight
    return (
        {gauge: amount for gauge, amount in start.items() if amount and gauge in gauges},
        {gauge: amount for gauge, amount in end.items() if gauge in gauges},
    )


def combined(first: Mapping[Gauge, int], second: Mapping[Gauge, int]) -> dict[Gauge, int]:
    """The sum of two effects."""
    total = dict(first)
    for gauge, amount in second.items():
        total[gauge] = total.get(gauge, 0) + amount
    return {gauge: amount for gauge, amount in total.items() if amount}


@dataclass
class Branch:
    """A node of the tree. Children are keyed by their first condition or a transition's name."""

    conditions: list[Condition] = field(default_factory=list)
    children: dict[Condition | str, Branch] = field(default_factory=dict)
    transition: Transition | None = None

    def marker(self, what: str) -> Condition | None:
        """The ``queue`` or ``age`` that this node stands for, if any."""
        return next((item for item in self.conditions if item[0].what == what), None)

    def absorb_only_children(self) -> None:
        """Shorten a chain to one node, as far as each node keeps at most one rule for its rank."""
        while len(self.children) == 1 and not self.marker("queue"):
            (child,) = self.children.values()
            if child.marker("age") and self.marker("age"):
                return
            self.conditions += child.conditions
            self.children, self.transition = child.children, child.transition


def aged_places(net: Net, transition: Transition, pools: Collection[str]) -> list[str]:
    """The places whose tokens give a transition its rank in a queue."""
    held = [place for place in transition.inputs if net.places[place].holds]
    return [place for place in held if place not in pools] or held


def condition_tree(
    net: Net,
    transitions: Iterable[Transition],
    needed: Mapping[str, Mapping[Gauge, int]],
    ranked_by_choice: Collection[str],
) -> Branch:
    """Arrange the transitions so that those which share a condition share its node.

    A member of a queue gets its rank from its places' first tokens, unless ``ranked_by_choice``.
    """
    paths, pools = [], set(net.resources)
    for transition in transitions:
        path = list(needed[transition.name].items())
        if transition.queue and transition.name not in ranked_by_choice:
            path += [(Gauge("age", place), 0) for place in aged_places(net, transition, pools)]
        paths.append((transition, path))
    sharing = Counter(condition for _, path in paths for condition in path)
    root = Branch()
    for transition, path in paths:
        path.sort(key=lambda condition: (-sharing[condition], condition))
        if transition.queue:
            path.insert(0, (Gauge("queue", transition.queue), transition.priority))
        node = root
        while path and (sharing[path[0]] > 1 or path[0][0].what in ("queue", "age")):
            condition = path.pop(0)
            node = node.children.get(condition) or node.children.setdefault(
                condition, Branch([condition])
            )
        node.children[transition.name] = Branch(path, transition=transition)
    return root
