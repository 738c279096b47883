"""The sheet as an Excel workbook that is ready to print: an overview, and then the wagons."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from petri.formats.spreadsheets import xlsx_cell
from petri.model.results import Table
from petri.rail.dispatch import printed
from petri.rail.dispatch.words import Words

_THIN, _THICK = Side("thin", color="999999"), Side("medium")
_BOX, _FIRST = (Border(_THIN, _THIN, top, _THIN) for top in (_THIN, _THICK))
_BOLD, _GREY = Font(bold=True), PatternFill("solid", fgColor="E7E7E7")
_CELL, _NOTE = (Alignment(side, "top", wrap_text=True) for side in ("center", "left"))
_WIDEST = 34


def workbook(sheet: printed.Document, words: Words) -> bytes:
    """The file's contents."""
    book = Workbook()
    book.properties.creator = "petri"
    front, overview = book.active, printed.overview(sheet, words)
    front.title = words("title")
    width = _set_up(front, overview)
    for table in (table for table in overview if table.rows or table.notes):
        _line(front, table.title, width, Font(bold=True, size=14 if not table.columns else 12))
        _grid(front, table)
        for note in table.notes:
            _line(front, note, width, Font())
        front.append([])
    for table in printed.wagon_tables(sheet, words):
        if table.rows or table.name == "left":
            page = book.create_sheet(table.title)
            _set_up(page, [table])
            _grid(page, table, {"wagons_in_trains": 0, "left": 3, "others": 1}[table.name])
            page.freeze_panes, page.print_title_rows = "A2", "1:1"
            page.oddHeader.center.text = overview[0].title.replace("&", "&&")[:200]
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _set_up(page: Any, tables: Sequence[Table]) -> tuple[int, int]:
    """Fit a page to A4 and its columns to the tables. Return their number and their width."""
    widths: dict[int, int] = {}
    for row in (row for table in tables for row in (table.columns, *table.rows)):
        for column, cell in enumerate(row, 1):
            widths[column] = min(max(widths.get(column, 8), len(str(cell)) + 3), _WIDEST)
    for column, width in widths.items():
        page.column_dimensions[get_column_letter(column)].width = width
    page.page_setup.paperSize, page.page_setup.fitToHeight = page.PAPERSIZE_A4, 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.oddFooter.center.text = "&A, &P / &N"
    return len(widths), sum(widths.values())


def _line(page: Any, text: str, width: tuple[int, int], font: Font) -> None:
    """Text across all the columns. Excel does not fit the height of merged cells by itself."""
    cell = xlsx_cell(page, text)
    cell.font, cell.alignment = font, _NOTE
    page.append([cell])
    page.merge_cells(start_row=cell.row, end_row=cell.row, start_column=1, end_column=width[0])
    size = font.size or 11
    page.row_dimensions[cell.row].height = 1.4 * size * (1 + len(text) * size // 11 // width[1])


def _grid(page: Any, table: Table, grouped_by: int | None = None) -> None:
    """A table's cells, with a heavy line wherever one column changes."""
    if not table.rows and grouped_by is None:
        return
    rows = [table.columns, *table.rows]
    for number, row in enumerate(rows):
        is_new = grouped_by is not None and row[grouped_by] != rows[number - 1][grouped_by]
        cells = [xlsx_cell(page, value) for value in row]
        for cell in cells:
            cell.border, cell.alignment = _FIRST if is_new else _BOX, _CELL
            if not number:
                cell.font, cell.fill = _BOLD, _GREY
        page.append(cells)
