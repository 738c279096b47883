"""A column of times as minutes: which day each one falls on."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from petri.formats.tables.numerals import CellError, Habits, is_number, to_number
from petri.formats.tables.stamps import (
    DAY,
    FIRST_MONDAY,
    SERIAL_DAYS,
    Stamp,
    following_weekday,
    from_serial,
    has_clock,
    to_clock,
)

#: A clock that goes back by at least this has passed midnight.
WRAP = 12 * 60
#: A clock that goes back by at most this belongs to a row out of order.
DISORDER = 6 * 60

#: Told the index of a row and what is wrong, or doubtful, in its cell.
Complain = Callable[[int, str], None]

_DOUBT = (
    "may be on the next day, or the rows may be out of order. Sort the rows by time, add dates, "
    "write the next day's 01:10 as 25:10, or, if all are on one day, add #times=of_day to the "
    "file's name."
)
_WHICH = "Write the column with colons, as 05:18, or add #times=clock or #times=minutes to the "
_WHICH += "file's name."


class Times(NamedTuple):
    """Minutes by row, counted from the midnight that starts the day with ordinal ``first_day``.

    ``plain`` numbers count from time 0, and not from a midnight.
    """

    minutes: dict[int, float]
    first_day: int | None = None
    plain: bool = False


@dataclass
class TimeReader:
    """``dates`` and ``times`` are the user's choices, as in a `Request`."""

    habits: Habits
    complain: Complain
    warn: Complain
    dates: str | None = None
    times: str | None = None

    def read(
        self, cells: dict[int, Any], days_of: Callable[[dict[int, float]], dict[int, Stamp]] | None
    ) -> Times:
        """``days_of`` finds the days of clock times. Without it, a doubtful clock stands."""
        stamps, numbers = {}, {}
        stamp_of = lru_cache(typed=True)(lambda cell: to_clock(cell).in_order(self.dates))
        for row, cell in cells.items():
            try:
                if is_number(cell):
                    numbers[row] = to_number(cell, self.habits)
                else:
                    stamps[row] = stamp_of(cell)
            except CellError as error:
                self.complain(row, str(error))
        if numbers:
            if (meant := self._as_stamps(numbers, cells)) is None:
                return Times(self._minutes(numbers, cells, bool(stamps)), plain=True)
            stamps = dict(sorted((stamps | meant).items()))
        if self.times == "of_day" and not any(stamp.is_dated for stamp in stamps.values()):
            return Times({row: stamp.minutes for row, stamp in stamps.items()})
        before = 0
        for row, stamp in stamps.items():
            if stamp.day and stamp.day.year == 1:  # a weekday, written with the time
                before = following_weekday(stamp.day.weekday(), before)
                stamps[row] = Stamp(stamp.minutes, day := FIRST_MONDAY + timedelta(before), day)
        clocks = {row: stamp.minutes for row, stamp in stamps.items()}
        if any(stamp.is_dated for stamp in stamps.values()):
            if days_of and not any(clocks.values()) and not any(map(has_clock, cells.values())):
                self.warn(next(iter(stamps)), "has no time of day: all are read as midnights.")
        elif days_of and stamps:
            days = days_of(clocks)
            stamps |= {row: day._replace(minutes=clocks[row]) for row, day in days.items()}
        if any(stamp.is_dated for stamp in stamps.values()):
            return self.dated(stamps)
        return Times(self._unwrapped(clocks, strict=days_of is not None))

    def _as_stamps(self, numbers: dict[int, Any], cells: dict[int, Any]) -> dict[int, Stamp] | None:
        """Numbers that are not minutes: a spreadsheet's own times, or clocks without a colon."""
        values, texts = list(numbers.values()), [str(cells[row]) for row in numbers]
        if self.times == "minutes":
            return None
        if all(SERIAL_DAYS[0] <= value < SERIAL_DAYS[1] for value in values):
            return {row: from_serial(value) for row, value in numbers.items()}
        if _are_day_fractions(values):
            return {row: Stamp(round(value * DAY * 60) / 60) for row, value in numbers.items()}
        padded = all(re.fullmatch(r"[0-2]?\d[0-5]\d", text) for text in texts)
        if self.times != "clock" and not (padded and any(re.match(r"0\d{3}", t) for t in texts)):
            return None
        factor, stamps = 100 if max(values) < 100 and not padded else 1, {}
        for row, value in numbers.items():
            hours, minutes = divmod(round(value * factor, 6), 100)
            if value < 0 or minutes > 59 or minutes % 1:
                self.complain(row, "is not a time that a clock shows.")
            stamps[row] = Stamp(hours * 60 + minutes)
        return stamps

    def _minutes(
        self, numbers: dict[int, Any], cells: dict[int, Any], among_clocks: bool
    ) -> dict[int, float]:
        for row, value in numbers.items():
            if among_clocks:
                self.complain(row, "is a bare number among times. Write it as 05:18.")
            elif value < 0:
                self.complain(row, "is before the start of the first day.")
        values, texts = list(numbers.values()), [str(cells[row]) for row in numbers]
        if among_clocks or self.times == "minutes" or min(values) < 0:
            return numbers
        hundredths = {round(value % 1 * 100, 6) for value in values}
        dotted = max(values) < 48 and all(part < 60 and part % 1 == 0 for part in hundredths)
        typed = all(re.fullmatch(r"[0-2]?\d[.,][0-5]\d", text) for text in texts)
        typed |= any(re.fullmatch(r"0\d([.,]?\d\d)", text) for text in texts)
        first = next(iter(numbers))
        if typed or (dotted and hundredths - {0, 50}):
            self.complain(first, f"may be minutes or a time of day. {_WHICH}")
        elif 0 < max(values) < 1:
            self.complain(first, f"may be minutes or a part of a day. {_WHICH}")
        elif 0 < max(values) <= 24 and len(set(values)) > 1:
            self.warn(first, f"is read as minutes, but may be hours. {_WHICH}")
        elif all(100 <= v < 2400 and v % 100 < 60 for v in values) and any(v % 30 for v in values):
            self.warn(first, f"is read as minutes, but may be a time without its colon. {_WHICH}")
        return numbers

    def _unwrapped(self, clocks: dict[int, float], strict: bool) -> dict[int, float]:
        """Count a new day each time that the clock passes midnight."""
        steps = {row: a - b for (_, a), (row, b) in pairwise(clocks.items()) if b < a}
        if any(minutes > DAY for minutes in clocks.values()):
            backs = [row for row, back in steps.items() if WRAP <= back <= DAY - clocks[row]]
            if backs and strict:
                self.complain(backs[0], _DOUBT)
            return clocks
        if all(back <= DISORDER for back in steps.values()):
            return clocks
        doubtful = [row for row, back in steps.items() if back < WRAP]
        day, counted, day_of = 0, {}, dict[float, int]()
        for row, minutes in clocks.items():
            day += row in steps
            counted[row] = minutes + day * DAY
            if day_of.setdefault(minutes, day) != day:  # the same train again, or the next day's?
                doubtful.append(row)
        if doubtful and strict:
            self.complain(min(doubtful), _DOUBT)
        elif strict:
            self._warn_of_many_days(list(steps))
        return clocks if doubtful else counted

    def _warn_of_many_days(self, wraps: list[int]) -> None:
        if len(wraps) > 1:
            self.warn(
                wraps[1],
                f"has no date, and the clock goes back {len(wraps)} times, so the rows are spread "
                f"over {len(wraps) + 1} days. If they are not in the order of time, sort them or "
                "add dates.",
            )

    def dated(self, stamps: dict[int, Stamp]) -> Times:
        """Times of which the first has a date."""
        if not stamps:
            return Times({})
        dated = {row: stamp for row, stamp in stamps.items() if stamp.is_dated}
        if (first := next(iter(stamps))) not in dated:
            self.complain(first, "has no date, though later rows have. Add its date.")
            return Times({})
        days = {row: stamp.day for row, stamp in dated.items()}
        others = {row: stamp.other_day for row, stamp in dated.items()}
        readings = [
            self._counted(stamps, {row: day for row, day in some.items() if day})
            for some in ([days] if days == others else [days, others])
            if all(some.values())
        ]
        doubt = next((row for row, stamp in dated.items() if stamp.day != stamp.other_day), first)
        how = "Write 18.12.2026 or 2026-12-18, or add #dates=day_first or #dates=month_first to "
        if not readings or readings[0].minutes != readings[-1].minutes:
            self.complain(doubt, f"may have its day or its month first. {how}the file's name.")
        elif readings[0].first_day != readings[-1].first_day:
            self.warn(doubt, f"is read with its day before its month. {how}the file's name.")
        return readings[0] if readings else Times({})

    def _counted(self, stamps: dict[int, Stamp], days: dict[int, date]) -> Times:
        """A time without a date is on the day of the row above, or the next if the clock wraps."""
        ordinals = self._ordinals(days)
        zone = next((stamp.zone for stamp in stamps.values() if stamp.zone is not None), 0)
        first = min(ordinals.values())
        minutes, day, before, wraps = {}, first, 0.0, list[int]()
        for row, stamp in stamps.items():
            back = 0 if self.times == "of_day" else before - stamp.minutes
            if row in ordinals:
                self._warn_of_many_days(wraps)
                wraps = []
            elif DISORDER < back < WRAP or (back >= WRAP and before > DAY):
                self.complain(row, _DOUBT)
            elif back >= WRAP:
                wraps.append(row)
            day, before = ordinals.get(row, day + (back >= WRAP)), stamp.minutes
            shift = 0 if stamp.zone is None else zone - stamp.zone
            minutes[row] = (day - first) * DAY + stamp.minutes + shift
        self._warn_of_many_days(wraps)
        self._warn_of_strays(minutes, ordinals)
        if min(minutes.values()) < 0:  # another time zone has moved a time to the day before
            return Times({row: value + DAY for row, value in minutes.items()}, first - 1)
        return Times(minutes, first)

    def _warn_of_strays(self, minutes: dict[int, float], days: dict[int, int]) -> None:
        """A shift's date that was kept past midnight, and a slip in a month or a year."""
        backs = [(a, b) for a, b in pairwise(minutes) if minutes[b] < minutes[a]]
        if backs and all(
            days.get(a) == days.get(b) and minutes[a] - minutes[b] > WRAP for a, b in backs
        ):
            self.warn(backs[0][1], "is read on the date written, though it may be past midnight.")
        order = sorted(minutes, key=minutes.__getitem__)
        for position, (a, b) in enumerate(pairwise(order)):
            gap = minutes[b] - minutes[a]
            if gap > 25 * DAY and gap > 0.8 * (minutes[order[-1]] - minutes[order[0]]):
                stray = a if 2 * position < len(order) - 2 else b
                self.warn(
                    stray, f"is {gap / DAY:,.0f} days from the other rows. Is its date right?"
                )

    def _ordinals(self, days: dict[int, date]) -> dict[int, int]:
        bare = [row for row, day in days.items() if day.year == 4]
        months = {days[row].month for row in bare}
        if bare and (len(bare) < len(days) or {2, 3} <= months):
            self.complain(bare[0], "needs its year, as in 18.12.2026.")
        new_year = 366 if {12, 1} <= months and 6 not in months else 0
        return {row: day.toordinal() + new_year * (day.month < 6) for row, day in days.items()}


def _are_day_fractions(values: list[float]) -> bool:
    """Excel keeps 05:18 as 0.220833…, and shows that once the cell's format is lost."""
    on_seconds = all(
        0 <= value < 31 and abs(value * 86400 - round(value * 86400)) < 0.05 for value in values
    )
    return on_seconds and min(values) < 1 and any(value != round(value, 4) for value in values)
