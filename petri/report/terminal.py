"""Tables for the terminal. Cells are never read as markup, and never cut short."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from petri.model.results import Estimate, Table, cell_text

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_PLAIN = {"±": "+/-", "≤": "<=", "≥": ">=", "×": "x", "→": "->", "·": "*", "−": "-", "…": "..."}
_PLAIN |= {"χ": "chi", "²": "^2", "ρ": "rho", "∞": "inf", "і": "i", "І": "I"}


def print_tables(tables: Iterable[Table]) -> None:
    """Print each table under its title, with its notes below."""
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    for index, table in enumerate(item for item in tables if item.rows or item.notes):
        if index:
            console.print()
        if table.title:
            console.print(_text(table.title, "bold"), soft_wrap=True)
        if table.rows:
            console.print(_grid(table))
        for note in table.notes:
            console.print(_text(note), soft_wrap=True)


def _grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(table.columns):
        numeric = any(type(row[index]) in (int, float, Estimate) for row in table.rows)
        heading = _text(column.replace("_", " "))
        grid.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*(_text(cell_text(cell)) for cell in row))
    return grid


def _text(words: str, style: str = "") -> Text:
    words = _CONTROL.sub(lambda match: repr(match[0])[1:-1], words)
    encoding = sys.stdout.encoding or "utf-8"
    if not words.isascii() and encoding.lower() != "utf-8":
        words = "".join(c if c.encode(encoding, "ignore") else _PLAIN.get(c, c) for c in words)
    return Text(words, style=style)
