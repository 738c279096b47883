"""What can be wrong with shifts, failures, closures and rates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from datetime import datetime

from petri._support.errors import InputError, Problem
from petri.model.nodes import Place, Transition
from petri.model.time import calendars

#: The most units, in all pools together, that fail one by one.
MOST_FAILING = 10_000

_NO_UNIT = 'goes by the clock, so the net needs a "time_unit", such as min.'


def calendar_problems(
    places: Mapping[str, Place],
    transitions: Mapping[str, Transition],
    start: datetime | None,
    unit: float | None,
) -> Iterator[Problem]:
    """Everything that is wrong, each with the node's origin. ``unit`` is in minutes."""
    nodes: list[Place | Transition] = [*places.values(), *transitions.values()]
    for node in nodes:
        if isinstance(node, Place):
            noun, faults = "place", _place_faults(node, start, unit)
        else:
            noun, faults = "transition", _transition_faults(node, start, unit)
        try:
            yield from (Problem(f'{noun} "{node.name}" {fault}', node.origin) for fault in faults)
        except InputError as error:
            yield Problem(f'{noun} "{node.name}": {error}', node.origin)
    failing = [place for place in places.values() if place.failures]
    if sum(place.tokens for place in failing) > MOST_FAILING:
        yield Problem(f"at most {MOST_FAILING:,} units can have failures.", failing[0].origin)


def _place_faults(place: Place, start: datetime | None, unit: float | None) -> Iterator[str]:
    if place.shifts and unit is None:
        yield _NO_UNIT
    elif place.shifts and unit:
        calendars.shift_calendar(place.shifts, start, unit)
    if (place.shifts or place.failures) and (place.listed or place.resource is False):
        yield "has shifts or failures, which only a pool of like units can have."
    if place.units and len(place.units) < place.tokens:
        yield f"names {len(place.units)} units, but has {place.tokens} at its busiest."
    if len(set(place.units)) < len(place.units):
        yield "gives two units one name."
    if failures := place.failures:
        for name, time in (("between", failures.between), ("repair", failures.repair)):
            if time.formula or time.lowest < 0:
                yield f'has failures whose "{name}" is {time}; it must be a duration, 0 or more.'
        if failures.between.is_zero:
            yield 'has failures with no time "between" them.'


def _transition_faults(
    transition: Transition, start: datetime | None, unit: float | None
) -> Iterator[str]:
    if transition.at_closing not in ("finish", "pause", "avoid"):
        yield f'has at_closing "{transition.at_closing}"; it must be finish, pause or avoid.'
    if transition.rate and transition.timetable is not None:
        yield 'has both a "rate" and a "timetable". Give each a transition of its own.'
    if not all(isinstance(n, int | float) and 0 <= n < math.inf for n in transition.rate.values()):
        yield "has a rate that is not a number, 0 or more."
    elif unit is None:
        yield from [_NO_UNIT] if transition.closed or transition.rate else []
    else:
        if transition.rate:
            calendars.rate_calendar(transition.rate, start, unit)
        if transition.closed:
            calendar = calendars.closure_calendar(transition.closed, start, unit)
            if all(calendar.lasting_levels):
                yield 'is closed at all times. To leave it out, give it an "if" or a weight of 0.'
