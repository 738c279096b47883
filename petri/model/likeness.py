"""Whether two values are the same in every way, and whether two nodes differ only in figures."""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

from petri.model.expressions.durations import Duration
from petri.model.expressions.token_formulas import Formula
from petri.model.nodes import Place, Transition
from petri.model.trains.arcs import Arc
from petri.model.trains.kinds import Kind

#: The keys of an arc that say how many tokens it waits for, and how long.
ARC_FIGURES = ("min", "max", "timeout", "after", "due")


def is_same(one: Any, other: Any) -> bool:
    """Stricter than ``==``: types, the order of keys and the line of origin count too.

    >>> is_same((1, "a"), (1, "a")), is_same((1, "a"), (1.0, "a"))
    (True, False)
    """
    if one is other:
        return True
    kind = one.__class__
    if kind is not other.__class__:
        return False
    if kind is str or kind is int:
        return one == other
    if kind is float:
        return one == other and (one != 0 or str(one) == str(other))
    if isinstance(one, (tuple, list)):
        return len(one) == len(other) and all(map(is_same, one, other))
    if isinstance(one, dict):
        if list(one) != list(other) or not all(map(is_same, one.values(), other.values())):
            return False
    elif not _attributes(kind):
        return one == other
    return all(is_same(getattr(one, name), getattr(other, name)) for name in _attributes(kind))


@cache
def _attributes(kind: Any) -> tuple[str, ...]:
    if is_dataclass(kind):
        return tuple(item.name for item in fields(kind))
    return getattr(kind, "__slots__", ()) if issubclass(kind, dict) else ()


def is_alike(one: Place | Transition | Kind, other: Any) -> bool:
    """Whether only figures differ, on which nothing depends but the node itself.

    Those are its times, rates, calendars and shares, the limits of its batches, its capacity, and
    the number of its tokens if they are all one. To have none of something is not a figure.
    """
    if isinstance(one, Kind):
        return _same_but(one, other, "size", "attributes") and _values(one) == _values(other)
    if isinstance(one, Place):
        return (
            _same_but(one, other, "tokens", "capacity", "shifts", "failures", "units", "label")
            and _both_have(one, other, "tokens", "shifts", "failures", "units")
            and (one.capacity is None) == (other.capacity is None)
            and (one.tokens == other.tokens or not (one.holds or one.failures))
        )
    return (
        _same_but(one, other, "duration", "rate", "closed", "arcs", "label")
        and _both_have(one, other, "rate", "closed")
        and one.duration.is_zero == other.duration.is_zero
        and _same_form(one.duration, other.duration)
        and _same_form(one.arcs, other.arcs)
    )


def _values(kind: Kind) -> list[Any]:
    return [list(kind.size), *((key, *shares) for key, shares in kind.attributes.items())]


def _same_but(one: Any, other: Any, *figures: str) -> bool:
    names = (name for name in _attributes(one.__class__) if name not in figures)
    return all(is_same(getattr(one, name), getattr(other, name)) for name in names)


def _both_have(one: Any, other: Any, *names: str) -> bool:
    return all(bool(getattr(one, name)) == bool(getattr(other, name)) for name in names)


def _same_form(one: Any, other: Any) -> bool:
    """Whether they are the same but for numbers and distributions."""
    if type(one) in (int, float):
        return type(other) in (int, float)
    if type(one) is not type(other):
        return False
    if isinstance(one, Duration):
        return _same_form(one.formula, other.formula)
    if isinstance(one, Formula):
        is_like = one.sign == other.sign and len(one.parts) == len(other.parts)
        return is_like and all(map(_same_form, one.parts, other.parts))
    if isinstance(one, Arc):
        figures = ((getattr(one, name), getattr(other, name)) for name in ARC_FIGURES)
        return _same_but(one, other, *ARC_FIGURES) and all(_same_form(*two) for two in figures)
    if isinstance(one, dict):
        return list(one) == list(other) and all(map(_same_form, one.values(), other.values()))
    return is_same(one, other)
