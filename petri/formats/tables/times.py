"""A column of times as minutes: which day each one falls on."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from petri.formats.tables.numerals import CellError, Habits, is_number, to_number
from petri.formats.tables.stamps import DAY, Stamp, to_stamp

#: A clock that goes back by at least this has passed midnight.
WRAP = 12 * 60
#: A clock that goes back by at most this belongs to a row out of order.
DISORDER = 6 * 60

_SERIAL_ZERO = date(1899, 12, 30)
_SERIAL_DAYS = (36_526, 73_051)  # the years 2000 to 2099

#: Told the index of a row and what is wrong with its cell.
Complain = Callable[[int, str], None]


class Times(NamedTuple):
    """Minutes by row, counted from the midnight that starts the day with ordinal ``first_day``."""

    minutes: dict[int, float]
    first_day: int | None = None
    #: Plain numbers, which count from time 0 and not from a midnight.
    plain: bool = False


def read_times(
    cells: dict[int, Any],
    dates: dict[int, Stamp],
    file: Habits,
    complain: Complain,
    strict: bool,
    order: str | None,
) -> Times:
    """``dates`` come from a column of their own. Unless ``strict``, a doubtful clock stands."""
    stamps, numbers = {}, {}
    for row, cell in cells.items():
        try:
            if is_number(cell):
                numbers[row] = to_number(cell, file)
            else:
                stamps[row] = to_stamp(cell).in_order(order)
        except CellError as error:
            complain(row, str(error))
    values = list(numbers.values())
    if numbers and all(_SERIAL_DAYS[0] <= value < _SERIAL_DAYS[1] for value in numbers.values()):
        stamps |= {row: _serial(value) for row, value in numbers.items()}
    elif numbers and (
        _are_day_fractions(values) or (dates and 0 <= min(values) <= max(values) < 1)
    ):
        stamps |= {row: Stamp(round(value * DAY * 60) / 60) for row, value in numbers.items()}
    elif numbers:
        return Times(_plain_minutes(numbers, cells, bool(stamps), complain), plain=True)
    stamps = dict(sorted(stamps.items()))
    if not any(stamp.is_dated for stamp in stamps.values()):
        stamps |= {
            row: dates[row]._replace(minutes=stamps[row].minutes) for row in stamps.keys() & dates
        }
    if any(stamp.is_dated for stamp in stamps.values()):
        return _dated(stamps, complain)
    clocks = {row: stamp.minutes for row, stamp in stamps.items()}
    return Times(_unwrapped(clocks, complain if strict else lambda row, cause: None))


def to_day(cell: Any, order: str | None) -> Stamp:
    """A cell in a column of dates, in which the year may be left out."""
    if type(cell) in (int, float) and _SERIAL_DAYS[0] <= cell < _SERIAL_DAYS[1]:
        return _serial(int(cell))
    if re.fullmatch(r"[3-7][0-9]{4}", text := str(cell)):
        return _serial(int(text))
    if re.fullmatch(r"20[0-9]{6}", text):
        cell = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    try:
        stamp = to_stamp(f"{text} 0:00" if re.fullmatch(r"\d\d?[-./]\d\d\.?", text) else cell)
    except CellError:
        stamp = Stamp(0)
    if not stamp.is_dated:
        raise CellError("is not a date like 18.12.2026.")
    return stamp._replace(minutes=0).in_order(order)


def read_dates(days: dict[int, Stamp], complain: Complain) -> Times:
    """The midnights of a column of dates."""
    return _dated(days, complain) if days else Times({})


def _serial(value: float) -> Stamp:
    day = _SERIAL_ZERO + timedelta(int(value))
    return Stamp(round(value % 1 * DAY * 60) / 60, day, day)


def _are_day_fractions(values: list[float]) -> bool:
    """Excel keeps 05:18 as 0.220833…, and shows that once the cell's format is lost."""
    on_seconds = all(
        0 <= value < 31 and abs(value * 86400 - round(value * 86400)) < 0.05 for value in values
    )
    return on_seconds and min(values) < 1 and any(value != round(value, 4) for value in values)


