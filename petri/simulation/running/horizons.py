"""How long to run a net that does not say so itself."""

from __future__ import annotations

import math
from collections.abc import Iterator

from petri.model.expressions.durations import Duration
from petri.model.net import MINUTES, Net
from petri.model.time.calendars import rate_calendar
from petri.model.time.periods import DAY
from petri.model.trains.arcs import NEVER
from petri.simulation.layout.arrays import layout_of
from petri.simulation.layout.rounds import periods_of, some_rounds

_DAYS = 30
#: A run covers so many rounds of the calendars, and so many of the longest delay.
_ROUNDS, _DELAYS = 4, 100


def usual_horizon(net: Net) -> float:
    """A month or more after the last fixed time: some rounds of the calendars, and many delays."""
    month = _DAYS * DAY / MINUTES[net.time_unit] if net.time_unit else 0
    delay = max((time for time in _delays(net) if 0 < time < NEVER), default=0)
    span = max(month, _ROUNDS * usual_round(net), _DELAYS * delay) or _DELAYS
    return whole_days(net, min(last_fixed_time(net) + span, NEVER))


def whole_days(net: Net, time: float) -> float:
    """A time rounded up to whole days, if the net has a unit."""
    if net.time_unit is None:
        return time
    day = DAY / MINUTES[net.time_unit]
    return math.ceil(time / day) * day


def periods(net: Net) -> list[float]:
    """The periods of all the calendars and timetables that repeat."""
    timetables = (t.timetable for t in net.transitions.values() if t.timetable)
    repeating = [timetable.every for timetable in timetables if timetable.every]
    return repeating + periods_of(layout_of(net).turns)


def usual_round(net: Net) -> float:
    """After how long the calendars repeat together, within reason, or any timetable does."""
    return max([some_rounds(periods_of(layout_of(net).turns)), *periods(net)])


def last_fixed_time(net: Net) -> float:
    """From this time on, timetables and calendars only repeat themselves."""
    timetables = (t.timetable for t in net.transitions.values() if t.timetable)
    times = [timetable.slots[-1].time for timetable in timetables if timetable.slots]
    return float(max([0, *times, *layout_of(net).arrays["scene"]["settled"]]))


def longest_repair(net: Net) -> float:
    """The longest mean time for which a unit is out of order."""
    failures = (place.failures for place in net.places.values() if place.failures)
    return max((failure.repair.mean for failure in failures), default=0.0)


def _delays(net: Net) -> Iterator[float]:
    """The mean of each delay that does not depend on the tokens."""
    yield longest_repair(net)
    for step in net.transitions.values():
        if not math.isnan(step.duration.mean):
            yield step.duration.mean
        if step.rate:
            fastest = max(rate_calendar(step.rate, net.start, 1).levels)
            yield 60 / MINUTES[net.time_unit or "min"] / fastest if fastest else 0
        for arc in step.arcs.get("inputs", {}).values():
            for wait in (arc.after, arc.timeout):
                if isinstance(wait, float | Duration):
                    yield wait if isinstance(wait, float) else wait.mean
