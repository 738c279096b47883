"""Conditions on a marking. Negation is pushed to the leaves, so there is no ``Not`` node."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from petri.model.questions import Question
from petri.properties.inquiry.indexed import IndexedNet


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


def numbered(question: Question, net: IndexedNet) -> Condition:
    """The condition that a parsed question asks for."""
    match question:
        case ("at_most", weights, bound):
            terms = sorted((net.place_number[name], weight) for name, weight in weights.items())
            return AtMost(tuple(terms), bound) if terms else AllOf(()) if bound >= 0 else AnyOf(())
        case ("enabled", name):
            return Enabled(net.transition_number[name])
        case ("deadlock",):
            return Deadlock()
        case ("not", part):
            return negated(numbered(part, net))
    parts = tuple(numbered(part, net) for part in question[1:])
    return AllOf(parts) if question[0] == "and" else AnyOf(parts)


def needs_deadlock(condition: Condition) -> bool:
    """Whether the condition plainly holds in dead markings only."""
    if isinstance(condition, AllOf):
        return any(map(needs_deadlock, condition.parts))
    return condition == Deadlock()


def has_cases(condition: Condition) -> bool:
    """Whether the condition is more than some inequalities that must all hold."""
    if isinstance(condition, AllOf):
        return any(map(has_cases, condition.parts))
    return not (
        isinstance(condition, AtMost) or (isinstance(condition, Enabled) and condition.wanted)
    )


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
