"""One cell as a clock time, a date or both."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from petri.formats.tables.numerals import CellError

DAY = 1440

_CLOCK = re.compile(
    r"""(?<![0-9:])(?P<h>[0-9]{1,4}):(?P<m>[0-9]{2})(?::(?P<s>[0-9]{2}(?:[.,][0-9]+)?))?
    (?:\ ?(?P<half>[ap])\.?m\.?)?
    (?:\ ?(?:z|utc|(?P<zone>[-+][0-9]{2}):?(?P<zone_m>[0-9]{2})?))?(?![0-9:])""",
    re.VERBOSE,
)
_YEAR_FIRST = re.compile(r"([0-9]{4})([-./])([0-9]{1,2})\2([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-./])([0-9]{1,2})(?:\2([0-9]{4}|[0-9]{2}))?")
_DAY_NAME = re.compile(r"(?P<d>[0-9]{1,2})[-. ]*(?P<m>[^\W\d]{3,})[-., ]*(?P<y>[0-9]{4}|[0-9]{2})")
_NAME_DAY = re.compile(r"(?P<m>[^\W\d]{3,})[. ]+(?P<d>[0-9]{1,2}),? (?P<y>[0-9]{4})")
_MONTHS = {
    name: index % 12 + 1
    for index, name in enumerate(
        (
            *("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"),
            *("січ", "лют", "бер", "кві", "тра", "чер", "лип", "сер", "вер", "жов", "лис", "гру"),
            *("янв", "фев", "мар", "апр", "мая", "июн", "июл", "авг", "сен", "окт", "ноя", "дек"),
        )
    )
} | {"май": 5}
_EXCEL_ZERO = date(1899, 12, 31)


class Stamp(NamedTuple):
    """``minutes`` on the clock, and the day if one is given.

    ``day`` reads 01/02 with the day first and ``other_day`` with the month first; either is `None`
    if there is no such date. A date without a year has the year 4, a leap year.
    """

    minutes: float
    day: date | None = None
    other_day: date | None = None
    zone: int | None = None

    @property
    def is_dated(self) -> bool:
        """Whether a day is given."""
        return bool(self.day or self.other_day)

    def in_order(self, order: str | None) -> Stamp:
        """The stamp of a file that is known to be ``day_first`` or ``month_first``."""
        if order is None or not self.is_dated:
            return self
        if (day := self.day if order == "day_first" else self.other_day) is None:
            raise CellError(f"is not a date with its {order.replace('_', ' ')}.")
        return self._replace(day=day, other_day=day)


def is_time(cell: Any) -> bool:
    """Whether the cell is a clock time or a full date."""
    try:
        to_stamp(cell)
    except CellError:
        return False
    return True


def to_stamp(cell: Any) -> Stamp:
    """Read a cell that is not a plain number."""
    if isinstance(cell, timedelta) and cell >= timedelta():
        return Stamp(round(cell.total_seconds(), 2) / 60)
    if isinstance(cell, datetime | time):
        seconds = cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
        day = cell.date() if isinstance(cell, datetime) else None
        return _stamp(round(seconds, 2) / 60, day, day)
    if isinstance(cell, date):
        return _stamp(0, cell, cell)
    if not isinstance(cell, str) or len(cell) > 60:
        raise _not_a_time()
    text = " ".join(cell.lower().split())
    clock = _CLOCK.search(text)
    if clock is None:
        return _stamp(0, *_days(text, needs_year=True))
    rest = (text[: clock.start()].removesuffix("t") + text[clock.end() :]).strip(" ,")
    zone = clock["zone"] and int(clock["zone"]) * 60 + int(
        clock["zone"][0] + (clock["zone_m"] or "0")
    )
    if clock["zone"] and not rest:  # 05:18-06:00 is a span, not a time zone
        raise _not_a_time()
    days = _days(rest, needs_year=False) if rest else (None, None)
    return _stamp(_minutes(clock), *days)._replace(zone=int(zone or 0) if clock["zone"] else None)


def _stamp(minutes: float, day: date | None, other_day: date | None) -> Stamp:
    if day and day.year in (1899, 1900):  # how Excel shows 25:10 in a cell formatted as a date
        return Stamp(minutes + max(0, (day - _EXCEL_ZERO).days) * DAY)
    return Stamp(minutes, day, other_day)


def _not_a_time() -> CellError:
    return CellError("is not a time. Write 05:18, 25:10 or 18.12.2026 05:18.")


def _minutes(clock: re.Match[str]) -> float:
    hours, minutes = int(clock["h"]), int(clock["m"])
    seconds = float((clock["s"] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60 or (clock["half"] and not 1 <= hours <= 12):
        raise CellError("is not a time that a clock shows.")
    if clock["half"]:
        hours = hours % 12 + 12 * (clock["half"] == "p")
    return (hours * 3600 + minutes * 60 + seconds) / 60


def _days(text: str, needs_year: bool) -> tuple[date | None, date | None]:
    text = text.rstrip(". ").removesuffix("р").removesuffix("г").rstrip()
    if match := _YEAR_FIRST.fullmatch(text):
        days = (_date(match[1], match[3], match[4]),) * 2
    elif (match := _YEAR_LAST.fullmatch(text)) and (match[4] or not needs_year):
        day = _date(match[4], match[3], match[1])
        days = (day, day if match[2] == "." else _date(match[4], match[1], match[3]))
    elif (match := _DAY_NAME.fullmatch(text) or _NAME_DAY.fullmatch(text)) and (
        match["m"][:3] in _MONTHS
    ):
        days = (_date(match["y"], str(_MONTHS[match["m"][:3]]), match["d"]),) * 2
    else:
        raise _not_a_time()
    if not any(days):
        raise CellError("names a day that is not in the calendar.")
    return days[0], days[1]


def _date(year: str | None, month: str, day: str) -> date | None:
    try:
        return date(int(year) + 2000 * (len(year) == 2) if year else 4, int(month), int(day))
    except ValueError:
        return None
