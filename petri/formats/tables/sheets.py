"""Which sheet of a book holds the table."""

from __future__ import annotations

from petri._support.errors import InputError, Location, suggest
from petri.formats.draft import listed
from petri.formats.tables.account import Account
from petri.formats.tables.books import Book
from petri.formats.tables.grid import Grid
from petri.formats.tables.header import HEAD, matches
from petri.formats.tables.layout import choice
from petri.formats.tables.request import Request


def choose_sheet(book: Book, request: Request) -> tuple[Grid, Account] | None:
    """The named sheet, or else the first visible one that has the most of the columns."""
    titles, columns = list(book.hidden), request.columns

    def score(title: str) -> int:
        rows = book.grid(title, columns, request.encoding).rows[:HEAD]
        return max((matches(row, columns) for row in rows), default=-1)

    scores: dict[str, int] = {}
    if titles == [""]:
        title: str | None = ""
    elif request.sheet:
        title = book.find(request.sheet)
    else:
        scores = {title: score(title) for title in titles}
        visible = [title for title in titles if not book.hidden[title]] or titles
        title = max(visible, key=scores.__getitem__, default=None)
    if title is None:
        if request.optional:
            return None
        name = request.sheet[0] if request.sheet else ""
        cause = f'has no sheet "{name}", only {listed(titles, 10)}.{suggest(name, titles)}'
        raise InputError(cause if titles else "holds no tables.", Location(str(book.path)))
    grid, file = book.grid(title, columns, request.encoding), book.file_of(title)
    account = Account(str(file), grid.sheet, bool(grid.sheet and titles[1:]), grid.encoding)
    if not grid.rows:
        if request.optional:
            return None
        raise InputError([account.at(None, "is empty.")])
    account.other_sheets = [other for other in titles if other != title and scores.get(other) != -1]
    alike = [name for name in account.other_sheets if scores.get(name, -1) >= scores.get(title, 0)]
    if alike:
        account.warn(
            None,
            f"only this sheet is read, and not {listed(alike, 6)}. Put the rows on one sheet, with "
            f"their dates, or to read another, {choice('sheet', alike[0])}",
        )
    return grid, account
