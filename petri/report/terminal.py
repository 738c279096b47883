"""Tables for the terminal. Cells are never read as markup, and never cut short."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from petri.model.results import Estimate, Table, cell_text

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_PLAIN = {"±": "+/-", "≤": "<=", "≥": ">=", "×": "x", "→": "->", "·": "*", "−": "-", "…": "..."}
_PLAIN |= {"χ": "chi", "²": "^2", "ρ": "rho", "∞": "inf", "і": "i", "І": "I", "─": "-"}
_WIDEST_IN_A_FILE = 200


def print_tables(tables: Iterable[Table]) -> None:
    """Print each table under its title, with its notes below."""
    console = Console(highlight=False)
    for index, table in enumerate(item for item in tables if item.rows or item.notes):
        if index:
            print()
        if table.title:
            console.print(Text(_printable(table.title), "bold"), soft_wrap=True)
        if table.rows:
            _print_rows(table, console)
        for note in table.notes:
            print(_printable(note))


def _print_rows(table: Table, console: Console) -> None:
    heads = [_printable(column.replace("_", " ")) for column in table.columns]
    rows = [[_printable(cell_text(cell)) for cell in row] for row in table.rows]
    numeric = [
        any(type(cell) in (int, float, Estimate) for cell in column)
        for column in zip(*table.rows, strict=True)
    ]
    widths = [max(map(cell_len, column)) for column in zip(heads, *rows, strict=True)]
    whole = sum(widths) + 2 * len(widths) - 2
    too_wide = whole > (console.width if sys.stdout.isatty() else _WIDEST_IN_A_FILE)
    if any("\n" in cell for row in rows for cell in row) or (too_wide and len(rows) < 1000):
        return _print_folded(heads, rows, numeric, console)

    def line(cells: list[str]) -> str:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
        padded = zip(cells, gaps, numeric, strict=True)
        return "  ".join(
            gap + cell if right else cell + gap for cell, gap, right in padded
        ).rstrip()

    print(line(heads), _printable("─" * whole), *map(line, rows), sep="\n")


def _print_folded(
    heads: list[str], rows: list[list[str]], numeric: list[bool], console: Console
) -> None:
    """Wrap the cells. This is far slower, so only tables that need it come here."""
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for head, right in zip(heads, numeric, strict=True):
        grid.add_column(Text(head), justify="right" if right else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    width = console.width if sys.stdout.isatty() else _WIDEST_IN_A_FILE
    for line in console.render_lines(grid, console.options.update_width(width), pad=False):
        print("".join(segment.text for segment in line).rstrip())


def _printable(words: str) -> str:
    words = _CONTROL.sub(lambda match: repr(match[0])[1:-1], words)
    encoding = sys.stdout.encoding or "utf-8"
    if not words.isascii() and encoding.lower() != "utf-8":
        words = "".join(c if c.encode(encoding, "ignore") else _PLAIN.get(c, c) for c in words)
    return words
