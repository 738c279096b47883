"""Which lines under the header are rows of the table, and why each of the others is not."""

from __future__ import annotations

import math
import re
from typing import Any

from petri.formats.draft import shortened
from petri.formats.tables.columns import words
from petri.formats.tables.grid import Grid, Row, Unreadable
from petri.formats.tables.header import heading, is_value
from petri.formats.tables.layout import Layout
from petri.formats.tables.numerals import CellError, habits, is_number, to_number
from petri.formats.tables.stamps import Stamp, date_within, has_clock

_TOTALS = words(
    "total totals subtotal sum average mean разом всього усього підсумок сума середнє итого итог "
    "всего сумма среднее razem suma summe gesamt celkem összesen totale "
    "totaal moyenne 合计 合計 합계"
)
_WORD = re.compile(r"[^\W\d]{2}")
_DATA = re.compile(r"\W*\w{0,3}\W?\d")
_COUNT = re.compile(r"\d{1,3} [^\W\d]{3,}\.?")
_UNIT = re.compile(r"[(\[].*[)\]]|s|min|h|t|kg|m|km|%|с|хв|мин|год|ч|т|кг|м|км|шт|ваг\.?")
_DITTO = re.compile(
    r"""[-–—_ ]*(//|\\\\|\|\||["«»“”„〃″]{1,2}|''|,,)[-–—_ ]*|[«"] ?[-–—] ?[»"]"""
    r"|то ?же|те ?(саме|ж)|ditto|idem|j\. ?w\.",
    re.IGNORECASE,
)


