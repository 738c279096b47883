"""The formulas of the GreatSPN editor, as far as they do not depend on the marking.

What a formula means depends on where it stands. In a marking, a weight of an arc or an integer
constant, a division of whole numbers drops its remainder, so ``5/2*2`` is 4. In a rate it is 5.
"""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

_LONGEST = 2000
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>[^\W\d]\w*)|&&|\|\||[<>=!]=|\S"
)
_SIGNS = {sign: sign for sign in (*"+-*/()[],<>", "<=", ">=", "==", "!=")}
_SIGNS |= {"&&": "and", "||": "or", "!": "not"}
_WHEN = re.compile(r"\bwhen\b([^:;]*):([^:;]*);\s*ever\b([^:;]*);")
_ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_COMPARISONS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Eq: operator.eq}
_COMPARISONS |= {ast.Gt: operator.gt, ast.GtE: operator.ge, ast.NotEq: operator.ne}
#: These make a whole number of a real one.
_ROUNDINGS: dict[str, Callable[..., Any]] = {
    "Floor": math.floor,
    "Ceil": math.ceil,
    "Round": lambda x: math.floor(x + 0.5),
}
_REAL_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "Sqrt": math.sqrt,
    "Exp": math.exp,
    "Sin": math.sin,
    "Cos": math.cos,
    "Tan": math.tan,
    "Asin": math.asin,
    "Acos": math.acos,
    "Atan": math.atan,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **_REAL_FUNCTIONS,
    "Min": min,
    "Max": max,
    "Abs": abs,
    "Factorial": lambda n: math.factorial(_small(n)),
    "Binomial": lambda n, k: math.comb(_small(n), _small(k)),
}


class Unreadable(Exception):
    """The message completes a sentence about the formula, as in "depends on the marking"."""


class Density(NamedTuple):
    """One term of a probability density, such as ``0.3 * I[5]``."""

    factor: float
    name: str
    arguments: list[float]


class Formulas:
    """Works out formulas. ``constant`` gives the value of a name, or raises `Unreadable`."""

    def __init__(self, constant: Callable[[str], float]) -> None:
        self.constant = constant

    def value(self, text: str, whole: bool) -> float:
        """A number, or a truth. ``whole`` is for a place where GreatSPN expects an integer."""
        return _guarded(lambda: self._value(_parse(text), whole))

    def density(self, text: str) -> list[Density]:
        """The terms of a general transition's delay."""
        return _guarded(lambda: self._terms(_parse(text)))

    def _terms(self, node: ast.expr) -> list[Density]:
        match node:
            case ast.BinOp(left, ast.Add(), right):
                return self._terms(left) + self._terms(right)
            case ast.BinOp(left, ast.Mult(), ast.Subscript() as right):
                (term,) = self._terms(right)
                return [term._replace(factor=self._value(left, whole=False))]
            case ast.Subscript(ast.Name(name), inside):
                arguments = [self._value(item, whole=False) for item in _listed(inside)]
                return [Density(1, name[1:], arguments)]
        raise Unreadable("is no distribution that petri has")

    def _value(self, node: ast.expr, whole: bool) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name("_True" | "_False" as name):
                return name == "_True"
            case ast.Name(name):
                return self.constant(name[1:])
            case ast.UnaryOp(ast.Not(), operand):
                return not self._value(operand, whole)
            case ast.UnaryOp(ast.USub(), operand):
                return -self._value(operand, whole)
            case ast.BinOp(left, ast.Div(), right):
                return _divide(self._value(left, whole), self._value(right, whole), whole)
            case ast.BinOp(left, sign, right):
                result = _ARITHMETIC[type(sign)](
                    self._value(left, whole), self._value(right, whole)
                )
                return _finite(result)
            case ast.BoolOp(sign, operands):
                truths = [self._value(operand, whole) for operand in operands]
                return all(truths) if isinstance(sign, ast.And) else any(truths)
            case ast.Compare(left, [sign], [right]):
                whole = self._is_whole(left) and self._is_whole(right)
                return _COMPARISONS[type(sign)](self._value(left, whole), self._value(right, whole))
            case ast.Subscript(ast.Name(name), inside):
                return _finite(self._call(name[1:], _listed(inside), whole))
        raise SyntaxError

    def _is_whole(self, node: ast.AST) -> bool:
        """Whether GreatSPN reads this side of a comparison as an integer."""
        match node:
            case ast.Constant() | ast.Name():
                return isinstance(self._value(node, whole=True), int)
            case ast.Subscript(ast.Name(name), inside):
                if name[1:] in _REAL_FUNCTIONS:
                    return False
                return name[1:] in _ROUNDINGS or self._is_whole(inside)
            case ast.Compare():
                return True
        return all(map(self._is_whole, ast.iter_child_nodes(node)))

    def _call(self, name: str, arguments: list[ast.expr], whole: bool) -> Any:
        if name == "If":
            condition, yes, no = arguments
            return self._value(yes if self._value(condition, whole) else no, whole)
        if name in _ROUNDINGS:
            return _ROUNDINGS[name](*(self._value(item, whole=False) for item in arguments))
        values = [self._value(item, whole) for item in arguments]
        if name in _FUNCTIONS:
            return _FUNCTIONS[name](*values)
        if name not in ("Fract", "Mod", "Pow"):
            raise Unreadable(f"uses {name}[...], which petri does not know")
        first, second = values
        if name == "Fract":
            return _divide(first, second, whole)
        result = math.fmod(first, second) if name == "Mod" else math.pow(first, second)
        return int(result) if whole and _are_whole(first, second) else result


