"""A goal in its simplest form, and in the places of a smaller net."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from petri.properties.inquiry.conditions import (
    AllOf,
    AnyOf,
    AtMost,
    Condition,
    Deadlock,
    Enabled,
    linear,
    needs_deadlock,
)
from petri.properties.inquiry.indexed import IndexedNet

TRUE, FALSE = AllOf(()), AnyOf(())


def spelt_out(goal: Condition, net: IndexedNet) -> Condition:
    """In inequalities, apart from a deadlock that the whole goal needs."""
    if isinstance(goal, AllOf) and needs_deadlock(goal):
        return AllOf(tuple(spelt_out(part, net) for part in goal.parts))
    return goal if goal == Deadlock() else linear(goal, net)


def atoms(goal: Condition) -> Iterator[AtMost]:
    """The inequalities in a goal."""
    if isinstance(goal, AtMost):
        yield goal
    elif isinstance(goal, AllOf | AnyOf):
        for part in goal.parts:
            yield from atoms(part)


def rewritten(goal: Condition, change: Callable[[AtMost], Condition]) -> Condition:
    """The goal with each inequality changed, and with what is then true or false folded away."""
    if isinstance(goal, Enabled | Deadlock):
        return goal
    if isinstance(goal, AtMost):
        return change(goal)
    parts: dict[Condition, None] = {}
    for part in (rewritten(part, change) for part in goal.parts):
        if isinstance(part, type(goal)):
            parts |= dict.fromkeys(part.parts)
        elif part in (TRUE, FALSE):
            return part
        else:
            parts[part] = None
    return next(iter(parts)) if len(parts) == 1 else type(goal)(tuple(parts))


def within(atom: AtMost, ranges: Mapping[int, tuple[int, int]]) -> Condition:
    """An inequality, given the least and the most that some places hold."""
    terms, bound = [], atom.bound
    least: float = 0
    most: float = 0
    for place, weight in atom.terms:
        low, high = ranges.get(place, (0, float("inf")))
        if low == high:
            bound -= weight * low
        else:
            terms.append((place, weight))
            least += weight * (low if weight > 0 else high)
            most += weight * (high if weight > 0 else low)
    return TRUE if most <= bound else FALSE if least > bound else AtMost(tuple(terms), bound)
