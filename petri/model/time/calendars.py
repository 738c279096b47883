"""A number that changes by the clock: a pool's size, whether work is closed, a rate of arrivals."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, count

from petri._support.errors import InputError
from petri.model.time.periods import DAY, WEEK, Period, clock_minutes, minute_of, parse_periods

#: The most changes before a calendar begins to repeat.
LONGEST_CALENDAR = 500_000


@dataclass(frozen=True)
class Calendar:
    """``levels[i]`` holds from ``times[i]`` until the next time, and the first time is 0.

    If there is an ``every``, the steps from the one numbered ``loop`` on come again after it.
    """

    times: tuple[float, ...]
    levels: tuple[float, ...]
    loop: int = 0
    every: float | None = None

    def steps(self) -> Iterator[tuple[float, float]]:
        """Each time at which the level changes, with the new level; without end if it repeats."""
        steps = list(zip(self.times, self.levels, strict=True))
        yield from steps
        for turn in count(1) if self.every else ():
            yield from ((time + turn * (self.every or 0), n) for time, n in steps[self.loop :])

    def spans(self, begin: float, end: float) -> Iterator[tuple[float, float, float]]:
        """From when to when each level holds, between two times."""
        since, level = begin, self.levels[0]
        for time, following in self.steps():
            if time >= end:
                break
            if time > since:
                yield since, time, level
            since, level = max(time, begin), following
        if end > since:
            yield since, end, level

    @property
    def lasting_levels(self) -> tuple[float, ...]:
        """The levels that come again for ever."""
        return self.levels[self.loop :] if self.every else self.levels[-1:]


def shift_calendar(shifts: Mapping[str, float], start: datetime | None, unit: float) -> Calendar:
    """Overlapping periods add. ``unit`` is the minutes in the net's unit of time."""
    return _calendar(_amounts(shifts), _origin(start), unit, math.inf)


def closure_calendar(closed: Iterable[str], start: datetime | None, unit: float) -> Calendar:
    """The level is 1 within any of the periods, and else 0."""
    return _calendar(_amounts(dict.fromkeys(closed, 1)), _origin(start), unit, 1)


def rate_calendar(rate: Mapping[str, float], start: datetime | None, unit: float) -> Calendar:
    """Firings an hour. A key is a period, or a time of day from which it holds until the next."""
    return _calendar(rate_periods(rate), _origin(start), unit, math.inf)


def rate_periods(rate: Mapping[str, float]) -> tuple[tuple[Period, float], ...]:
    """The periods that a ``rate`` stands for."""
    clocks = [key for key in rate if not any(sign.isalpha() or sign in "-–—" for sign in key)]
    if not clocks:
        return _amounts(rate)
    steps = dict(sorted((clock_minutes(key) % DAY, rate[key]) for key in clocks))
    if len(steps) < len(rate):
        raise InputError("a rate has either different times of day or periods, not a mix.")
    begins = list(steps)
    ends = [*begins[1:], begins[0] + DAY]
    return tuple((Period(a, b, DAY), steps[a]) for a, b in zip(begins, ends, strict=True))


def peak(shifts: Mapping[str, int]) -> int:
    """The most that are ever on duty together."""
    amounts = _amounts(shifts)
    first = min((period.begin for period, _ in amounts if period.every is None), default=0)
    return int(max(_calendar(amounts, first // WEEK * WEEK, 1, math.inf).levels))


def _origin(start: datetime | None) -> float:
    return 0 if start is None else minute_of(start)


def _amounts(given: Mapping[str, float]) -> tuple[tuple[Period, float], ...]:
    return tuple((period, n) for text, n in given.items() for period in parse_periods(text))


@lru_cache(maxsize=256)
def _calendar(
    amounts: tuple[tuple[Period, float], ...], origin: float, unit: float, ceiling: float
) -> Calendar:
    every = max((period.every or 0 for period, _ in amounts), default=0)
    settled = max([0, *(period.end - origin for period, _ in amounts if period.every is None)])
    end = settled + 2 * every + 1
    if not origin and settled:
        raise InputError('a period with a date needs the net\'s "start", or a table with dates.')
    if sum(end / period.every for period, _ in amounts if period.every) > LONGEST_CALENDAR:
        raise InputError("a dated period lies too far from the start of the net.")
    changes: dict[float, Fraction] = defaultdict(Fraction, {0: Fraction()})
    for period, amount in amounts:
        begins = [period.begin - origin]
        if period.every:
            turns = range(-1, math.ceil(end / period.every) + 1)
            begins = [begins[0] % period.every + turn * period.every for turn in turns]
        for begin in begins:
            changes[max(begin, 0)] += Fraction(amount)
            changes[max(begin + (period.end - period.begin), 0)] -= Fraction(amount)
    times = sorted(time for time in changes if time < end)
    steps: list[tuple[float, float]] = []
    for time, level in zip(times, accumulate(changes[time] for time in times), strict=True):
        capped = min(float(level), ceiling)
        if not steps or steps[-1][1] != capped:
            steps.append((time, capped))
    loop = next((n for n, (time, _) in enumerate(steps) if time > settled), 0)
    if loop:
        steps = [step for step in steps if step[0] < steps[loop][0] + every - 1e-6]
    scaled, levels = tuple(time / unit for time, _ in steps), tuple(level for _, level in steps)
    return Calendar(scaled, levels, loop, every / unit if loop else None)


def working_back(calendar: Calendar, end: float, work: float) -> float:
    """The latest time from which so much work, paused while it is closed, is done by ``end``."""
    for begin, until, is_closed in reversed(list(calendar.spans(0, end))):
        if not is_closed and work <= until - begin:
            return until - work
        work -= 0 if is_closed else until - begin
    return min(end, 0) - work