def has_doubtful_minus(text: str) -> bool:
    """Whether a sum begins with a minus. The editor's grammar applies it to the whole sum.

    >>> has_doubtful_minus("-1 + N"), has_doubtful_minus("(-1) + N")
    (True, False)
    """
    if "-" not in text:
        return False
    nodes = list(ast.walk(_parse(text)))
    minuses = {node.col_offset for node in nodes if isinstance(node, ast.UnaryOp)}
    sums = (n for n in nodes if isinstance(n, ast.BinOp) and isinstance(n.op, ast.Add | ast.Sub))
    return any(node.col_offset in minuses for node in sums)


def _parse(text: str) -> ast.expr:
    """The syntax is nearly Python's. Names get a ``_`` in front, as ``lambda`` is common."""
    if "#" in text:
        raise Unreadable("depends on the marking")
    if len(text) > _LONGEST:
        raise Unreadable(f"is longer than {_LONGEST:,} characters")
    words = []
    for token in _TOKEN.finditer(_WHEN.sub(r"If[\1,\2,\3]", text)):
        if token["number"]:
            words.append(repr(_finite(int(token[0]) if token[0].isdigit() else float(token[0]))))
        elif token["name"]:
            words.append(f"_{token[0]}")
        else:
            words.append(_SIGNS[token[0]])
    return ast.parse(" ".join(words), mode="eval").body


def _guarded(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except ZeroDivisionError:
        raise Unreadable("divides by zero") from None
    except OverflowError:
        raise Unreadable("is too large") from None
    except (SyntaxError, KeyError, TypeError, ValueError, RecursionError, MemoryError):
        raise Unreadable("is no formula that petri can work out") from None


def _listed(inside: ast.expr) -> list[ast.expr]:
    return inside.elts if isinstance(inside, ast.Tuple) else [inside]


def _are_whole(*values: float) -> bool:
    return all(isinstance(value, int) for value in values)


def _divide(dividend: float, divisor: float, whole: bool) -> float:
    quotient = _finite(dividend / divisor)
    return math.trunc(quotient) if whole and _are_whole(dividend, divisor) else quotient


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError
    return value


def _small(value: float) -> int:
    if value > 1000:
        raise OverflowError
    if value != int(value):
        raise ValueError
    return int(value)
