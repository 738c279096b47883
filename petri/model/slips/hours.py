"""Calendars, timetables and rates that leave a transition no moment at which to start.

Times here are in minutes. Each calendar gives the spans in which it lets the transition start, and
these are followed until all have settled and gone through their common period.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from petri.model.conservation import most_tokens
from petri.model.nodes import Timetable, Transition
from petri.model.slips.counts import fixed_weight, least_needed, least_taken
from petri.model.slips.slip import Entry, Slip, cannot_start, key_of, strands_work
from petri.model.time.calendars import Calendar, closure_calendar, rate_calendar, shift_calendar
from petri.model.time.periods import WEEK
from petri.model.time.shifts import shift_pools

if TYPE_CHECKING:
    from petri.model.net import Net

#: From a time, until just before another.
Span = tuple[float, float]

#: A moment at which a firing may start is a span of this length. It also forgives rounding.
_INSTANT = 1e-6
#: Slots that take more rounds to fall on the same times of the week again are not followed.
_MOST_ROUNDS = 2000


class _Gate(NamedTuple):
    """A calendar that lets a transition start while its level is from ``low`` to ``high``."""

    calendar: Calendar
    low: float
    high: float
    words: str
    entry: Entry
    #: Whether a firing must also end before the level leaves that range.
    must_end: bool = False

    def spans(self, horizon: float) -> Iterator[Span]:
        """Each longest stretch in the range that begins by the horizon."""
        begin = None
        for time, level in self.calendar.steps():
            is_open = self.low <= level <= self.high
            if begin is not None and not is_open:
                yield begin, time
                begin = None
            if time > horizon + (0 if begin is None else WEEK):
                break
            if begin is None and is_open:
                begin = time
        if begin is not None:  # it has outlasted every turn of the calendar
            yield begin, math.inf

    def starts(self, horizon: float, minutes: float) -> Iterator[Span]:
        """When it lets a firing of this length start."""
        for begin, end in self.spans(horizon):
            yield begin, end - minutes + _INSTANT if self.must_end and minutes else end


def minutes_in_unit(net: Net) -> float:
    """The length of the net's unit of time."""
    from petri.model.net import MINUTES

    return MINUTES[net.time_unit or "min"]


def never_in_hours(net: Net, step: Transition) -> Slip | None:
    """The reason, in its times, why a transition cannot start."""
    if step.timetable and not step.timetable.slots:
        why = 'its "timetable" has no times. Give it some, or leave the transition out with "if".'
        return _without_times(net, step, "timetable", why)
    if net.is_plain:
        return None
    if step.rate and not any(rate_calendar(step.rate, net.start, 1).levels):
        why = 'its "rate" is 0 at all times. Raise it, or leave the transition out with "if".'
        return _without_times(net, step, "rate", why)
    gates = list(_gates(net, step))
    if not gates or _can_start(net, step, gates, step.duration.lowest):
        return None
    if any(_may_outgrow_its_shifts(net, name) for name in (*step.inputs, *step.reads)):
        return None
    if len(gates) == 1 and not step.closed and not _lapses(step):
        why = f"at no time is it true that {gates[0].words}. Change the shifts."
    elif step.closed and not fits_an_opening(net, step, step.duration.lowest):
        why = f"it {too_long(net, step, step.duration.lowest)}"
        return cannot_start(step, ("duration",), why)
    else:
        needs = [gate.words for gate in gates]
        if _lapses(step):
            needs.append("a slot has come and not lapsed")
        why = f"at no time is it true both that {' and that '.join(needs)}. Change the hours."
    keys = ("timetable",) if _lapses(step) else ("closed",) if step.closed else ("in",)
    is_off = any(not any(gate.calendar.levels) for gate in gates if gate.low)
    rests_on = [gate.entry for gate in gates] if is_off and not strands_work(net, step) else []
    return cannot_start(step, keys, why, rests_on)


def _without_times(net: Net, step: Transition, key: str, why: str) -> Slip:
    """An empty table or a rate of 0 is a way to switch traffic off, unless work waits for it."""
    return cannot_start(step, (key,), why, [] if strands_work(net, step) else [key_of(step, key)])


def fits_an_opening(net: Net, step: Transition, duration: float) -> bool:
    """Whether its ``at_closing`` ever lets a firing of this length start."""
    if not step.closed or step.at_closing != "avoid":
        return True
    return duration * minutes_in_unit(net) <= _longest_opening(net, step) + _INSTANT


