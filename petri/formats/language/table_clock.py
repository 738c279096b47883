"""The one clock on which all the tables of a net are read."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta

from petri._support.errors import InputError
from petri.formats.tables.numerals import CellError
from petri.formats.tables.stamps import DAY, to_stamp
from petri.model.net import MINUTES


class EarlierDay(Exception):
    """A table begins before those that were read so far, so the expansion must start again."""


class Clock:
    """``start`` is time 0: the net's own if ``fixed``, else the earliest midnight met so far.

    ``meet`` is told of each day.
    """

    def __init__(self, meet: Callable[[date], None] = lambda day: None) -> None:
        self.start: datetime | None = None
        self.fixed = self._was_asked = False
        self._meet = meet

    def start_so_far(self) -> datetime | None:
        """The start, for work whose result depends on whether there is one yet."""
        self._was_asked = True
        return self.start

    @property
    def depends_on_order(self) -> bool:
        """Whether a value might differ, had it been worked out before or after some date."""
        return self._was_asked and self.start is not None and not self.fixed

    @property
    def offset(self) -> float:
        """The minutes from the first day's midnight to time 0."""
        start = self.start
        return start.hour * 60 + start.minute + start.second / 60 if start else 0

    def midnight(self, day: date) -> float:
        """The minutes from time 0 to the start of a day."""
        self._meet(day)
        if self.start is None or (day < self.start.date() and not self.fixed):
            known, self.start = self.start, datetime.combine(day, time())
            if known:
                raise EarlierDay
        return (day - self.start.date()).days * DAY - self.offset

    def shown(self, minutes: float) -> str:
        """A time as its user would write it."""
        if self.start is None:
            return "{:02}:{:02}".format(*divmod(round(minutes), 60))
        moment = self.start + timedelta(minutes=minutes)
        return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def written_date(text: str, order: str | None) -> datetime | None:
    """A date, perhaps with a time, as written in a net file. `None` for any other text."""
    try:
        stamp = to_stamp(text).in_order(order)
    except CellError as error:
        if re.match(r"\s*[0-9]+([-./])[0-9]+\1[0-9]{2,4}(?![0-9.])", text):
            raise InputError(f'"{text}" {error}') from None
        return None
    if stamp.day and stamp.other_day and stamp.day != stamp.other_day:
        raise InputError(
            f'"{text}" may have its day or its month first. Write {stamp.day}, '
            'or add "dates: day_first".'
        )
    if (day := stamp.day or stamp.other_day) is None:
        return None
    if day.year == 4:
        raise InputError(f'"{text}" needs its year.')
    return datetime.combine(day, time()) + timedelta(minutes=stamp.minutes)


def clock_time(text: str, unit: str | None) -> float | None:
    """``05:18`` or ``29:18:30`` in the net's unit of time, or `None` for any other text."""
    match = re.fullmatch(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?", text.strip())
    if match is None:
        return None
    return in_unit(int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) / 60, unit)


def in_unit(minutes: float, unit: str | None) -> float:
    """Minutes in the net's unit of time."""
    if unit is None:
        raise InputError('clock times need the net to have a "time_unit".')
    return minutes / MINUTES[unit]
