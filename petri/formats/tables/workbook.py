"""The cells of an xlsx workbook."""

from __future__ import annotations

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

from petri._support.errors import InputError, Location, suggest
from petri.formats.draft import listed
from petri.formats.tables.columns import Column, folded
from petri.formats.tables.grid import MOST_CELLS, Grid, Row, Unreadable, text_cell
from petri.formats.tables.header import HEAD, matches

LARGEST_UNPACKED = 200 * 2**20
#: Sheets pack about 10 to 30 times; only a file made to exhaust memory packs much more.
TIGHTEST_PACKING = 200

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_NOT_WORKED_OUT = Unreadable(
    "holds a formula that was never worked out. Open the file in a spreadsheet and save it."
)


def read_workbook(data: bytes, file: str, columns: Sequence[Column], sheet: str | None) -> Grid:
    """The named sheet, or else the first visible one that has the most of the columns."""
    try:
        with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            warnings.simplefilter("ignore")  # openpyxl reports the styles that it skips
            _check_archive(archive, len(data), file)
            return _Workbook(data, archive, file).grid(columns, sheet)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever a damaged part happens to raise
        raise InputError(
            "is damaged, or is not an Excel workbook. Open it and save it again as .xlsx or CSV.",
            Location(file),
        ) from None


def _check_archive(archive: zipfile.ZipFile, size: int, file: str) -> None:
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > min(LARGEST_UNPACKED, max(8 * 2**20, TIGHTEST_PACKING * size)):
        raise InputError(
            f"unpacks to {unpacked // 2**20:,} MiB, past the limit of {LARGEST_UNPACKED // 2**20} "
            f"MiB or {TIGHTEST_PACKING} times its size.",
            Location(file),
        )
    names = archive.namelist()
    if "content.xml" in names or "xl/workbook.bin" in names:
        kind = "an OpenDocument file" if "content.xml" in names else "a binary workbook"
        raise InputError(f"is {kind}. Save it as .xlsx or CSV.", Location(file))


class _Workbook:
    def __init__(self, data: bytes, archive: zipfile.ZipFile, file: str) -> None:
        self.data, self.archive, self.file = data, archive, file
        self.cells_left = 4 * MOST_CELLS  # blank cells count too, and a sheet may be read thrice

    def open(self, values: bool) -> Any:
        from openpyxl import load_workbook

        stream = io.BytesIO(self.data)
        return load_workbook(stream, read_only=True, data_only=values, keep_links=False)

    def grid(self, columns: Sequence[Column], name: str | None) -> Grid:
        sheets = self.open(values=True).worksheets
        if name is None:
            visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
            chosen = max(visible, key=lambda sheet: self.score(sheet, columns))
        elif (chosen := next((s for s in sheets if folded(s.title) == folded(name)), None)) is None:
            titles = [sheet.title for sheet in sheets]
            raise InputError(
                f'has no sheet "{name}", only {listed(titles, 10)}.{suggest(name, titles)}',
                Location(self.file),
            )
        source = self.archive.read(chosen._worksheet_path)
        formulas = set()
        if re.search(rb"<(?:\w+:)?f[ >/]", source):
            written = self.lines(self.open(values=False)[chosen.title])
            formulas = {
                cell.coordinate for _, row in written for cell in row if cell.data_type == "f"
            }
        rows = {
            line: Row(line, [_cell(c, formulas) for c in row]) for line, row in self.lines(chosen)
        }
        self.spread_merged(rows, source)
        filled = [row for row in rows.values() if row.filled]
        return Grid(filled, sheet=chosen.title if len(sheets) > 1 else "")

    def score(self, sheet: Any, columns: Sequence[Column]) -> int:
        rows = [Row(n, [_cell(c, set()) for c in row]) for n, row in self.lines(sheet, 4 * HEAD)]
        return max((matches(row, columns) for row in rows if row.filled), default=-1)

    def lines(self, sheet: Any, most: int | None = None) -> list[tuple[int, Any]]:
        sheet.reset_dimensions()  # some programs record a wrong size
        found = []
        for line, row in enumerate(sheet.iter_rows(max_row=most), 1):
            self.spend(len(row) + 8)
            if row:
                found.append((line, row))
        return found

    def spend(self, cells: int) -> None:
        self.cells_left -= cells
        if self.cells_left < 0:
            raise InputError(f"is past the limit of {MOST_CELLS:,} cells.", Location(self.file))

    def spread_merged(self, rows: dict[int, Row], source: bytes) -> None:
        """A cell merged downwards belongs to each of its rows that has something else in it."""
        from openpyxl.utils import column_index_from_string

        in_use = {line for line, row in rows.items() if row.filled}
        for letters, top, bottom in _MERGED.findall(source):
            index = column_index_from_string(letters.decode()) - 1
            lines = range(int(top), int(bottom) + 1)
            self.spend(len(lines) * (1 + index // 100))
            if int(top) in in_use:
                for line in in_use.intersection(lines):
                    cells = rows[line].cells
                    cells += [None] * (index + 1 - len(cells))
                    cells[index] = rows[int(top)].at(index)


def _cell(cell: Any, formulas: set[str]) -> Any:
    value = cell.value
    if value is None:
        unworked = cell.data_type == "n" and getattr(cell, "coordinate", None) in formulas
        return _NOT_WORKED_OUT if unworked else None
    if isinstance(value, str):
        text = value.replace("_x000D_", "").replace("\r\n", "\n")
        return text_cell(unicodedata.normalize("NFC", text))
    if type(value) is int and re.fullmatch("00+", shape := cell.number_format or ""):
        return str(value).zfill(len(shape))  # shown with leading zeros, as wagon numbers are
    return value
