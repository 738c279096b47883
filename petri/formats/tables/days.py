"""The column that says on which day each time falls."""

from __future__ import annotations

import re
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from petri.formats.draft import listed, shortened
from petri.formats.tables.body import Body
from petri.formats.tables.columns import DATE_WORDS, TIME_WORDS, Column, is_among, words
from petri.formats.tables.layout import Layout, choice
from petri.formats.tables.numerals import CellError
from petri.formats.tables.request import Request
from petri.formats.tables.stamps import FIRST_MONDAY, Stamp, following_weekday, to_day, weekday

_USUAL = Column("date", "text", also=("дата", "дата прибуття", "дата прибытия", "arrival date"))
_NUMBERED = re.compile(r"\+?[0-9]{1,3}")
_WEEK = words("week weekday тижня недели semaine wochentag tygodnia of")


class Days:
    """``used`` maps the index of each column of days to the times that it dates."""

    def __init__(self, layout: Layout, body: Body, request: Request) -> None:
        self.layout, self.body, self.request = layout, body, request
        self.used: dict[int, list[str]] = {}

    def of(self, column: Column, clocks: dict[int, float]) -> dict[int, Stamp]:
        """The days that are written beside some times, or above them, by the row of the time."""
        index = self._column(column, clocks)
        written = dict(self.body.day_lines)
        if index is not None:
            self.used.setdefault(index, []).append(column.name)
            written |= self._read(index, complain=True)
        found, waiting = {}, None
        for row in range(len(self.body.rows)):
            waiting = written.get(row, waiting)
            if waiting and row in clocks:
                found[row], waiting = waiting, None
        return found

    def warn_of_unused(self, column: Column) -> None:
        """Say so if the table has dates, but the column's times are read without them."""
        for index in self._candidates():
            if index not in self.used and "date" not in self.request.headers:
                title = self.layout.title(index)
                self.layout.account.warn(
                    self.layout.header.line,
                    f'the days in column "{title}" are not used. If they belong to "{column.name}",'
                    f" write its times as 05:18 and {choice('date', title)}",
                )

    def _candidates(self) -> list[int]:
        layout = self.layout
        plain = [layout.wanted.get(c.name) for c in layout.columns if c.type in ("auto", "text")]
        declared = [i for i in plain if i is not None and _USUAL.fit(layout.title(i))]
        return [index for index in (*layout.spare(), *declared) if self._kind(index)]

    def _kind(self, index: int) -> str:
        """What the column's cells are: dates, weekdays, numbers of days, or none of these."""
        layout, title = self.layout, words(self.layout.title(index))
        headed = bool(title & DATE_WORDS)
        if layout.mostly(index, lambda cell: _is_date(cell, headed)):
            return "date"
        if layout.mostly(index, lambda cell: weekday(cell) is not None):
            return "weekday" if headed or title & _WEEK or len(self._values(index)) > 1 else ""
        if headed and layout.mostly(index, lambda cell: _NUMBERED.fullmatch(str(cell))):
            return "number"
        return "date" if _USUAL.fit(layout.title(index)) > 2 and self._values(index) else ""

    def _values(self, index: int) -> set[Any]:
        return {row.at(index) for row in self.body.rows} - {None}

    def _column(self, column: Column, clocks: dict[int, float]) -> int | None:
        layout = self.layout
        if (chosen := self.request.headers.get("date")) is not None:
            return None if chosen in ("", "none") else layout.named(chosen)
        if column.date:
            if column.date[0] in layout.wanted:
                return layout.wanted[column.date[0]]
            wanted = Column(column.date[0], "text", column.date[1:])
            fits = [wanted.fit(title) for title in layout.headings]
            if not any(fits):
                layout.report_missing(wanted, [layout.title(i) for i in layout.spare()], "date")
            return fits.index(max(fits)) if any(fits) else None
        own = column.words | (words(layout.title(layout.wanted[column.name])) - TIME_WORDS)
        others = frozenset().union(*(c.words for c in layout.columns if not c.is_time))

        def rank(index: int) -> tuple[int, bool]:
            """2 if the header names the time's own event, 1 if it names none, else 0."""
            rest = words(layout.title(index)) - DATE_WORDS - _WEEK
            rest = frozenset(word for word in rest if not is_among(word, others))
            fit = 2 if any(is_among(word, own) for word in rest) else int(not rest)
            return fit or int(_USUAL.fit(layout.title(index)) > 2), self._kind(index) == "date"

        ranks = {index: rank(index) for index in self._candidates()}
        best = [index for index, found in ranks.items() if found == max(ranks.values())]
        if len(best) > 1:
            titles = [layout.title(index) for index in best]
            layout.error(
                f'which of {listed(titles)} has the days of "{column.name}"? '
                f"To say so, {choice('date', titles[0])}"
            )
        if best and not ranks[best[0]][0]:
            if not self._in_order(best[0], clocks):
                return None
            layout.account.warn(
                layout.header.line,
                f'the days of "{column.name}" are taken from column "{layout.title(best[0])}". '
                f"If they are not its days, {choice('date', 'none')}",
            )
        return best[0] if best else None

    def _in_order(self, index: int, clocks: dict[int, float]) -> bool:
        """Whether the column's days put the times in the order of the rows, within a year."""
        written = self._read(index, complain=False).items()
        moments = [(s.day or s.other_day or date.min, clocks[r]) for r, s in written if r in clocks]
        if not moments or moments[-1][0] - moments[0][0] > timedelta(366):
            return False
        return all(a <= b for a, b in pairwise(moments))

    def _read(self, index: int, complain: bool) -> dict[int, Stamp]:
        kind, found, before = self._kind(index), dict[int, Stamp](), None
        # Where the next day is "+1", a blank is the first day and not the one above.
        blank = "0" if kind == "number" and "+1" in self._values(index) else None
        for number, row in enumerate(self.body.rows):
            if (cell := blank if row.at(index) is None else row.at(index)) is None:
                continue
            try:
                if kind in ("weekday", "number"):
                    before = _counted_day(cell, kind, before)
                    found[number] = Stamp(0, day := FIRST_MONDAY + timedelta(before), day)
                else:
                    found[number] = to_day(cell, self.request.dates)
            except CellError as error:
                if complain:
                    where = f'"{shortened(str(cell))}" in column "{self.layout.title(index)}"'
                    self.layout.account.error(row.line, f"{where} {error}")
        self.layout.account.weekly |= complain and kind == "weekday"
        return found


def _is_date(cell: Any, headed: bool) -> bool:
    """Without a header that says so, 18.12 is a weight and 46374 a number."""
    if not headed and re.fullmatch(r"[\d.]{1,5}|\d+|\d+[-/]\d+", str(cell)):
        return False
    try:
        return to_day(cell, None).is_dated
    except CellError:
        return False


def _counted_day(cell: Any, kind: str, before: int | None) -> int:
    """A numbered day, or the days since the first Monday."""
    if kind == "number":
        if not _NUMBERED.fullmatch(str(cell)):
            raise CellError("is not the number of a day.")
        if before is not None and before - int(cell) > 20:
            raise CellError("may be in the next month. Write whole dates, as 18.12.2026.")
        return int(cell)
    if (day := weekday(cell)) is None:
        raise CellError("is not a day of the week.")
    return following_weekday(day, before or 0)
