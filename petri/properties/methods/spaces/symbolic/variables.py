"""What the levels of a decision diagram stand for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from petri._support.errors import LimitError
from petri.properties.algebra.semiflows.listing import minimal_semiflows
from petri.properties.algebra.semiflows.system import System
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.findings import Pairs
from petri.properties.inquiry.indexed import IndexedNet, Sparse
from petri.properties.methods.spaces.scaled import Box, Scaled, reversed_rules

_NEVER = (1, 0)
_MOST_MOVED = 24


def choices(
    net: IndexedNet, counts: Iterable[Sparse], pairs: Pairs | None, dead: Collection[int]
) -> Iterator[Variables]:
    """One or two ways to group the places, the more promising first.

    The units come from ``counts``, which are weighted token counts that no firing raises, and from
    the invariants; or else from the ``pairs``, which find more but are more easily misled.
    """
    flows, complete = minimal_semiflows(net.changes, Budget(0.5), 2 * len(net.places))
    groupings = [_units(net, [*flows, *counts])]
    if pairs and len(threads := _threads(net, pairs, dead)) < len(groupings[0]):
        groupings.insert(len(threads) > 0.75 * len(groupings[0]), threads)
    if not complete or not flows:
        try:
            flows = System(net.changes, Budget(0.5)).kernel()
        except LimitError:
            flows = []
    return (Variables(net, members, flows, dead) for members in groupings)


class Variables:
    """Variable ``v`` covers the places ``members[v]``.

    A lone place has its `Scaled` value. Places that share at most one token form a unit, whose
    value says which of them has it, from 1 up, or is 0. ``laws`` are groups of variables that one
    of the invariants ``flows`` ties.
    """

    def __init__(
        self,
        net: IndexedNet,
        members: list[list[int]],
        flows: Iterable[Sparse],
        dead: Collection[int],
    ) -> None:
        self.net, self._scaled, self.members = net, Scaled(net), members
        self._of = {p: (v, i) for v, unit in enumerate(self.members) for i, p in enumerate(unit, 1)}
        self.initial = self.values(net.initial)
        never: tuple[Box, dict[int, int]] = ({0: _NEVER}, {})
        forward = [never if t in dead else self._rule(t) for t in range(len(net.transitions))]
        self.rules = forward, reversed_rules(forward)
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


def _threads(net: IndexedNet, pairs: Pairs, dead: Collection[int]) -> list[list[int]]:
    """Units that follow a token from place to place, by the plainest transitions first."""
    free = {p for p, step in enumerate(net.stride) if step == 1 and not net.limited_by[p]}
    rivals = {p: pairs.beside(p) for p in free if pairs.markable[p]}
    rivals = {p: bits for p, bits in rivals.items() if not bits >> p & 1}
    links: Counter[tuple[int, int]] = Counter()
    for t, effect in enumerate(net.effect):
        moved = [(p, amount) for p, amount in effect.items() if p in rivals]
        if t not in dead and len(moved) <= _MOST_MOVED:
            for (p, taken), (q, given) in combinations(moved, 2):
                links[p, q] += (taken != given) * _MOST_MOVED**4 // len(effect) ** 4
    unit, held = {p: [p] for p in rivals}, {p: 1 << p for p in rivals}
    for (p, q), strength in links.most_common():
        p, q = sorted((unit[p][0], unit[q][0]), key=lambda first: -len(unit[first]))
        if strength and p != q and not rivals[p] & held[q]:
            rivals[p], held[p] = rivals[p] | rivals[q], held[p] | held[q]
            unit[p] += unit[q]
            unit |= dict.fromkeys(unit[q], unit[p])
    empty = sorted(p for p in free if not pairs.markable[p])
    units = [sorted(places) for p, places in unit.items() if places[0] == p] + [empty] * bool(empty)
    taken_in = {*rivals, *empty}
    return sorted(units + [[p] for p in range(len(net.places)) if p not in taken_in])
