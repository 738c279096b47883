"""The moments at which a step's calendars let it start, week after week.

Once the last dated period is over, closures and shifts repeat every week. So it is enough to look
at one such week. The best moments in it are those at which a calendar turns or a slot opens: if
any moment will do, so will the last of these before it.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence

from petri.model.expressions.durations import Duration
from petri.model.expressions.token_values import value_of
from petri.model.net import MINUTES
from petri.model.nodes import Timetable, Transition
from petri.model.time.calendars import Calendar, closure_calendar, rate_calendar, shift_calendar
from petri.model.time.periods import WEEK
from petri.model.time.shifts import shift_pools
from petri.model.workings.written import Written

#: Times that differ by this share are one instant. The engine forgives five times as much.
_ROUNDING = 2e-15
#: A moment counts only if the calendars stay as they are for so many minutes after it.
_BLINK = 1e-4
_MOST_SLOTS = 20_000


def shortfalls(written: Written, step: Transition) -> list[Mapping[str, int]]:
    """For each of the best moments: by how many units each pool is then below its peak.

    There is none if the calendars are not sure to let the step start again and again.
    """
    net = written.net
    unit = MINUTES.get(net.time_unit or "", 1.0)
    if step.rate and not any(rate_calendar(step.rate, net.start, unit).lasting_levels):
        return []
    # A slot or an arrival that does not lapse waits for the other calendars.
    table = step.timetable if step.timetable and step.timetable.lapse is not None else None
    if table and not table.every:
        return []
    used = [net.places[name] for name in sorted({*step.inputs, *step.reads})]
    shifts = {
        pool.name: shift_calendar(pool.shifts, net.start, unit) for pool in used if pool.shifts
    }
    if not shifts and not step.closed:
        return [{}]
    closure = closure_calendar(step.closed, net.start, unit)

    week = WEEK / unit
    begin = max(calendar.times[-1] for calendar in (closure, *shifts.values()))
    begin = max([begin, *(slot.time for slot in (table.slots if table else ()))])
    closed = _Levels(closure, begin, week)
    on_duty = {name: _Levels(calendar, begin, week) for name, calendar in shifts.items()}
    turns = sorted({time for levels in (closed, *on_duty.values()) for time in levels.times})
    # What stays so for a week stays so for ever.
    lasts = min(longest_firing(written, step), week) if step.at_closing == "avoid" else 0
    blink = _BLINK / unit
    lasts, must_stay = max(lasts, blink), shift_pools(net.places, step)

    needed = {name: _most_needed(written, step, name) for name in shifts}
    found = set()
    for moment in _in_slots(table, turns, week) if table else turns:
        if moment <= begin + 2 * week and not any(closed.during(moment, lasts)):
            fewest = {
                name: min(levels.during(moment, lasts if name in must_stay else blink))
                for name, levels in on_duty.items()
            }
            if all(fewest[name] >= needed[name] for name in shifts):
                found.add(tuple(net.places[name].tokens - int(fewest[name]) for name in shifts))
    best = [short for short in sorted(found) if not any(_is_better(x, short) for x in found)]
    return [{name: n for name, n in zip(shifts, short, strict=True) if n} for short in best]


def _most_needed(written: Written, step: Transition, pool: str) -> int:
    """The shift itself must have so many: units that a step has added to the pool do not count."""
    weights = (way.weights for way in written.ways(step.name))
    return max((w[side].get(pool, 0) for w in weights for side in ("inputs", "reads")), default=0)


def longest_firing(written: Written, step: Transition) -> float:
    """A duration is drawn once, so a single one that fits no opening would wait for ever."""
    if step.duration.formula is None:
        return highest(step.duration)
    values = [value_of(step.duration.formula, way.known) for way in written.ways(step.name)]
    return max((value if isinstance(value, float) else math.inf for value in values), default=0)


def highest(duration: Duration) -> float:
    """No draw of a duration without a formula is larger than this."""
    total = duration.constant
    for term in duration.terms:
        if term.kind in ("empirical", "histogram"):
            total += term.scale * max(term.table[0])
        elif term.kind in ("uniform", "triangular"):
            total += term.scale * term.args[-1]
        else:
            return math.inf
    return total


class _Levels:
    """A calendar from ``begin`` on: a week of slots, one until they lapse, and one to work."""

    def __init__(self, calendar: Calendar, begin: float, week: float) -> None:
        spans = list(calendar.spans(begin, begin + 4 * week))
        self.times = [since for since, _, _ in spans]
        self.levels = [level for _, _, level in spans]

    def during(self, moment: float, length: float) -> Sequence[float]:
        """The levels from a moment on. A firing may end just as the calendar turns."""
        first = bisect_right(self.times, moment * (1 + _ROUNDING)) - 1
        end = bisect_left(self.times, (moment + length) * (1 - _ROUNDING))
        return self.levels[first : max(end, first + 1)]


def _in_slots(table: Timetable, turns: Sequence[float], week: float) -> Iterator[float]:
    """The moments at which a slot is open, if those are the same every week."""
    every, lapse = table.every or math.inf, table.lapse or 0
    if lapse >= min(every, week):  # some slot is open at every time of the week
        yield from turns
        return
    rounds = round(week / every)
    if abs(rounds * every - week) > _ROUNDING * week or rounds * len(table.slots) > _MOST_SLOTS:
        return
    for slot in table.slots:
        skipped = math.floor((turns[0] - slot.time) / every) + 1
        for number in range(skipped, skipped + rounds):
            opens = slot.time + number * every
            yield max(opens, turns[0])
            yield from turns[bisect_right(turns, opens) : bisect_left(turns, opens + lapse)]


def _is_better(one: Sequence[int], other: Sequence[int]) -> bool:
    return one != other and all(a <= b for a, b in zip(one, other, strict=True))
