"""The wagons of one planning period: those of its trains, and those that are on hand."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, Location, Problem
from petri.formats.language.table_clock import written_date
from petri.formats.tables.books import Book
from petri.formats.tables.columns import Column
from petri.formats.tables.reader import read_from
from petri.formats.tables.request import Request, split_choices
from petri.formats.tables.rows import problem_at
from petri.model.expressions.operators import as_text
from petri.model.net import MINUTES, Net
from petri.model.time.periods import DAY
from petri.rail.dispatch.words import spellings

Row = Mapping[str, Any]
Source = str | os.PathLike[str] | Sequence[Row]

#: The traffic of so many minutes after the period is simulated too, as it takes the left-overs on.
FORECAST = DAY
#: No wagon comes back within so many minutes.
_SOONEST_RETURN = 12 * 60


@dataclass(frozen=True)
class Wagon:
    """One that is on hand has no ``train``, and its ``time`` is when it came onto its ``track``."""

    number: str
    berth: str
    load: str
    time: float
    row: Row
    train: str | None = None
    track: str = ""


class Traffic:
    """Times are minutes on the clock of the wagon list, which ``net`` has read."""

    def __init__(
        self, net: Net, on_hand: Source | None, start: str | float | None, hours: float
    ) -> None:
        self.net, self.unit = net, MINUTES[net.time_unit or "min"]
        self._listed = sorted(map(self._listed_wagon, rows_of(net, "wagon_list")), key=_time)
        if not self._listed:
            raise InputError("the wagon list has no wagons.")
        self._length = hours * 60
        self.begin = self._beginning(start)
        self.end = self.begin + self._length
        self.warnings: list[Problem] = []
        self.on_hand = sorted(map(self._standing, self._read(on_hand)), key=_time)
        self.arriving = [w for w in self._listed if self.begin <= w.time < self.end]
        self.later = [w for w in self._listed if w.time >= self.end]
        self.earlier = self._earlier()
        self.wagons = self.on_hand + self.arriving
        self._check()

    def _listed_wagon(self, row: Row) -> Wagon:
        number, train = as_text(row["wagon"]), as_text(row["train"])
        return Wagon(
            number, berth_of(row), row.get("load", ""), row["arrival"] * self.unit, row, train
        )

    def _standing(self, row: Row) -> Wagon:
        if "wagon" not in row:
            raise InputError('each row of the wagons on hand needs a "wagon" and a "berth".')
        number, load, track = (
            "" if row.get(key) is None else as_text(row[key]) for key in ("wagon", "load", "track")
        )
        since = self.begin - (row.get("waited_minutes") or 0)
        return Wagon(number, berth_of(row), load, since, row, track=track)

    def _beginning(self, start: str | float | None) -> float:
        first, zero = self._listed[0].time, self.net.start
        offset = zero.hour * 60 + zero.minute if zero else 0
        if start is None:
            return max((first + offset) // 60 * 60 - offset, 0)
        if match := re.fullmatch(r"([0-9]{1,5})(?::([0-5][0-9]))?", as_text(start).strip()):
            time = int(match[1]) * 60 + int(match[2] or 0) - offset
            days = max(math.floor((first - self._length - time) / DAY) + 1, 0)
            return time + days * DAY  # the first such time whose period is not over before the list
        if zero and (moment := written_date(as_text(start), "day_first")):
            return (moment - zero).total_seconds() / 60
        forms = "04:00, or 2026-12-18 04:00" if zero else "04:00, or 28:00 on the list's second day"
        raise InputError(f'the period\'s start must be a time like {forms}; not "{start}".')

    def _read(self, source: Source | None) -> Sequence[Row]:
        if not isinstance(source, str | os.PathLike):
            return source or ()
        berths = {berth_of(row) for name in ("berths", "plan") for row in rows_of(self.net, name)}
        columns = [
            Column("wagon", "text", (*spellings("wagon"), "№ вагона"), unique=True),
            Column(
                "berth", "text", (*spellings("berth"), "destination"), choices=(*sorted(berths),)
            ),
            Column("load", "text", (*spellings("load"), "load state"), default="", required=False),
            Column("track", "text", (*spellings("track"), "путь"), default="", required=False),
            Column(
                "waited_minutes", "number", spellings("waited"), required=False, limits=(0, 1e6)
            ),
        ]
        file, choices = split_choices(os.fspath(source))
        book, titles = Book(Path(file)), spellings("left")
        request = Request(columns, titles if book.find(titles) else (), optional=True)
        table = read_from(book, request.with_choices(choices))
        if not table.account.columns:
            cause = "is empty. If no wagons are on hand, leave it out, or keep its header."
            raise InputError(cause, Location(file))
        self.warnings += table.account.warnings
        return table.rows

    def _earlier(self) -> list[Wagon]:
        """The wagons of earlier trains, but for the last visit of those that are still here."""
        last = {wagon.number: wagon for wagon in self._listed if wagon.time < self.begin}
        here = {id(last.get(wagon.number)) for wagon in self.on_hand}
        return [w for w in self._listed if w.time < self.begin and id(w) not in here]

    def _check(self) -> None:
        soon = max(self.end, self.begin + _SOONEST_RETURN)
        coming = {w.number: w for w in (*self.later, *self.arriving) if w.time < soon}
        for wagon in self.on_hand:
            if listed := coming.get(wagon.number):
                message = (
                    f"wagon {wagon.number} is on hand at {self.clock(self.begin)}, but its train "
                    f"{listed.train} comes at {self.clock(listed.time)}. If the period starts "
                    "later, say when with --from."
                )
                raise InputError([problem_at(wagon.row, message)])
        seen = set()
        for wagon in self.wagons:
            if wagon.number in seen:
                message = f"wagon {wagon.number} is listed twice in one period."
                raise InputError([problem_at(wagon.row, message)])
            seen.add(wagon.number)

    def forecast(self) -> list[Wagon]:
        """The list's later trains; and past its end, the list again.

        One wagon comes much later, as a net may keep up its other work only while trains come.
        """
        first, last = self._listed[0].time, self._listed[-1].time
        before = math.ceil((self.begin - first) / self._length)
        cycle = (before + math.floor((last - self.begin) / self._length) + 1) * self._length
        found: list[Wagon] = []
        for wagon in self._listed:
            turn = max(math.ceil((self.end - wagon.time) / cycle), 0)
            while (time := wagon.time + turn * cycle) < self.end + FORECAST:
                found.append(
                    Wagon(f"later {len(found)}", wagon.berth, "", time, wagon.row, wagon.train)
                )
                turn += 1
        last_wagon = replace(self._listed[-1], number="last", time=self.end + 4 * FORECAST)
        return [*sorted(found, key=_time), last_wagon]

    def clock(self, time: float) -> str:
        """A time as ``--from`` takes it."""
        if self.net.start:
            return f"{self.net.start + timedelta(minutes=round(time)):%Y-%m-%d %H:%M}"
        return "{:02}:{:02}".format(*divmod(round(time), 60))


def rows_of(net: Net, table: str) -> Sequence[Row]:
    """The rows of one of a net's tables, if it has it."""
    return net.parameters[table].value if table in net.parameters else ()


def berth_of(row: Row) -> str:
    """Where a wagon is for."""
    return as_text(row.get("berth", row.get("destination", "")))


def _time(wagon: Wagon) -> float:
    return wagon.time
