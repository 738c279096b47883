"""The values of expressions and the arithmetic on them.

A value is a number, a truth value, text, a `Duration`, a list (``tuple``) or a row (a mapping).
Arithmetic on a `Formula` gives another.
A table is a list of rows. Arithmetic on lists goes element by element.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from petri._support.errors import InputError, suggest
from petri.model.expressions.durations import Duration, number_text
from petri.model.expressions.token_formulas import Formula

LARGEST_NUMBER = 1e100
LONGEST_LIST = 500_000

_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "^": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def describe(value: Any) -> str:
    """Name a value in a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return number_text(value)
    if isinstance(value, str):
        return f'the text "{value[:60]}"'
    if isinstance(value, Duration):
        return "a random duration"
    if isinstance(value, Formula):
        return f'"{value}", which depends on the tokens of a firing'
    if value is None:
        return "an empty value"
    return "a row" if isinstance(value, Mapping) else "a list"


def as_text(value: Any) -> str:
    """Write a number or text into a name."""
    if isinstance(value, str):
        return value
    if isinstance(value, int | float):
        return describe(value)
    raise InputError(f"{describe(value)} cannot be used as text.")


def as_number(value: Any) -> float:
    """Insist on a plain number."""
    if isinstance(value, Duration) and not value.terms:
        return value.constant
    if not isinstance(value, int | float):
        raise InputError(f"a number is needed, not {describe(value)}.")
    return value


def as_whole(value: Any) -> int:
    """Insist on a whole number, forgiving the rounding in ``0.1 * 30``."""
    number = as_number(value)
    if not math.isfinite(number) or abs(number - round(number)) > 1e-9:
        raise InputError(
            f"a whole number is needed, not {describe(number)}. Use round(), floor() or ceil()."
        )
    return round(number)


def as_list(value: Any) -> tuple[Any, ...]:
    """Insist on a list or a table."""
    if not isinstance(value, tuple):
        raise InputError(f"a list, range or table is needed, not {describe(value)}.")
    return value


def as_truth(value: Any) -> bool:
    """A number is true unless it is zero; a list unless it is empty."""
    if not isinstance(value, int | float | tuple):
        raise InputError(f"true or false is needed, not {describe(value)}.")
    return bool(value)


def within_limits(number: Any) -> Any:
    """Refuse a number too large to mean anything."""
    if isinstance(number, complex):
        raise InputError("a negative number has no fractional power.")
    if not abs(number) <= LARGEST_NUMBER:
        raise InputError(f"a number is larger than the limit of {LARGEST_NUMBER:g}.")
    return number


def field(value: Any, name: str) -> Any:
    """A row's cell, or a table's column."""
    if isinstance(value, tuple):
        cells = (r[name] if isinstance(r, dict) and name in r else field(r, name) for r in value)
        return tuple(cells)
    if not isinstance(value, Mapping):
        raise InputError(f'{describe(value)} has no column "{name}".')
    if name not in value:
        raise InputError(f'there is no column "{name}".{suggest(name, value)}')
    return value[name]


def span(low: Any, high: Any) -> tuple[int, ...]:
    """``low..high``, both ends included."""
    first, last = as_whole(low), as_whole(high)
    if last - first >= LONGEST_LIST:
        raise InputError(f"the range {first}..{last} is past the limit of {LONGEST_LIST:,} items.")
    return tuple(range(first, last + 1))


def apply(sign: str, left: Any, right: Any) -> Any:
    """Work out ``left sign right``."""
    if sign == "..":
        return span(left, right)
    if isinstance(left, tuple) or isinstance(right, tuple):
        return _elementwise(sign, left, right)
    if isinstance(left, Formula) or isinstance(right, Formula):
        for side in (left, right):
            if not isinstance(side, Formula | Duration) and not (
                sign in ("==", "!=") and isinstance(side, str)
            ):
                as_number(side)
        return Formula(sign, (left, right))
    if sign in ("==", "!="):
        return (left == right) == (sign == "==")
    try:
        if isinstance(left, Duration) or isinstance(right, Duration):
            return _on_durations(sign, left, right)
        left, right = as_number(left), as_number(right)
        if sign == "^":
            within_limits(float(left) ** right)  # in floats first: the exact power may be huge
        return within_limits(_ARITHMETIC[sign](left, right))
    except ZeroDivisionError:
        raise InputError("division by zero.") from None
    except OverflowError:
        return within_limits(math.inf)


def joined(sign: str, left: Any, right: Callable[[], Any]) -> Any:
    """``left and right``, or the same with ``or``. The right is worked out only if it matters."""
    decisive = sign == "or"
    if not isinstance(left, Formula) and as_truth(left) == decisive:
        return decisive
    other = right()
    if not isinstance(other, Formula):
        if as_truth(other) == decisive:
            return decisive
        return left if isinstance(left, Formula) else not decisive
    return Formula(sign, (left, other)) if isinstance(left, Formula) else other


def denied(value: Any) -> Any:
    """``not value``."""
    return Formula("not", (value,)) if isinstance(value, Formula) else not as_truth(value)


def chosen(test: Any, then: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
    """``if(test, then, otherwise)``."""
    if not isinstance(test, Formula):
        return then() if as_truth(test) else otherwise()
    branches = then(), otherwise()
    for branch in branches:
        if not isinstance(branch, Formula | Duration | str):
            as_number(branch)
    return Formula("if", (test, *branches))


def flat(value: Any) -> Any:
    """Refuse a list of lists, whose size could grow without limit."""
    if isinstance(value, tuple) and any(isinstance(item, tuple) for item in value):
        raise InputError("a list cannot hold other lists.")
    return value


def _elementwise(sign: str, left: Any, right: Any) -> tuple[Any, ...]:
    lefts = flat(left) if isinstance(left, tuple) else (left,) * len(right)
    rights = flat(right) if isinstance(right, tuple) else (right,) * len(left)
    if len(lefts) != len(rights):
        raise InputError(f"lists of {len(lefts)} and {len(rights)} items cannot be combined.")
    if sign in ("==", "!=") and Formula not in map(type, lefts + rights):
        return tuple(map(operator.eq if sign == "==" else operator.ne, lefts, rights))
    return flat(tuple(apply(sign, a, b) for a, b in zip(lefts, rights, strict=True)))


def _on_durations(sign: str, left: Any, right: Any) -> Duration:
    a, b = (v if isinstance(v, Duration) else Duration(float(as_number(v))) for v in (left, right))
    if sign in ("+", "-"):
        result = a.plus(b if sign == "+" else b.times(-1))
    elif sign == "*" and not (a.terms and b.terms):
        result = b.times(a.constant) if b.terms else a.times(b.constant)
    elif sign == "/" and not b.terms:
        result = a.times(1 / b.constant)
    else:
        raise InputError(f'random durations can be added and scaled, but not joined by "{sign}".')
    within_limits(result.mean)
    return result
