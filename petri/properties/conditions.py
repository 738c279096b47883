"""Conditions on a marking. Negation is pushed to the leaves, so there is no ``Not`` node."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from petri.properties.indexed import IndexedNet


@dataclass(frozen=True)
class AtMost:
    """``sum(weight * m[place] for place, weight in terms) <= bound``. Weights may be negative."""

    terms: tuple[tuple[int, int], ...]
    bound: int


@dataclass(frozen=True)
class Enabled:
    """The transition can fire or, if ``wanted`` is false, cannot."""

    transition: int
    wanted: bool = True


@dataclass(frozen=True)
class Deadlock:
    """No transition can fire or, if ``wanted`` is false, some can."""

    wanted: bool = True


@dataclass(frozen=True)
class AllOf:
    """Every part holds. With no parts it is true."""

    parts: tuple[Condition, ...]


@dataclass(frozen=True)
class AnyOf:
    """Some part holds. With no parts it is false."""

    parts: tuple[Condition, ...]


Condition = AtMost | Enabled | Deadlock | AllOf | AnyOf

#: A condition made of linear atoms alone, all the way down.
Linear = AtMost | AllOf | AnyOf


def at_least(place: int, tokens: int) -> AtMost:
    """``m[place] >= tokens``."""
    return AtMost(((place, -1),), -tokens)


def at_most(place: int, tokens: int) -> AtMost:
    """``m[place] <= tokens``."""
    return AtMost(((place, 1),), tokens)


def jam(pending: Iterable[int]) -> Condition:
    """A deadlock with a token in one of these places."""
    return AllOf((Deadlock(), AtMost(tuple((place, -1) for place in sorted(pending)), -1)))


def negated(condition: Condition) -> Condition:
    """The opposite condition."""
    match condition:
        case AtMost(terms, bound):
            return AtMost(tuple((place, -weight) for place, weight in terms), -bound - 1)
        case Enabled(transition, wanted):
            return Enabled(transition, not wanted)
        case Deadlock(wanted):
            return Deadlock(not wanted)
    parts = tuple(map(negated, condition.parts))
    return AnyOf(parts) if isinstance(condition, AllOf) else AllOf(parts)


def linear(condition: Condition, net: IndexedNet) -> Linear:
    """The same condition with `Enabled` and `Deadlock` spelt out in linear atoms."""
    match condition:
        case AtMost():
            return condition
        case Enabled(t, wanted):
            guard = [at_least(*arc) for arc in net.needs[t].items()]
            guard += [at_most(*arc) for arc in net.allows[t].items()]
            return AllOf(tuple(guard)) if wanted else AnyOf(tuple(map(negated, guard)))
        case Deadlock(wanted):
            each = tuple(linear(Enabled(t, not wanted), net) for t in range(len(net.transitions)))
            return AllOf(each) if wanted else AnyOf(each)
    return type(condition)(tuple(linear(part, net) for part in condition.parts))


def holds(condition: Condition, net: IndexedNet, marking: Sequence[int]) -> bool:
    """Whether ``marking`` meets the condition."""
    match condition:
        case AtMost(terms, bound):
            return sum(weight * marking[place] for place, weight in terms) <= bound
        case Enabled(transition, wanted):
            return net.is_enabled(marking, transition) == wanted
        case Deadlock(wanted):
            return any(net.is_enabled(marking, t) for t in range(len(net.transitions))) != wanted
    join = all if isinstance(condition, AllOf) else any
    return join(holds(part, net, marking) for part in condition.parts)
