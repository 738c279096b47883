"""Dropping the firings that a witness does not need."""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence

from petri.properties.inquiry.conditions import (
    AllOf,
    AnyOf,
    AtMost,
    Condition,
    Deadlock,
    Enabled,
    holds,
    linear,
)
from petri.properties.inquiry.indexed import IndexedNet

#: A longer run is left as it is, since shortening it would take seconds.
_LONGEST = 100_000


def shortened(
    net: IndexedNet,
    trace: Sequence[int],
    goal: Condition | None = None,
    keep: Collection[int] = (),
) -> list[int]:
    """A part of ``trace`` that still meets ``goal`` and has the steps at the positions ``keep``.

    Going backwards, it tracks the range that each place must lie in for the steps kept so far,
    and drops a step if the marking before it lies in those ranges already.
    """
    if len(trace) > _LONGEST and not keep:
        return list(trace)
    trace = _without_cycles(net, trace) if not keep else trace
    marking = net.after(trace)
    low: dict[int, int] = {}
    high: dict[int, int] = {}
    pending = [goal] if goal else []
    while pending:
        part = pending.pop()
        if part == Deadlock():
            pending += (Enabled(t, False) for t in range(len(net.transitions)))
        elif (
            isinstance(part, Enabled) and not part.wanted and (short := _short(net, part, marking))
        ):
            high[short[0]] = min(high.get(short[0], short[1] - 1), short[1] - 1)
        elif isinstance(part, Enabled | Deadlock):
            pending.append(linear(part, net))
        elif isinstance(part, AtMost):
            for place, weight in part.terms:
                most = part.bound // abs(weight) if len(part.terms) == 1 else None
                if weight > 0:
                    most = marking[place] if most is None else most
                    high[place] = min(high.get(place, most), most)
                else:
                    low[place] = max(low.get(place, 0), marking[place] if most is None else -most)
        elif isinstance(part, AllOf):
            pending += part.parts
        elif isinstance(part, AnyOf):
            pending.append(next(p for p in part.parts if holds(p, net, marking)))
    kept = []
    for position in reversed(range(len(trace))):
        transition, needed = trace[position], position in keep
        for place, amount in net.effect[transition].items():
            marking[place] = tokens = marking[place] - amount
            needed = needed or not low.get(place, 0) <= tokens <= high.get(place, tokens)
        if not needed:
            continue
        kept.append(transition)
        for place, amount in net.effect[transition].items():
            low[place] = low.get(place, 0) - amount
            if place in high:
                high[place] -= amount
        for place, least in net.needs[transition].items():
            low[place] = max(low.get(place, 0), least)
        for place, most in net.allows[transition].items():
            high[place] = min(high.get(place, most), most)
    return kept[::-1]


def _short(net: IndexedNet, part: Enabled, marking: Sequence[int]) -> tuple[int, int] | None:
    """A place and the tokens that a transition needs there, if it has fewer."""
    return next(
        (arc for arc in net.needs[part.transition].items() if marking[arc[0]] < arc[1]), None
    )


def _without_cycles(net: IndexedNet, trace: Sequence[int]) -> list[int]:
    """Cut out what lies between two visits to one marking, known by a sum with huge weights."""
    draw = random.Random(0)
    weights = [draw.getrandbits(128) for _ in net.places]
    codes = {t: sum(n * weights[p] for p, n in net.effect[t].items()) for t in set(trace)}
    kept: list[int] = []
    visited = {0: 0}  # in the order of the visits
    code = 0
    for transition in trace:
        code += codes[transition]
        kept.append(transition)
        first = visited.setdefault(code, len(kept))
        del kept[first:]
        while len(visited) > first + 1:
            visited.popitem()
    return kept