def too_long(net: Net, step: Transition, duration: float) -> str:
    """The words for a duration that does not fit."""
    longest = _longest_opening(net, step) / minutes_in_unit(net)
    return (
        f"takes {duration:.10g} or more, is open for at most {longest:.10g} at a time, and has "
        '"at_closing: avoid". Shorten the duration or the closures, or write "pause".'
    )


def _closure(net: Net, step: Transition) -> _Gate:
    calendar = closure_calendar(step.closed, net.start, 1)
    words = "it is open for long enough" if step.at_closing == "avoid" else "it is open"
    return _Gate(calendar, 0, 0, words, key_of(step, "closed"), step.at_closing == "avoid")


def _longest_opening(net: Net, step: Transition) -> float:
    gate = _closure(net, step)
    return max((end - begin for begin, end in gate.spans(gate.calendar.times[-1])), default=0)


def _gates(net: Net, step: Transition) -> Iterator[_Gate]:
    """No more units of a pool are free than are on duty."""
    if step.closed:
        yield _closure(net, step)
    for name in {**step.inputs, **step.reads}:
        shifts, needed = net.places[name].shifts, least_needed(step, name)
        if shifts and needed:
            words, entry = f'"{name}" has {needed} on duty', ("places", name, "shifts")
            must_end = step.at_closing == "avoid" and name in shift_pools(net.places, step)
            must_end = must_end and least_taken(step, name)[0] == needed
            if must_end:
                words += " for long enough"
            calendar = shift_calendar(shifts, net.start, 1)
            yield _Gate(calendar, needed, math.inf, words, entry, must_end)
    for name in step.inhibits:
        place, bar = net.places[name], fixed_weight(step, "inhibits", name)
        if place.shifts and bar and not (place.failures or net._roles.takers[name]):
            words, entry = f'"{name}" has fewer than {bar} on duty', ("places", name, "shifts")
            yield _Gate(shift_calendar(place.shifts, net.start, 1), 0, bar - 1, words, entry)


def _may_outgrow_its_shifts(net: Net, name: str) -> bool:
    """Tokens that a pool gets beyond its own are free at any hour."""
    return bool(net.places[name].shifts) and most_tokens(net, name) != net.places[name].tokens


def _lapses(step: Transition) -> bool:
    """A slot that does not lapse waits, as an arrival by a rate does, so its time is no bar."""
    return step.timetable is not None and step.timetable.lapse is not None


def _can_start(net: Net, step: Transition, gates: list[_Gate], duration: float) -> bool:
    """`False` only if that is certain."""
    unit, period = minutes_in_unit(net), float(WEEK)
    settled = max(gate.calendar.times[-1] for gate in gates)
    times = step.timetable if _lapses(step) else None
    if times:
        settled = max(settled, times.slots[-1].time * unit)
        if times.every:
            rounds = (Fraction(WEEK) / Fraction(f"{times.every * unit:.12g}")).numerator
            if rounds > _MOST_ROUNDS:
                return True
            period = max(period, rounds * times.every * unit)
    horizon = settled + 2 * period
    spans: list[Iterable[Span]] = [gate.starts(horizon, duration * unit) for gate in gates]
    if times:
        spans.append(_slots(times, unit, horizon))
    return _have_a_common_moment(spans)


def _slots(times: Timetable, unit: float, horizon: float) -> Iterator[Span]:
    """When each slot can be used, in order."""
    every, lapse = (times.every or 0) * unit, (times.lapse or 0) * unit

    def rounds(first: float) -> Iterator[float]:
        count = math.floor((horizon - first) / every) + 1 if every else 1
        return (round(first + number * every, 7) for number in range(count))

    for time in heapq.merge(*(rounds(slot.time * unit) for slot in times.slots)):
        yield time, time + lapse + _INSTANT


def _have_a_common_moment(series: list[Iterable[Span]]) -> bool:
    """Each series is in order. The span that ends first can meet no later one of the others."""
    sources = [iter(spans) for spans in series]
    try:
        current = [next(source) for source in sources]
        while True:
            first = min(range(len(current)), key=lambda index: current[index][1])
            if max(begin for begin, _ in current) < current[first][1]:
                return True
            current[first] = next(sources[first])
    except StopIteration:
        return False
