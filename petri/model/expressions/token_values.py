"""What a formula on tokens comes to, worked out before any run.

The engine has its own compiled evaluator, in ``simulation/kernel/general/formulas.py``. Whenever
this one gives a value, the engine gives the same, and a property test holds them to that. Where
this one cannot be sure, it gives `None`.
"""

from __future__ import annotations

import math
import operator
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from functools import lru_cache, reduce
from typing import Any

from petri.model.expressions.durations import Duration
from petri.model.expressions.token_formulas import Formula, Variable, Word


class Absent(Enum):
    """The value of an attribute that a token lacks, and of arithmetic with it."""

    ABSENT = "absent"


ABSENT = Absent.ABSENT

#: A number, a word, no value, or `None` for one that is not known.
Value = float | str | Absent | None
#: What is known of the tokens in a firing. A variable that is left out is not known.
Known = Mapping[Variable, Value]

#: The engine keeps words as numbers beyond this, so larger results are not to be trusted.
_LARGEST = 1e150


def as_value(text: str) -> str | float:
    """An attribute as formulas see it: a number, if it is written just as we would write one."""
    try:
        number = float(text)
    except ValueError:
        return {"true": 1.0, "false": 0.0}.get(text, text)
    is_exact = abs(number) < 1e15 and repr(number).removesuffix(".0") == text
    return number if is_exact else text


def value_of(formula: Any, known: Known) -> Value:
    """The value of a formula or constant: a number, a word, `ABSENT`, or `None` if it is not sure.

    Truth is 1 or 0. A random draw is never sure.

    >>> from petri.model.expressions.parser import evaluate_on_tokens
    >>> test = evaluate_on_tokens('wagon.track != "1"')
    >>> [value_of(test, {("wagon", "track"): track}) for track in (1, "A", ABSENT, None)]
    [0.0, 1.0, 1.0, None]
    """
    if not isinstance(formula, Formula):
        return _constant(formula)
    sign = formula.sign
    if sign == ".":
        return _constant(known.get((formula.parts[0], formula.parts[1])))
    if sign in _ON_LISTS:
        inner, *lists = formula.parts
        value = value_of(inner, known)
        return None if value is None else _ON_LISTS[sign](value, *lists)
    values = [value_of(part, known) for part in formula.parts]
    if sign in _LOGIC:
        return _LOGIC[sign](*values)
    if sign in _ON_NUMBERS:
        return _on_numbers(_ON_NUMBERS[sign], values)
    return None


def holds(test: Any, known: Known) -> bool | None:
    """Whether the tokens pass a test, or `None` if that is not sure."""
    return _truth(value_of(test, known))


def as_amount(value: Value) -> int | None:
    """A value as a number of tokens; `None` if it is none, which in a run is an error."""
    if not isinstance(value, float) or not 0 <= value + 0.5 <= 1e15 + 0.5:
        return None
    whole = math.floor(value + 0.5)
    return whole if abs(value - whole) <= 1e-9 else None


def _constant(value: Any) -> Value:
    if isinstance(value, Word):
        value = value.text
    if isinstance(value, str):
        return as_value(value)
    if isinstance(value, Duration):
        return None if value.terms or value.formula else float(value.constant)
    return float(value) if isinstance(value, int | float) else value


def _truth(value: Value) -> bool | None:
    if value is None:
        return None
    return value is not ABSENT and value != 0


def _not(value: Value) -> Value:
    return None if value is None else float(not _truth(value))


def _and(left: Value, right: Value) -> Value:
    truths = _truth(left), _truth(right)
    if False in truths:
        return 0.0
    return None if None in truths else 1.0


def _or(left: Value, right: Value) -> Value:
    return _not(_and(_not(left), _not(right)))


def _if(test: Value, then: Value, otherwise: Value) -> Value:
    if test is None:
        return then if then == otherwise else None
    return then if _truth(test) else otherwise


def _equal(left: Value, right: Value) -> Value:
    """What is absent equals nothing."""
    if left is None or right is None:
        return None
    return float(left is not ABSENT and left == right)


_LOGIC: dict[str, Callable[..., Value]] = {
    "not": _not,
    "and": _and,
    "or": _or,
    "if": _if,
    "==": _equal,
    "!=": lambda left, right: _not(_equal(left, right)),
}


def _on_numbers(function: Callable[..., float], values: Sequence[Value]) -> Value:
    """Arithmetic, in which an absent value is NaN. That on words or infinities is not sure."""
    if any(value is None or isinstance(value, str) for value in values):
        return None
    numbers = [value if isinstance(value, float) else math.nan for value in values]
    if any(abs(number) > _LARGEST for number in numbers):
        return None
    try:
        result = float(function(*numbers))
    except (ArithmeticError, TypeError, ValueError):
        return None
    if math.isnan(result):
        return ABSENT
    return result if abs(result) <= _LARGEST else None


def _rounding(function: Callable[[float], int], nudge: float) -> Callable[[float], float]:
    """The nudge forgives the error in a product such as ``0.1 * 30``."""
    return lambda x: x if math.isnan(x) else function(x + nudge)


def _lesser(x: float, y: float) -> float:
    return x if x < y or math.isnan(x) else y


def _greater(x: float, y: float) -> float:
    return y if x < y else x


def _from_the_right(function: Callable[[float, float], float]) -> Callable[..., float]:
    """The engine joins the last two first, which matters if one is absent."""
    return lambda *numbers: reduce(lambda right, left: function(left, right), reversed(numbers))


_ON_NUMBERS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "abs": abs,
    "ceil": _rounding(math.ceil, -5e-10),
    "floor": _rounding(math.floor, 5e-10),
    "round": _rounding(math.floor, 0.5),
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "min": _from_the_right(_lesser),
    "max": _from_the_right(_greater),
    "clip": lambda x, low, high: _lesser(_greater(x, low), high),
}


@lru_cache(maxsize=1024)  # a list of destinations is asked about each of them
def _as_values(items: tuple[Any, ...]) -> tuple[Value, ...]:
    return tuple(ABSENT if item is None else _constant(item) for item in items)


def _among(value: Value, items: tuple[Any, ...]) -> Value:
    """A token that lacks the attribute passes a list."""
    return float(value is ABSENT or value in _as_values(items))


def _lookup(value: Value, keys: tuple[Any, ...], results: tuple[Any, ...]) -> Value:
    pairs = zip(_as_values(keys), _as_values(results), strict=True)
    found = {result for key, result in pairs if _equal(key, value)}
    if len(found) > 1:
        return None
    return found.pop() if found else ABSENT


def _interpolate(value: Value, xs: tuple[Any, ...], ys: tuple[Any, ...]) -> Value:
    def line_through(x: float, *numbers: float) -> float:
        points = sorted(dict(zip(numbers[: len(xs)], numbers[len(xs) :], strict=True)).items())
        if len(points) < 2:
            raise ValueError
        after = bisect_left([point for point, _ in points], x)
        after = min(max(after, 1), len(points) - 1)
        (x0, y0), (x1, y1) = points[after - 1], points[after]
        return y0 + (y1 - y0) / (x1 - x0) * (x - x0)

    if ABSENT in _as_values(xs):
        return None
    return _on_numbers(line_through, [value, *_as_values(xs), *_as_values(ys)])


_ON_LISTS: dict[str, Callable[..., Value]] = {
    "among": _among,
    "lookup": _lookup,
    "interpolate": _interpolate,
}
