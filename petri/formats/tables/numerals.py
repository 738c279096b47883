"""Numbers written with either decimal mark, and with or without marks between thousands."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from petri.model.expressions.durations import number_text
from petri.model.expressions.operators import LARGEST_NUMBER

_NUMERAL = re.compile(
    r"""(?P<sign>[-+]?)
    (?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<group>[ ,.'’])[0-9]{3}(?:(?P=group)[0-9]{3})*)
    (?:(?P<mark>[.,])(?P<fraction>[0-9]*))?
    (?P<exponent>[eE][-+]?[0-9]{1,3})?""",
    re.VERBOSE,
)
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class CellError(Exception):
    """Why a cell cannot be read; the text ends a sentence that begins with the cell's value."""


class Habits(NamedTuple):
    """The decimal marks and thousands marks that a file uses where there is no doubt."""

    decimal: frozenset[str]
    thousands: frozenset[str]
    separator: str


@lru_cache(maxsize=256)  # a long list repeats its trains and times
def _numeral(text: str) -> re.Match[str] | None:
    if len(text) > 120:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("[²³¹½¼¾]", "?", text))
        text = text.replace("−", "-").replace("–", "-")
    match = _NUMERAL.fullmatch(text)
    if match is None or not (match["whole"] or match["fraction"]):
        return None
    return None if match["mark"] and match["mark"] == match["group"] else match


def ungrouped(cells: dict[int, Any]) -> dict[int, Any]:
    """A column of wagon or train numbers, without the marks that a number format put into all.

    >>> ungrouped({0: "95 424 453", 1: "731"}), ungrouped({0: "2,101", 1: "2,5"})
    ({0: '95424453', 1: '731'}, {0: '2,101', 1: '2,5'})
    """
    texts = {}
    for row, cell in cells.items():
        if isinstance(cell, str) and not (cell.isdigit() and cell.isascii() and len(cell) <= 120):
            texts[row] = _whole_digits(cell)
            if not texts[row]:
                return cells
    return cells | texts


def _whole_digits(text: str) -> str | None:
    """The digits of a whole number, taking the mark in 2,101 for one between thousands."""
    match = _numeral(text)
    if match is None or match["sign"] or match["exponent"]:
        return None
    if match["mark"] and not _EITHER.fullmatch(match[0]):
        return None
    return _digits(match) + (match["fraction"] or "")


def _digits(match: re.Match[str]) -> str:
    """Those before the decimal mark."""
    return match["whole"].replace(match["group"] or " ", "")


def is_number(cell: Any) -> bool:
    """Whether the cell is a number, or text that spells one."""
    if isinstance(cell, str):
        return _numeral(cell) is not None
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def habits(cells: Iterable[Any], separator: str) -> Habits:
    """What these cells show of how the file writes numbers."""
    decimal, thousands = set(), set()
    for cell in cells:
        if not isinstance(cell, str) or cell.isalnum():
            continue
        if (match := _numeral(cell)) and not _EITHER.fullmatch(match[0]):
            decimal.add(match["mark"])
            thousands.add(match["group"])
    return Habits(frozenset(decimal & {",", "."}), frozenset(thousands & {",", "."}), separator)


def to_number(cell: Any, file: Habits) -> int | float:
    """The cell's value: an ``int`` if it is whole.

    >>> to_number("1 234,5", habits([], ";"))
    1234.5
    """
    value = cell
    if isinstance(cell, str) and (match := _numeral(cell)):
        whole, fraction = _digits(match), match["fraction"] or ""
        if _EITHER.fullmatch(match[0]) and _marks_thousands(match["mark"], match[0], file):
            whole, fraction = whole + fraction, ""
        if fraction or match["exponent"]:
            value = float(f"{match['sign']}{whole}.{fraction}{match['exponent'] or ''}")
        else:
            value = int(match["sign"] + whole)
    elif not is_number(cell):
        raise CellError("is not a number.")
    if not abs(value) <= LARGEST_NUMBER:
        raise CellError(f"is past the limit of {LARGEST_NUMBER:g}.")
    return int(value) if abs(value) < 2**53 and value == int(value) else value


def _marks_thousands(mark: str, text: str, file: Habits) -> bool:
    """Settle 1,234 by the file's other numbers, or else by its separator."""
    if mark in file.decimal and mark not in file.thousands:
        return False
    if mark in file.thousands and mark not in file.decimal:
        return True
    if not file.decimal and (mark == "." or file.separator == ";"):
        return False
    raise CellError(
        f"may mean {text.replace(mark, '')} or {text.replace(mark, '.')}. Write it without a "
        f"thousands mark, or as {text.replace(mark, '.')}0."
    )


def to_text(cell: Any) -> str:
    """A name or an identifying number, without what a spreadsheet has done to the number.

    >>> [to_text(cell) for cell in (1234.0, "1234.0", "61 234 567", "0042", "2.10")]
    ['1234', '1234', '61234567', '0042', '2.10']
    """
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, int | float):
        return number_text(cell)
    if not isinstance(cell, str):
        raise CellError(
            "was turned into a date or a time. Format the column as text and retype it."
        )
    match = None if cell.isdigit() else _numeral(cell)
    if match is None or match["sign"] or not match["whole"]:
        return cell
    if match["exponent"] and "+" in match["exponent"]:
        exact = Decimal(f"{_digits(match)}.{match['fraction'] or ''}")
        places = int(match["exponent"][1:])
        if len(match["fraction"] or "") < places:
            raise CellError("has lost its last digits. Format the column as text and retype it.")
        return format(exact.scaleb(places).normalize(), "f")
    if match["exponent"] or match["fraction"] not in (None, "0", "00"):
        return cell
    is_whole = len(match["whole"]) > 2 or match["fraction"] == "0"  # but track 5.00 may be a name
    return _digits(match) if is_whole else cell
