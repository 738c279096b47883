"""What the levels of a decision diagram stand for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from petri._support.errors import LimitError
from petri.properties.algebra.semiflows.listing import minimal_semiflows
from petri.properties.algebra.semiflows.system import System
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.indexed import IndexedNet, Sparse
from petri.properties.methods.spaces.scaled import Box, Scaled, reversed_rules

_NEVER = (1, 0)


class Variables:
    """Variable ``v`` covers the places ``members[v]``.

    A lone place has its `Scaled` value. Places that share at most one token form a unit, whose
    value says which of them has it, from 1 up, or is 0. ``counts`` are weighted token counts that
    no firing raises; they show the units. ``laws`` are groups of variables that an invariant ties.
    """

    def __init__(self, net: IndexedNet, counts: Iterable[Sparse] = ()) -> None:
        self.net, self._scaled = net, Scaled(net)
        flows, complete = minimal_semiflows(net.changes, Budget(0.5), 2 * len(net.places))
        self.members = _units(net, [*flows, *counts])
        self._of = {p: (v, i) for v, unit in enumerate(self.members) for i, p in enumerate(unit, 1)}
        self.initial = self.values(net.initial)
        forward = [self._rule(t) for t in range(len(net.transitions))]
        self.rules = forward, reversed_rules(forward)
        if not complete or not flows:
            try:
                flows = System(net.changes, Budget(0.5)).kernel()
            except LimitError:
                flows = []
        laws = {tuple(sorted({self._of[p][0] for p in flow})) for flow in flows}
        self.laws = sorted((law for law in laws if len(law) > 1), key=len)[: len(self.members)]

    def _rule(self, transition: int) -> tuple[Box, dict[int, int]]:
        guard, change = {}, {}
        plain_guard, plain_change = self._scaled.rules[0][transition]
        for variable in sorted({self._of[place][0] for place in plain_guard}):
            unit = self.members[variable]
            if len(unit) == 1:
                guard[variable], change[variable] = (
                    plain_guard[unit[0]],
                    plain_change.get(unit[0], 0),
                )
                continue
            before, after = (
                [(i, arcs[transition][p]) for i, p in enumerate(unit, 1) if p in arcs[transition]]
                for arcs in (self.net.needs, self.net.gives)
            )
            if any(sum(tokens for _, tokens in side) > 1 for side in (before, after)):
                guard[variable] = _NEVER
            else:
                old, new = (side[0][0] if side else 0 for side in (before, after))
                guard[variable], change[variable] = (old, old), new - old
        return guard, {variable: amount for variable, amount in change.items() if amount}

    def values(self, marking: Sequence[int]) -> list[int]:
        """From tokens to values."""
        plain = self._scaled.values(marking)
        return [sum(i * plain[p] for i, p in enumerate(unit, 1)) for unit in self.members]

    def tokens(self, variable: int, value: int) -> dict[int, int]:
        """What the variable's places hold, leaving out a unit's empty ones."""
        unit, scaled = self.members[variable], self._scaled
        if len(unit) > 1:
            return {unit[value - 1]: 1} if value else {}
        return {unit[0]: scaled.base[unit[0]] + scaled.stride[unit[0]] * value}

    def marking(self, values: Sequence[int]) -> list[int]:
        """From values to tokens."""
        held = {p: n for v, value in enumerate(values) for p, n in self.tokens(v, value).items()}
        return [held.get(place, 0) for place in range(len(self.net.places))]


def _units(net: IndexedNet, counts: Sequence[Sparse]) -> list[list[int]]:
    """Two places exclude each other if each weighs more than half of a count's total."""
    exclusive = []
    for weights in counts:
        total = sum(weight * net.initial[p] for p, weight in weights.items())
        if min(weights.values(), default=0) > 0:
            exclusive.append(sorted(p for p, weight in weights.items() if 2 * weight > total))
    free = {p for p, step in enumerate(net.stride) if step == 1 and not net.limited_by[p]}
    units = []
    for places in sorted(exclusive, key=len):
        if len(unit := [place for place in places if place in free]) > 1:
            units.append(unit)
            free.difference_update(unit)
    taken = {place for unit in units for place in unit}
    return sorted(units + [[place] for place in range(len(net.places)) if place not in taken])
