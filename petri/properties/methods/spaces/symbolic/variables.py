"""What the levels of a decision diagram stand for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from petri._support.errors import LimitError
from petri.properties.algebra.semiflows.listing import minimal_semiflows
from petri.properties.algebra.semiflows.system import System
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.findings import Inquiry, Pairs
from petri.properties.inquiry.indexed import IndexedNet, Sparse
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.scaled import Box, Rule, Scaled

_NEVER: Rule = {0: (1, 0)}, {}
_MOST_MOVED = 24


def choices(inquiry: Inquiry) -> Work[Iterator[Variables]]:
    """One or two ways to group the places, the more promising first.

    The units come from weighted token counts that no firing raises, as in the known bounds and the
    invariants; or else from the pairs, which find more but are more easily misled.
    """
    net, pairs, dead = inquiry.net, inquiry.pairs, set(inquiry.dead)
    proofs = (proof for _, proof in inquiry.bound_proofs.values() if "weights" in proof)
    named = {id(proof): proof["weights"] for proof in proofs}.values()
    counts = [{net.place_number[p]: w for p, w in count.items()} for count in named]
    seconds = min(0.5, inquiry.budget.seconds / 40)
    flows, complete = minimal_semiflows(net.class_changes, Budget(seconds), 2 * len(net.places))
    yield
    groupings = [_units(net, [*flows, *counts])]
    if pairs and len(threads := _threads(net, pairs, dead)) < len(groupings[0]):
        groupings.insert(len(threads) > 0.75 * len(groupings[0]), threads)
    yield
    if not complete or not flows:
        try:
            flows = System(net.class_changes, Budget(seconds)).kernel()
        except LimitError:
            flows = []
    yield
    return (Variables(net, members, flows, dead) for members in groupings)


class Variables:
    """Variable ``v`` covers the places ``members[v]``.

    A lone place has its `Scaled` value. Places that share at most one token form a unit, whose
    value says which of them has it, from 1 up, or is 0. ``laws`` are groups of variables that one
    of the invariants ``flows`` ties. ``rules`` has one for each transition, and ``moves`` the
    distinct ones that change something.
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
        self.rules = [_NEVER if t in dead else self._rule(t) for t in range(len(net.transitions))]
        distinct = {
            (*guard.items(), *change.items()): (guard, change) for guard, change in self.rules
        }
        self.moves = [rule for rule in distinct.values() if rule[1]]
        laws = {tuple(sorted({self._of[p][0] for p in flow})) for flow in flows}
        self.laws = sorted((law for law in laws if len(law) > 1), key=len)[: len(self.members)]

    def _rule(self, transition: int) -> Rule:
        net, scaled, of = self.net, self._scaled, self._of
        needs, allows, effect = (
            net.needs[transition],
            net.allows[transition],
            net.effect[transition],
        )
        guard, change, after = Box(), dict[int, int](), dict[int, int]()
        for place in {**needs, **allows, **effect}:
            (variable, value), least = of[place], needs.get(place, 0)
            if len(self.members[variable]) == 1:
                guard[variable] = scaled.range(place, least, allows.get(place))
                change[variable] = effect.get(place, 0) // scaled.stride[place]
                continue
            old, left = guard.setdefault(variable, (0, 0))[0], least + effect.get(place, 0)
            if least + bool(old) > 1 or left + (variable in after) > 1:
                return _NEVER
            if least:
                guard[variable] = value, value
            if left:
                after[variable] = value
            change[variable] = after.get(variable, 0) - guard[variable][0]
        return dict(sorted(guard.items())), {v: n for v, n in sorted(change.items()) if n}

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
    for group in net.effect_classes:
        effect, alive = net.effect[group[0]], sum(t not in dead for t in group)
        moved = [p for p in effect if p in rivals]
        if alive and 0 < len(moved) <= _MOST_MOVED:
            strength = alive * (_MOST_MOVED**4 // len(effect) ** 4)
            for p, q in combinations(moved, 2):
                if effect[p] != effect[q]:
                    links[p, q] += strength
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
