"""One cell as a clock time, a date or both."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from petri.formats.tables.numerals import CellError

DAY = 1440
#: Weekdays and numbered days, which have no date, are counted from here.
FIRST_MONDAY = date(1, 1, 1)
#: The numbers that a spreadsheet gives to the days of the years 2000 to 2099.
SERIAL_DAYS = (36_526, 73_051)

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
_NO_YEAR = re.compile(r"([0-9]{1,2})[-. ]*([^\W\d]{3,})")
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
_WEEKDAYS = {
    name: day
    for day, names in enumerate(
        (
            "mon monday пн понеділок понедельник lundi montag poniedziałek",
            "tue tues tuesday вт вівторок вторник mardi dienstag wtorek",
            "wed wednesday ср середа среда mercredi mittwoch środa",
            "thu thur thurs thursday чт четвер четверг jeudi donnerstag czwartek",
            "fri friday пт п'ятниця п’ятниця пятница vendredi freitag piątek",
            "sat saturday сб субота суббота samedi samstag sobota",
            "sun sunday нд вс неділя воскресенье dimanche sonntag niedziela",
        )
    )
    for name in names.split()
}
#: Clocks with something else for a colon: 05-18, 5h18, 5 год 18 хв.
_TYPED_CLOCK = re.compile(
    r"(?<![\d./:-])(\d\d?) ?(?:[-–;:]|h|год\.?|час\.?|[гч]\.?) ?(\d\d)"
    r"(?: ?(?:min|хв|мин|[мm])\.?)?$"
)
_PLAIN_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9])")
_LATER_DAY = re.compile(r"(.*:\d\d) ?\(?\+ ?(\d)\)?")


class MadeDate(date):
    """A date shown without its year or its day, as Excel makes one of a typed 05-18 or 5/40."""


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


def has_clock(cell: Any) -> bool:
    """Whether the cell shows a time of day, with or without a date."""
    if isinstance(cell, str):
        return ":" in cell and is_time(cell)
    return isinstance(cell, datetime | time | timedelta)


def weekday(cell: Any) -> int | None:
    """The day of the week that the cell names, from 0 for Monday."""
    return _WEEKDAYS.get(cell.lower().rstrip(".")) if isinstance(cell, str) else None


def following_weekday(day: int, before: int) -> int:
    """Days since the first Monday. After a weekend, Monday or Tuesday starts a new week."""
    weeks, last = divmod(before, 7)
    return day + 7 * (weeks + (last > 4 and day < 2))


def to_clock(cell: Any) -> Stamp:
    """Read a cell that is known to be a time, and so may be written more freely.

    >>> [to_clock(cell).minutes for cell in ("05-18", "5h18", "01:10 (+1)", "Tue 01:10")]
    [318.0, 318.0, 1510.0, 70.0]
    """
    if isinstance(cell, MadeDate):
        raise CellError(
            "is a date that the spreadsheet made of a time such as 05-18. Format the column as "
            "text and retype it as 05:18."
        )
    if not isinstance(cell, str) or len(cell) > 60:
        return to_stamp(cell)
    if plain := _PLAIN_CLOCK.fullmatch(cell):
        return Stamp(int(plain[1]) * 60.0 + int(plain[2]))
    text = _TYPED_CLOCK.sub(r"\1:\2", " ".join(cell.lower().split()))
    if later := _LATER_DAY.fullmatch(text):
        stamp = to_stamp(later[1])
        return stamp._replace(minutes=stamp.minutes + DAY * int(later[2]))
    word, _, rest = text.partition(" ")
    if (number := weekday(word.rstrip(","))) is not None:
        day = FIRST_MONDAY + timedelta(number)
        return stamp if (stamp := to_stamp(rest)).is_dated else Stamp(stamp.minutes, day, day)
    return to_stamp(text)


def from_serial(value: float) -> Stamp:
    """A date and time whose cell has lost its format."""
    day = _EXCEL_ZERO + timedelta(int(value) - 1)
    return Stamp(round(value % 1 * DAY * 60) / 60, day, day)


def to_day(cell: Any, order: str | None) -> Stamp:
    """A cell in a column of dates, in which the year may be left out."""
    text = f"{cell:.2f}" if isinstance(cell, float) and cell < 32 else str(cell)
    if re.fullmatch(r"\d{5}(\.\d*)?", text) and SERIAL_DAYS[0] <= float(text) < SERIAL_DAYS[1]:
        return from_serial(int(float(text)))
    if re.fullmatch(r"20\d{6}", text):
        cell = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    elif re.fullmatch(r"\d\d?[-./]\d\d\.?|\d\d?[- ][^\W\d]{3,}\.?", text):
        cell = f"{text} 0:00"
    elif weekday(text.partition(" ")[0].rstrip(",")) is not None:
        cell = text.partition(" ")[2]
    try:
        stamp = to_stamp(cell)
    except CellError:
        stamp = Stamp(0)
    if not stamp.is_dated:
        raise CellError("is not a date like 18.12.2026.")
    return stamp._replace(minutes=0).in_order(order)


def date_within(cell: Any) -> Stamp | None:
    """The one whole date that a cell names, as in "Arrivals of 18.12.2026", if it has no clock."""
    if isinstance(cell, date) and not (isinstance(cell, datetime) and cell.time() != time()):
        return to_stamp(cell)
    if not isinstance(cell, str) or len(cell) > 200 or _CLOCK.search(cell):
        return None
    found = re.findall(r"\d+[-./]\d+[-./]\d{2,4}|\d\d? [^\W\d]{3,} \d{4}", cell)
    return to_stamp(found[0]) if len(found) == 1 and is_time(found[0]) else None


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
    elif not needs_year and (match := _NO_YEAR.fullmatch(text)) and match[2][:3] in _MONTHS:
        days = (_date(None, str(_MONTHS[match[2][:3]]), match[1]),) * 2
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
