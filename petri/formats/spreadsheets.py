"""Writing tables as CSV and xlsx: tidy, at full precision, and with text that stays text."""

from __future__ import annotations

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import zip_longest
from typing import Any

from petri.model.results import Estimate, Table

MOST_ROWS = 1_048_576
LONGEST_CELL = 32_767
LONGEST_SHEET_NAME = 31

# Where the list separator is a semicolon, Excel starts a cell after each one, quoted or not.
_FORMULA = re.compile(r"""(^|[;\n])(?=[\s"']*[=+\-@])(?![-+]?[\d.]+\Z)""")
_QUOTED = re.compile('[",\\n]')
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def csv_text(table: Table) -> str:
    """The table as comma-separated text, to be saved as UTF-8.

    Text that a spreadsheet would run as a formula gets an apostrophe. Unless all is ASCII, a
    byte-order mark comes first: without one Excel assumes the local code page.

    >>> csv_text(Table("t", "", ["name", "change"], [["=A1", -0.1]]))
    "name,change\\n'=A1,-0.1\\n"
    """
    flat = _flat(table)
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_csv_cell, flat.columns))
    writer.writerows(zip(*map(_csv_column, zip_longest(*flat.rows)), strict=True))
    text = stream.getvalue()
    return text if text.isascii() else "\ufeff" + text


def csv_line(cells: Iterable[str]) -> str:
    """Some cells of text as `csv_text` writes them, without the end of the line."""
    return ",".join(
        '"' + text.replace('"', '""') + '"' if _QUOTED.search(text) else text
        for text in map(_csv_text, cells)
    )


def _flat(table: Table) -> Table:
    has_estimates = any(Estimate in map(type, row) for row in table.rows)
    return table.flat() if has_estimates else table


def xlsx_bytes(tables: Iterable[Table]) -> bytes:
    """A workbook with a sheet for each table, and one for their notes.

    A table with more rows than a sheet holds goes on in further sheets.
    """
    from openpyxl import Workbook

    flat = list(map(_flat, tables))
    sheets = [table for table in flat if table.columns]
    notes = [(table.name, note) for table in flat for note in table.notes]
    if notes or not sheets:
        sheets.append(Table("notes", "", ("table", "note"), notes))
    book = Workbook(write_only=True)
    book.properties.creator = "petri"
    taken = {"history"}  # Excel keeps this name for itself
    for table in sheets:
        for start in range(0, len(table.rows) or 1, MOST_ROWS - 1):
            sheet = book.create_sheet(_sheet_name(table.name, taken))
            _fill(sheet, table.columns, table.rows[start : start + MOST_ROWS - 1])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _plain(value: Any) -> bool | int | float | str | None:
    """A cell as a built-in type, with control characters spelt out."""
    if hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, numbers.Real):
        return None if math.isnan(value) else float(value)
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(value))


@lru_cache(maxsize=4096)
def _csv_text(text: str) -> str:
    return text if text.isalnum() else _FORMULA.sub(r"\1'", str(_plain(text)))


def _csv_column(cells: tuple[Any, ...]) -> Iterable[Any]:
    """A long column repeats its values, and each is worked out once."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds != {str} and (kinds != {float} or 0 in cells):  # 0.0 and -0.0 are equal
        return map(_csv_cell, cells)
    made = {cell: _csv_cell(cell) for cell in set(cells)}
    texts = {cell: text if text is None else str(text) for cell, text in made.items()}
    return map(texts.__getitem__, cells)


def _csv_cell(cell: Any) -> Any:
    if cell is None or (type(cell) is float and cell == cell):
        return cell
    value = cell if type(cell) is str else _plain(cell)
    if isinstance(value, str):
        return _csv_text(value)
    return str(value).lower() if isinstance(value, bool) else value


def _sheet_name(wanted: str, taken: set[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\\s]|[^\0-\uffff]", " ", str(_plain(wanted)))
    stem = stem[:LONGEST_SHEET_NAME].strip("' ") or "table"
    name, count = stem, 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem[: LONGEST_SHEET_NAME - len(str(count)) - 3]} ({count})"
    taken.add(name.casefold())
    return name


def xlsx_cell(sheet: Any, given: Any) -> Any:
    """A cell for an openpyxl sheet. A number keeps all its digits, but shows few."""
    from openpyxl.cell import WriteOnlyCell

    value = _plain(given)
    if value is None or isinstance(value, bool):
        return WriteOnlyCell(sheet, value)
    is_number = math.isfinite(value) if isinstance(value, float) else False
    is_number |= isinstance(value, int) and abs(value) < 10**15  # Excel shows 15 digits
    # Excel reads _x0041_ as "A". Numbers go in as text, or openpyxl would round them.
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", str(value))
    made = WriteOnlyCell(sheet, text if len(text) <= LONGEST_CELL else text[:32_000] + "…")
    made.data_type = "n" if is_number else "s"
    if not is_number and text.startswith(("=", "+", "-", "@")):
        made.quotePrefix = True  # still text after someone edits the cell
    if isinstance(value, float) and len(text) > 8 and 0.001 <= abs(value) < 1e15:
        made.number_format = "0.0" if abs(value) >= 100 else "0.00" if abs(value) >= 1 else "0.0000"
    return made


def _fill(sheet: Any, columns: Any, rows: Any) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for index, heading in enumerate(columns):
        texts = [row[index] for row in rows[:200] if isinstance(row[index], str)]
        width = max(10, *(len(text) + 2 for text in (heading, *texts)))
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(width, 60)
    sheet.freeze_panes = "A2"
    header = [xlsx_cell(sheet, heading) for heading in columns]
    for heading in header:
        heading.font = Font(bold=True)
    sheet.append(header)
    for row in rows:
        sheet.append([None if value is None else xlsx_cell(sheet, value) for value in row])