def _plain_minutes(
    numbers: dict[int, Any], cells: dict[int, Any], among_clocks: bool, complain: Complain
) -> dict[int, float]:
    texts = [str(cells[row]) for row in numbers]
    as_clock = all(re.fullmatch(r"[0-2]?\d[.,][0-5]\d", text) for text in texts)
    as_clock |= any(re.fullmatch(r"0\d([.,]?\d\d)", text) for text in texts)
    as_days = 0 < max(numbers.values()) < 1
    for row, value in numbers.items():
        if among_clocks:
            complain(row, "is a bare number among times. Write it as 05:18.")
        elif value < 0:
            complain(row, "is before the start of the first day.")
        elif as_clock or as_days:
            other = "a time of day" if as_clock else "a part of a day"
            complain(row, f"may be minutes or {other}. Write the column with colons, as 05:18.")
            break
    return numbers


def _unwrapped(clocks: dict[int, float], complain: Complain) -> dict[int, float]:
    """Count a new day each time that the clock passes midnight."""
    if any(minutes > DAY for minutes in clocks.values()):
        backs = [row for (_, a), (row, b) in pairwise(clocks.items()) if DAY >= a >= b + WRAP]
        if backs:
            complain(backs[0], _DOUBT)
        return clocks
    steps = {row: a - b for (_, a), (row, b) in pairwise(clocks.items()) if b < a}
    if all(back <= DISORDER for back in steps.values()):
        return clocks
    doubtful = [row for row, back in steps.items() if back < WRAP]
    day, counted, day_of = 0, {}, dict[float, int]()
    for row, minutes in clocks.items():
        day += row in steps
        counted[row] = minutes + day * DAY
        if day_of.setdefault(minutes, day) != day:  # the same train again, or the next day's?
            doubtful.append(row)
    if doubtful:
        complain(min(doubtful), _DOUBT)
    return clocks if doubtful else counted


_DOUBT = (
    "may be on the next day, or the rows may be out of order. Sort the rows by time, add dates, "
    "or write the next day's 01:10 as 25:10."
)


def _dated(stamps: dict[int, Stamp], complain: Complain) -> Times:
    dated = {row: stamp for row, stamp in stamps.items() if stamp.is_dated}
    if (first := next(iter(stamps))) not in dated:
        complain(first, "has no date, though later rows have. Add its date.")
        return Times({})
    readings = [
        _counted(stamps, {row: day for row, day in days.items() if day}, complain)
        for days in (
            {row: stamp.day for row, stamp in dated.items()},
            {row: stamp.other_day for row, stamp in dated.items()},
        )
        if all(days.values())
    ]
    if not readings or readings[0].minutes != readings[-1].minutes:
        row = next(row for row, stamp in dated.items() if stamp.day != stamp.other_day)
        complain(row, "may have its day or its month first. Write 18.12.2026 or 2026-12-18.")
    return readings[0] if readings else Times({})


def _counted(stamps: dict[int, Stamp], days: dict[int, date], complain: Complain) -> Times:
    """A time without a date is on the day of the row above, or the next if the clock wraps."""
    ordinals = _ordinals(days, complain)
    zone = next((stamp.zone for stamp in stamps.values() if stamp.zone is not None), 0)
    first = min(ordinals.values())
    minutes, day, before = {}, first, 0.0
    for row, stamp in stamps.items():
        back = before - stamp.minutes
        if row not in ordinals and DISORDER < back < WRAP:
            complain(row, _DOUBT)
        day, before = ordinals.get(row, day + (back >= WRAP)), stamp.minutes
        shift = 0 if stamp.zone is None else zone - stamp.zone
        minutes[row] = (day - first) * DAY + stamp.minutes + shift
    if min(minutes.values()) < 0:  # another time zone has moved the first time to the day before
        return Times({row: value + DAY for row, value in minutes.items()}, first - 1)
    return Times(minutes, first)


def _ordinals(days: dict[int, date], complain: Complain) -> dict[int, int]:
    bare = [row for row, day in days.items() if day.year == 4]
    months = {days[row].month for row in bare}
    if bare and (len(bare) < len(days) or {2, 3} <= months):
        complain(bare[0], "needs its year, as in 18.12.2026.")
    new_year = 366 if {12, 1} <= months and 6 not in months else 0
    return {row: day.toordinal() + new_year * (day.month < 6) for row, day in days.items()}
