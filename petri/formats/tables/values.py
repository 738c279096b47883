"""A column's cells as values of its type."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from petri._support.errors import InputError, suggest
from petri.formats.draft import listed
from petri.formats.tables.columns import Column, folded
from petri.formats.tables.numerals import CellError, Habits, is_number, to_number, to_text
from petri.formats.tables.stamps import is_time
from petri.model.time.periods import parse_periods

_NOTHING = ("", "-", "–", "—")
_TRUTH = {"true": True, "false": False, "істина": True, "хибність": False}
_TRUTH |= {"истина": True, "ложь": False}


def kind_of(cells: dict[int, Any]) -> str:
    """Numbers with leading zeros are names. A few words among numbers leave them numbers."""
    values = list(cells.values())
    if all(str(cell).lower() in _TRUTH for cell in values):
        return "truth"
    if any(isinstance(cell, str) and re.fullmatch("0[0-9]+", cell) for cell in values):
        return "words"
    if 2 * sum(map(is_number, values)) >= len(values):
        return "mixed"
    return "time" if 2 * sum(map(is_time, values)) > len(values) else "words"


def converter(column: Column, kind: str, habits: Habits) -> Callable[[Any], Any]:
    """What makes a value of a cell, for any kind of column but times and dates."""
    if column.choices:
        spellings = {folded(choice): choice for choice in column.choices}
        return partial(_choice, column.choices, spellings)
    number = partial(to_number, file=habits)
    converters: dict[str, Callable[[Any], Any]] = {
        "text": to_text,
        "list": to_list,
        "periods": to_periods,
        "number": lambda cell: checked(number(cell), column),
        "whole": lambda cell: checked(number(cell), column),
        "truth": lambda cell: _TRUTH[str(cell).lower()],
        "words": lambda cell: to_text(cell) if isinstance(cell, int | float) else str(cell),
        "mixed": lambda cell: number(cell) if is_number(cell) else to_text(cell),
    }
    return converters[kind]


def checked(number: float, column: Column) -> float:
    """A number that suits its column. The rounding of a spreadsheet's formula is forgiven."""
    least, most = column.limits
    if least is not None and number < least:
        raise CellError(f"must be at least {least:g}.")
    if most is not None and number > most:
        raise CellError(f"must be at most {most:g}.")
    if column.type == "whole" and abs(number - round(number)) > 1e-9:
        raise CellError("is not a whole number.")
    return round(number) if column.type == "whole" else number


def _choice(choices: tuple[str, ...], spellings: dict[str, str], cell: Any) -> str:
    text = to_text(cell)
    if text in choices:
        return text
    if folded(text) not in spellings:
        raise CellError(f"is not one of {listed(choices, 12)}.{suggest(text, choices)}")
    return spellings[folded(text)]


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
