"""Periods as people write them: daily, on days of the week, or between dates."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

from petri._support.errors import InputError, suggest

DAY = 1440
WEEK = 7 * DAY

_DAY_NAMES = (
    "mon monday пн понеділок понедельник lun lundi",
    "tue tues tuesday вт вівторок вторник mar mardi",
    "wed wednesday ср середа среда mer mercredi",
    "thu thur thurs thursday чт четвер четверг jeu jeudi",
    "fri friday пт п'ятниця пятница ven vendredi",
    "sat saturday сб субота суббота sam samedi",
    "sun sunday нд вс неділя воскресенье dim dimanche",
)
_DAYS = {name: n for n, names in enumerate(_DAY_NAMES) for name in (str(n + 1), *names.split())}
_CLOCK = r"\d{1,2}[:h]\d\d(?::\d\d)?"
_DATE = r"\d{4}-\d\d?-\d\d?|\d\d?\.\d\d?\.\d{4}"
_DATED = re.compile(rf"({_DATE})(?:[ t,]+({_CLOCK}))?(?:-(?:({_DATE})[ t,]*)?({_CLOCK})?)?")
_ACROSS_DAYS = re.compile(rf"([^ ,-]+) ({_CLOCK})-([^ ,-]+) ({_CLOCK})")
_ON_DAYS = re.compile(rf"(?:([^:]+?)[ ,]+)?({_CLOCK})-({_CLOCK})")
_FORMS = '"08:00-20:00", "Mon 05:00-13:00", "Sat-Sun 00:00-24:00" or "2026-12-24 08:00-12:00"'


@dataclass(frozen=True)
class Period:
    """The minutes from ``begin`` up to ``end``, which come again after ``every`` minutes.

    They count from a Monday's midnight. A dated period has no ``every``, and counts as
    `minute_of` does.
    """

    begin: float
    end: float
    every: int | None = None


def minute_of(moment: datetime) -> float:
    """The minutes since the calendar's first midnight, which began a Monday."""
    return (moment.toordinal() - 1) * DAY + moment.hour * 60 + moment.minute + moment.second / 60


@lru_cache(maxsize=4096)
def parse_periods(text: str) -> tuple[Period, ...]:
    """The periods in a text, where ``;`` parts them. A blank, ``0`` or ``-`` means none.

    >>> parse_periods("20:00-08:00")
    (Period(begin=1200, end=1920, every=1440),)
    >>> parse_periods("(2,05:00-13:00)") == parse_periods("Tue 05:00-13:00")
    True
    """
    plain = re.sub(r"[ \t]*(?:[-‐‑–—−]|\.\.|\bto\b)[ \t]*", "-", text.casefold().replace("’", "'"))
    found: list[Period] = []
    for part in re.split(r"[;\n]|(?<=\))[ ,]*(?=\()|(?<=:\d\d),(?=.*:.*-)", plain):
        part = " ".join(part.split()).strip("() ")
        if part not in ("", "0", "-"):
            try:
                found += _periods(part)
            except ValueError as error:
                cause = str(error) or f"Write it as {_FORMS}."
                raise InputError(f'cannot read the period "{text[:80]}". {cause}') from None
    return tuple(found)


def clock_minutes(text: str) -> float:
    """A time of day, from 00:00 to 24:00, in minutes."""
    if re.fullmatch(_CLOCK, text.strip()):
        hours, minutes, seconds, *_ = map(int, [*re.split("[:h]", text), "0"])
        total = hours * 60 + minutes + (seconds / 60 if seconds else 0)
        if max(minutes, seconds) < 60 and total <= DAY:
            return total
    raise InputError(f'"{text[:40]}" is not a time of day from 00:00 to 24:00.')


def _periods(text: str) -> list[Period]:
    if match := _DATED.fullmatch(text):
        return [_dated(*match.groups())]
    if match := _ACROSS_DAYS.fullmatch(text):
        begin, end = (_day(match[n]) * DAY + clock_minutes(match[n + 1]) for n in (1, 3))
        return [Period(begin, end + WEEK * (end <= begin), WEEK)]
    days, begin, end = text, 0, DAY
    if match := _ON_DAYS.fullmatch(text):
        days, begin, end = match[1], clock_minutes(match[2]), clock_minutes(match[3])
        end += DAY * (end <= begin)
    elif not re.fullmatch(r"[^\d:]+", text):
        raise ValueError
    if days in (None, "daily"):
        return [Period(begin, end, DAY)]
    return [Period(day * DAY + begin, day * DAY + end, WEEK) for day in _days(days)]


def _days(text: str) -> list[int]:
    found: set[int] = set()
    for item in re.split(r"[, ]+", text):
        first, _, last = item.partition("-")
        begin, end = _day(first), _day(last or first)
        found |= {(begin + n) % 7 for n in range((end - begin) % 7 + 1)}
    return sorted(found)


def _day(word: str) -> int:
    if (day := _DAYS.get(word.rstrip("."))) is None:
        hint = suggest(word, (names.split()[0].title() for names in _DAY_NAMES))
        raise ValueError(f'"{word}" is not a day of the week.{hint or f" Write {_FORMS}."}')
    return day


def _dated(first: str, opens: str | None, last: str | None, closes: str | None) -> Period:
    begin = _midnight(first) + clock_minutes(opens or "00:00")
    end = _midnight(last or first) + clock_minutes(closes or "24:00")
    if end <= begin and last:
        raise ValueError("It ends before it begins.")
    return Period(begin, end + DAY * (end <= begin))


def _midnight(text: str) -> int:
    numbers = [int(part) for part in re.split(r"[-.]", text)]
    try:
        return (date(*(numbers if "-" in text else reversed(numbers))).toordinal() - 1) * DAY
    except ValueError:
        raise ValueError(f"There is no date {text}.") from None
