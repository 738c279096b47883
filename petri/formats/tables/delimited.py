"""Text with separators: which separator it has, and its cells."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from petri._support.errors import InputError, Location
from petri.formats.tables.columns import Column
from petri.formats.tables.grid import Grid, Row, text_cell
from petri.formats.tables.header import HEAD, find_header, matches
from petri.formats.tables.numerals import is_number

_SEPARATORS = ";\t,|"  # of equally likely ones, the first is taken
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[;,\t ]*(?=\n)', re.IGNORECASE)
_GUARD = re.compile(r"""(^|[;\n])'(?=[\s"']*[=+\-@])""")
_QUOTED_FORMULA = re.compile(r'="([^"]*)"')


def read_delimited(text: str, file: str, columns: Sequence[Column]) -> Grid:
    """The cells of a CSV or tab-separated file."""
    if text.lstrip().startswith("<") and re.search(r"<(table|html|\?xml)", text[:2000], re.I):
        raise InputError("is a web page or XML. Save it as .xlsx or CSV.", Location(file))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda sign: _likelihood(text, sign, file, columns))
    return Grid(list(_rows(text, separator, file)), separator)


def _rows(text: str, separator: str, file: str) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text + "\n\0"), delimiter=separator, skipinitialspace=separator != " "
    )
    line = 1
    try:
        for fields in reader:
            if fields and fields[-1].endswith("\0"):  # the end, which only an open quote swallows
                if fields != ["\0"]:
                    raise csv.Error
                return
            if reader.line_num > line and any(_is_runaway(field, separator) for field in fields):
                raise csv.Error
            cells = [text_cell(_unguarded(field)) for field in fields]
            if cells.count(None) < len(cells) and not fields[0].startswith("```"):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            'a quotation mark (") opens a cell here and is not closed, or a cell is longer than '
            f"{csv.field_size_limit():,} characters.",
            Location(file, line),
        ) from None


def _is_runaway(field: str, separator: str) -> bool:
    """Whether a stray quotation mark has joined rows: each line of the cell has bare separators."""
    lines = field.split("\n")
    bare = re.compile(re.escape(separator) + r"(?! )")
    return len(lines) > 1 and sum(bool(bare.search(line)) for line in lines) >= max(
        2, len(lines) - 1
    )


def _unguarded(field: str) -> str:
    """Undo the two ways of making a spreadsheet keep text as it is: ``'=A1`` and ``="007"``."""
    if match := field.startswith("=") and _QUOTED_FORMULA.fullmatch(field):
        return match[1]
    return _GUARD.sub(r"\1", field) if "'" in field else field


def _likelihood(
    text: str, separator: str, file: str, columns: Sequence[Column]
) -> tuple[int, float]:
    """The columns found, and how well rows fit the header and are free of other separators."""
    rows: list[Row] = []
    try:
        for row in islice(_rows(text[: 2**20], separator, file), 3 * HEAD):
            rows.append(row)  # one by one, to keep those before a broken row
    except InputError:
        pass
    if not rows:
        return 0, -2
    start = find_header(rows, columns) or 0
    header, others = rows[start], set(_SEPARATORS) - {separator}

    def is_clean(cell: object) -> bool:
        return not isinstance(cell, str) or others.isdisjoint(cell) or is_number(cell)

    def fit(row: Row) -> float:
        if row.filled[-1] >= len(header.cells):
            return 0
        return 1 + sum(is_clean(row.cells[index]) for index in row.filled) / len(row.filled)

    score = sum(map(fit, rows[start:])) / len(rows[start:])
    if len(header.cells) == 1 and not is_clean(header.cells[0]):
        # "Time, min" over 1,5 and 2,25 is one column; "a,b" over the same is two.
        is_one = ", " in header.cells[0] and all(is_number(r.at(0)) for r in rows[start + 1 :])
        score = 3 if is_one else -1
    return matches(header, columns), score