class Body:
    """``rows`` are the rows of the table, with ditto marks written out.

    ``day_lines`` gives the date of a line such as "19 December 2026", by the row that follows it.
    ``sections`` are the rows that follow a remark.
    """

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self.layout, self.account = layout, layout.account
        self.rows: list[Row] = []
        self.day_lines: dict[int, Stamp] = {}
        self.sections: set[int] = set()
        self.wanted = set(layout.wanted.values())
        sound = [row for row in layout.below[:200] if any(map(has_clock, row.cells))]
        self.clocks = bool(sound) and any(c.is_time and not c.fill for c in layout.columns)
        self.valued = {index for index in self.wanted if layout.mostly(index, is_value, sound)}
        self.needed = {layout.wanted[c.name] for c in layout.columns if c.required} or self.wanted
        self.carried = {
            layout.wanted[c.name] for c in layout.columns if c.fill and c.name in layout.wanted
        }
        self.timed = any(column.type == "time" for column in layout.columns)
        self.habits = habits((cell for row in layout.below for cell in row.cells), grid.separator)
        self.account.skipped |= {row.line: "title line" for row in layout.above}
        self._sort(grid, layout.below)
        if self.day_lines and 0 not in self.day_lines:
            days = (date_within(cell) for row in reversed(layout.above) for cell in row.cells)
            if day := next(filter(None, days), None):
                self.day_lines[0] = day
        if hidden := [row.line for row in self.rows if row.line in grid.hidden]:
            rest = f" and {len(hidden) - 1:,} more hidden rows are" if hidden[1:] else " is"
            message = f"this hidden row{rest} read like the others. Delete rows that do not count."
            self.account.warn(hidden[0], message)

    def _sort(self, grid: Grid, lines: list[Row]) -> None:
        layout, after_header, closed = self.layout, not self.layout.headless, False
        last = next((row.line for row in reversed(lines) if self._has_values(row)), math.inf)
        for position, row in enumerate(lines):
            following = lines[position + 1] if position + 1 < len(lines) else None
            closed |= row.line > last and row.line > lines[position - 1].line + 1
            if layout.is_header(row):
                reason = "repeated header"
            elif after_header and self._numbers_the_columns(row, following):
                reason = "line of column numbers"
            elif self.timed and following and (day := self._day_line(row)):
                self.day_lines[len(self.rows)] = day
                continue
            elif self._is_total(row, following):
                reason, closed = "total", row.line >= last
            elif after_header and following and self._is_units(row, following):
                self.account.error(row.line, "this is a row of units, not of values. Delete it.")
                continue
            elif self._is_remark(row, following, closed):
                reason = "remark"
                self.sections.add(len(self.rows))
                if not closed and len(row.filled) > 1 and self.wanted.intersection(row.filled):
                    text = shortened(" ".join(heading(row.cells[i]) for i in row.filled))
                    self.account.warn(row.line, f'"{text}" is skipped as a remark.')
            else:
                reason = ""
                self._keep(row, grid.separator)
            if reason:
                self.account.skipped[row.line] = reason
            after_header = reason == "repeated header"

    def _keep(self, row: Row, separator: str) -> None:
        header = self.layout.header
        if separator and row.filled[-1] >= len(header.cells):
            hint = " A decimal comma needs quotes here." * (separator == ",")
            return self.account.error(
                row.line,
                f"the row has {row.filled[-1] + 1} cells, but the header on line "
                f"{header.line} has {len(header.cells)}.{hint}",
            )
        cells = list(row.cells)
        for index, cell in enumerate(cells):
            if (
                isinstance(cell, str)
                and len(cell) < 10
                and not cell.isdigit()
                and _DITTO.fullmatch(cell)
            ):
                above = self.rows[-1].at(index) if self.rows else None
                nothing = Unreadable("has a ditto mark with nothing above it.")
                cells[index] = above if above is not None or index in self.carried else nothing
            elif cell in ("-", "–", "—") and index in self.carried:
                cells[index] = None
        self.rows.append(Row(row.line, cells))

    def _has_values(self, row: Row) -> bool:
        """Whether a number or a time stands where the table has them, or it is a full row."""
        if self.needed <= set(row.filled) and len(self.needed) > 2 * len(self.valued):
            return True
        cells = (row.at(index) for index in self.valued)
        return any(_may_be_data(cell) and not date_within(cell) for cell in cells) or any(
            map(has_clock, row.cells[:1] + row.cells[-1:])
        )

    def _numbers_the_columns(self, row: Row, following: Row | None) -> bool:
        """Printed forms count their columns 1, 2, 3 under the header."""
        texts = [heading(row.cells[index]) for index in row.filled]
        if following is None or texts != [str(n + 1) for n in range(len(texts))]:
            return False
        if len(texts) < max(2, sum(map(bool, self.layout.headings))):
            return False
        if heading(following.at(row.filled[0])) == "2" and all(map(is_number, following.cells)):
            return False  # the first of some numbered observations
        return len(texts) > 2 or self.timed or not all(map(is_number, following.cells))

    def _day_line(self, row: Row) -> Stamp | None:
        return date_within(row.cells[row.filled[0]]) if len(row.filled) == 1 else None

    def _is_total(self, row: Row, following: Row | None) -> bool:
        cells = enumerate(row.cells)
        first = next((i for i, cell in cells if cell is not None and not is_number(cell)), None)
        if first is None:
            partial = self.rows and len(row.filled) < len(self.rows[0].filled)
            return following is None and bool(partial) and self._adds_up(row)
        cell = row.cells[first]
        if not isinstance(cell, str) or len(cell) > 80 or not _WORD.search(cell):
            return False
        if _TOTALS.isdisjoint(words(cell)):  # but "54 wagons" may close a group
            closes = self.carried and not (following and None in map(following.at, self.carried))
            return bool(closes and len(row.filled) == 1 and _COUNT.fullmatch(cell))
        if any(has_clock(row.cells[index]) for index in row.filled) or not self.rows:
            return False
        if first in self.wanted - self.valued:  # "Total" may be a client's name
            after_one = self.account.skipped.get(row.line - 1) == "total"
            is_whole = self.needed <= set(row.filled) and not self.clocks
            return after_one or not is_whole or self._adds_up(row)
        return first == row.filled[0] or first in self.valued

    def _adds_up(self, row: Row) -> bool:
        """Whether one of the row's numbers is the sum of two or more above it."""
        for index in (index for index in row.filled if is_number(row.cells[index])):
            cells = [cell for other in self.rows if is_number(cell := other.at(index))]
            try:
                total, *parts = (to_number(c, self.habits) for c in (row.cells[index], *cells))
            except CellError:
                continue
            if len(parts) > 1 and total and math.isclose(total, sum(parts), rel_tol=1e-4):
                return True
        return False

    def _is_units(self, row: Row, following: Row) -> bool:
        texts = (heading(row.cells[index]) for index in row.filled)
        return any(map(is_value, following.cells)) and all(
            len(text) < 30 and _UNIT.fullmatch(text) for text in texts
        )

    def _is_remark(self, row: Row, following: Row | None, closed: bool) -> bool:
        """Words where values belong, as in a signature. ``closed`` once the table has ended."""
        ours = self.wanted.intersection(row.filled)
        if not ours:
            return True
        if closed and self.valued:
            return len(self.wanted) > 1 or " " in heading(row.cells[row.filled[0]])
        if any(_may_be_data(row.cells[index]) for index in row.filled):
            return False
        if following and any(following.at(index) is None for index in ours & self.carried):
            return False  # it may name the group below it
        return bool(ours & self.valued) and not self.needed <= ours


def _may_be_data(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_DATA.match(cell) or _DITTO.fullmatch(cell[:10]))
    return cell is not None
