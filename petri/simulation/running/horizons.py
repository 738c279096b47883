"""How long to run a net that does not say so itself."""

from __future__ import annotations

import math
from collections.abc import Iterator

from petri.model.expressions.durations import Duration
from petri.model.expressions.token_formulas import Formula
from petri.model.expressions.token_values import as_value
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


def last_one_off_time(net: Net) -> float:
    """The last slot, dated period or due time, and then the longest wait of a token that came then.

    Times that are drawn or worked out are known only to a run, which shows them as still to come.
    """
    arcs = [arc for t in net.transitions.values() for arc in t.arcs.get("inputs", {}).values()]
    dues = [time for arc in arcs for time in _stated_times(net, arc.due)]
    waits = [time for arc in arcs for time in _stated_times(net, arc.after)]
    waits += [time for arc in arcs for time in _stated_times(net, arc.timeout)]
    return max([last_fixed_time(net), *dues]) + max([0.0, *waits])


def _stated_times(net: Net, time: object) -> list[float]:
    """A number itself, or the numbers that kinds and tables give to an attribute."""
    values = [time]
    if isinstance(time, Formula) and time.sign == ".":
        kind, name = time.parts
        values = [token.get(name) for holder, token in net._cargo.listed if holder == kind]
        values += net.kinds[kind].attributes.get(name, ()) if kind in net.kinds else ()
    numbers = (as_value(value) if isinstance(value, str) else value for value in values)
    return [float(n) for n in numbers if isinstance(n, int | float) and n < NEVER]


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
