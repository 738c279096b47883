"""A net's markings in the smallest numbers that tell them apart, for the two compiled engines."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from petri.properties.inquiry.indexed import IndexedNet

#: For each place, the least and the most that it may hold.
Box = dict[int, tuple[int, int]]

#: A guard and a change.
Rule = tuple[Box, dict[int, int]]

NO_LIMIT = 2**62


class Scaled:
    """Place ``p`` holds ``base[p] + stride[p] * value`` tokens; a train of 35 wagons counts 1."""

    def __init__(self, net: IndexedNet) -> None:
        self.net = net
        self.stride = [stride or 1 for stride in net.stride]
        self.base = [m % k if k else m for m, k in zip(net.initial, net.stride, strict=True)]
        self.initial = self.values(net.initial)

    @cached_property
    def rules(self) -> tuple[list[Rule], list[Rule]]:
        """The guard and the change of each transition, and then what undoes each."""
        net, forward = self.net, []
        for needs, allows, effect in zip(net.needs, net.allows, net.effect, strict=True):
            places = sorted({*needs, *allows, *effect})
            guard = {p: self.range(p, needs.get(p, 0), allows.get(p)) for p in places}
            forward.append((guard, {p: n // self.stride[p] for p, n in effect.items()}))
        return forward, reversed_rules(forward)

    def range(self, place: int, least: int, most: int | None) -> tuple[int, int]:
        """The values at which a place holds so many tokens."""
        base, stride = self.base[place], self.stride[place]
        return max(0, -((base - least) // stride)), NO_LIMIT if most is None else (
            most - base
        ) // stride

    def values(self, marking: Sequence[int]) -> list[int]:
        """From tokens to values."""
        return [(m - b) // k for m, b, k in zip(marking, self.base, self.stride, strict=True)]

    def marking(self, values: Sequence[int]) -> list[int]:
        """From values to tokens."""
        return [b + k * int(v) for v, b, k in zip(values, self.base, self.stride, strict=True)]


def shifted(box: Box, change: dict[int, int]) -> Box:
    """Where the box lies after a change."""
    return {p: (low + change.get(p, 0), high + change.get(p, 0)) for p, (low, high) in box.items()}


def reversed_rules(rules: Sequence[Rule]) -> list[Rule]:
    """The rules that undo these."""
    return [(shifted(box, change), {p: -n for p, n in change.items()}) for box, change in rules]
