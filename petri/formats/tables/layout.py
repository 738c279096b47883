"""Which column of a sheet is which: by its header, and by what its cells hold."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Sequence
from typing import Any

from petri._support.files import shell_word
from petri.formats.draft import listed, shortened
from petri.formats.tables.account import Account
from petri.formats.tables.columns import (
    DATE_WORDS,
    TIME_WORDS,
    Column,
    header_key,
    is_among,
    words,
)
from petri.formats.tables.grid import Grid, Row
from petri.formats.tables.header import find_header, heading, matches, two_tiers
from petri.formats.tables.request import Request
from petri.formats.tables.stamps import has_clock


class Layout:
    """``wanted`` maps each column that is found to its index.

    ``above`` are the rows over the ``header``, and ``below`` those under it.
    """

    def __init__(self, grid: Grid, request: Request, account: Account) -> None:
        self.account, rows = account, grid.rows
        chosen = dict(request.headers)
        sought = [*request.columns, *(Column(text) for text in chosen.values() if text)]
        start = find_header(rows, sought)
        self.headless = start is None
        if start is None:
            names = [f"column_{i + 1}" for i in range(max(len(row.cells) for row in rows))]
            self.header, self.tiers = Row(rows[0].line, list(names)), list[Row]()
            self.above, self.below = rows[:0], rows
        else:
            self.header, first, end = two_tiers(rows, start, sought)
            self.above, self.tiers, self.below = rows[:first], rows[first:end], rows[end:]
        self.headings = [heading(cell) for cell in self.header.cells]
        self.columns = request.columns or [
            Column(name, required=False) for name in dict.fromkeys(self.headings) if name
        ]
        self.wanted: dict[str, int] = {}
        self._locate(request, chosen)
        account.stop_if_wrong()

    def title(self, index: int) -> str:
        """A column's header, or its number if it has none."""
        return (index < len(self.headings) and self.headings[index]) or f"column_{index + 1}"

    def named(self, text: str) -> int | None:
        """The column that the user has pointed out by its header."""
        titles = [header_key(self.title(index)) for index in range(self.width)]
        if header_key(text) not in titles:
            self.error(f'there is no column "{text}". {self._has()}')
            return None
        return titles.index(header_key(text))

    @property
    def width(self) -> int:
        """The number of columns, with or without a header."""
        return max(len(row.cells) for row in (self.header, *self.below[:1000]))

    def spare(self) -> list[int]:
        """The columns that were not asked for."""
        used = set(self.wanted.values())
        return [index for index in range(min(self.width, 500)) if index not in used]

    def mostly(self, index: int, test: Callable[[Any], Any], rows: Sequence[Row] = ()) -> bool:
        """Whether at least half of the column's first cells, or of those in ``rows``, pass."""
        cells = [cell for row in rows or self.below[:200] if (cell := row.at(index)) is not None]
        return 2 * sum(bool(test(cell)) for cell in cells) >= max(1, len(cells))

    def error(self, message: str) -> None:
        """Note a fault in the header."""
        self.account.error(self.header.line, message)

    def is_header(self, row: Row) -> bool:
        """Whether the row repeats the header, as on each page of a printed list."""
        first = row.filled[0]
        if str(row.cells[first])[0].isdigit():
            return any(row.cells == tier.cells for tier in self.tiers)
        return any(
            header_key(heading(row.at(first))) == header_key(heading(tier.at(first)))
            and (
                row.cells[: len(tier.cells)] == tier.cells
                or matches(row, self.columns) >= max(2, len(self.wanted))
            )
            for tier in self.tiers
        )

    def _locate(self, request: Request, chosen: dict[str, str]) -> None:
        places: dict[str, list[int]] = {}
        for index, name in enumerate(self.headings):
            places.setdefault(name, []).append(index)
        places.pop("", None)
        for column in self.columns:
            if chosen.get(column.name) and (found := self.named(chosen[column.name])) is not None:
                self.wanted[column.name] = found
        fits = {
            column: {name: column.fit(name) for name in places}
            if request.columns
            else {column.name: 4}
            for column in self.columns
            if column.name not in chosen
        }
        for column in sorted(fits, key=lambda column: -max(fits[column].values(), default=0)):
            taken = set(self.wanted.values())
            ranks = {
                index: (column.is_time and self.mostly(index, has_clock), fit)
                for name, fit in fits[column].items()
                for index in places[name]
                if fit > 2 or (fit and index not in taken)
            }
            best = sorted(index for index, rank in ranks.items() if rank == max(ranks.values()))
            if len(best) > 1:
                self.error(
                    f'columns {best[0] + 1} and {best[1] + 1} are both "{column.name}". Rename one.'
                )
            if best:
                self.wanted[column.name] = best[0]
                self._note_rivals(column, best[0], ranks)
        for column in fits:
            if column.name not in self.wanted and not self._found_by_cells(column):
                self.report_missing(column, [self.title(index) for index in self.spare()])

    def _note_rivals(self, column: Column, index: int, ranks: dict[int, tuple[bool, int]]) -> None:
        rivals = [self.title(i) for i, rank in ranks.items() if i != index and rank[0]]
        if rivals and ranks[index][1] < 4:
            self.account.warn(
                self.header.line,
                f'"{column.name}" is read from column "{self.title(index)}". '
                f"For {listed(rivals)}, {choice(column.name, rivals[0])}",
            )

    def _found_by_cells(self, column: Column) -> bool:
        """Take the one column of clock times whose header has a word in common with a time's."""
        if not (column.is_time and column.required):
            return False
        known = column.words | TIME_WORDS
        clocks = [index for index in self.spare() if self.mostly(index, has_clock)]
        near = [i for i in clocks if any(is_among(word, known) for word in words(self.title(i)))]
        if len(near) != 1 or sum(c.is_time and c.name not in self.wanted for c in self.columns) > 1:
            return False
        self.wanted[column.name] = near[0]
        rest = words(self.title(near[0])) - TIME_WORDS - DATE_WORDS
        everything = frozenset().union(*(other.words for other in self.columns))
        if len(clocks) > 1 or not all(is_among(word, everything) for word in rest):
            message = f'"{column.name}" is read from column "{self.title(near[0])}".'
            self.account.warn(self.header.line, message)
        return True

    def report_missing(self, column: Column, spare: Sequence[str], key: str = "") -> None:
        """Ask for a column that is needed, or that seems to be there under a mistyped header."""
        keys = {header_key(name): name for name in spare[:200]}
        near = [
            keys[match]
            for spelling in (column.name, *column.also)
            for match in difflib.get_close_matches(header_key(spelling), keys, 1, 0.8)
        ]
        if not near and not column.required:
            return
        if column.is_time:
            near += [self.title(i) for i in self.spare() if self.mostly(i, has_clock)]
        near += [name for name in spare if any(is_among(w, column.words) for w in words(name))]
        also = f" (or {listed(column.also)})" if column.also else ""
        if self.headless:
            hint = "Add a header row above the values."
        elif near:
            hint = f'Is "{shortened(near[0])}" meant? If so, rename it, or '
            hint += choice(key or column.name, near[0])
        else:
            hint = f"{self._has()} Rename one, or {choice(key or column.name, 'HEADER')}"
        self.error(f'there is no column "{column.name}"{also}. {hint}')

    def _has(self) -> str:
        return f"The header has {listed(filter(None, self.headings), 12)}."


def choice(key: str, value: str) -> str:
    """The end of a sentence that says how to settle a doubt."""
    return f"add #{key}={shell_word(shortened(value))} to the file's name."
