"""Cells that hold several things: a list, or periods of the calendar."""

from __future__ import annotations

import re
from typing import Any

from petri._support.errors import InputError
from petri.formats.tables.numerals import CellError, to_text
from petri.model.periods import parse_periods

_NOTHING = ("", "-", "–", "—")


def to_list(cell: Any) -> tuple[Any, ...]:
    """The items between semicolons, line ends or bars, or else between commas.

    >>> to_list("1;2,5; 07"), to_list("A, B"), to_list(3)
    ((1, 2.5, '07'), ('A', 'B'), (3,))
    """
    if isinstance(cell, tuple):
        return cell
    if (text := to_text(cell).strip()) in _NOTHING:
        return ()
    items = re.split("[;\n|]" if re.search("[;\n|]", text) else ",", text)
    return tuple(_item(item.strip()) for item in items if item.strip())


def _item(text: str) -> Any:
    if match := re.fullmatch(r"-?(?:0|[1-9][0-9]{0,14})([.,][0-9]+)?", text):
        return float(text.replace(",", ".")) if match[1] else int(text)
    return text


def to_periods(cell: Any) -> str:
    """The cell's text, once it is known to be periods. Empty if it says that there are none."""
    if (text := to_text(cell).strip()) in (*_NOTHING, "0"):
        return ""
    try:
        parse_periods(text)
    except InputError as error:
        raise CellError(f"is not a list of periods: {error}") from None
    return text
