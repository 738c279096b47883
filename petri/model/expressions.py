"""Arithmetic over parameters: a small parser of our own, so that no text reaches ``eval``."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, partial
from typing import Any

from petri._support.errors import InputError, suggest
from petri.model import operators
from petri.model.functions import FUNCTIONS

LONGEST_EXPRESSION = 200_000
DEEPEST_EXPRESSION = 50

Scope = Mapping[str, Any]
Compiled = Callable[[Scope], Any]

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>[^\W\d](?:\w|['’](?=\w))*)
    | (?P<text>"[^"]*"|'[^']*')
    | (?P<sign>\.\.|\*\*|//|[<>=!]=|\S)
    )""",
    re.VERBOSE,
)
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "=": "=="}
_BINDING = {
    "or": 1,
    "and": 2,
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4),
    "..": 5,
    **dict.fromkeys("+-", 6),
    **dict.fromkeys(("*", "/", "//", "%"), 7),
    "^": 9,
}
_NOT, _COMPARISON, _NEGATION = 3, 4, 8
_CONSTANTS = {"true": True, "false": False}
_METER: ContextVar[Callable[[int], None] | None] = ContextVar("meter", default=None)


def evaluate(text: str, scope: Scope | None = None) -> Any:
    """Work out an expression. Names, and functions beyond the built-in ones, come from ``scope``.

    >>> evaluate("2 * (crews + 1)", {"crews": 2})
    6
    >>> evaluate("5 + gamma(4, 15 / 4)").mean
    20.0
    """
    return _compile(text)({} if scope is None else scope)


@contextmanager
def metered(meter: Callable[[int], None]) -> Iterator[None]:
    """Tell ``meter`` the length of every list that expressions go through, so it can stop them."""
    token = _METER.set(meter)
    try:
        yield
    finally:
        _METER.reset(token)


def _counted(value: Any) -> Any:
    if type(value) is tuple and (meter := _METER.get()):
        meter(len(value))
    return value


@lru_cache(maxsize=8192)
def _compile(text: str) -> Compiled:
    if len(text) > LONGEST_EXPRESSION:
        raise InputError(f"an expression is past the limit of {LONGEST_EXPRESSION:,} characters.")
    return _Parser(text).whole()


class _Parser:
    """Precedence climbing. Each rule returns a function of the scope."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [("end", "")]
        for match in reversed(list(_TOKEN.finditer(text.strip()))):
            kind = match.lastgroup or ""
            self.tokens.append((kind, _SPELLINGS.get(match[kind], match[kind])))
        self.depth = 0

    @property
    def next(self) -> str:
        return self.tokens[-1][1]

    def accept(self, sign: str) -> bool:
        found = self.next == sign
        if found:
            self.tokens.pop()
        return found

    def unexpected(self, wanted: str) -> InputError:
        found = f'"{self.next}" stands' if self.next else "it ends"
        hint = ""
        if self.next == "," and re.search(r"\d,\d", self.text):
            hint = " Write decimals with a point: 2.5, not 2,5."
        shown = self.text if len(self.text) < 80 else self.text[:77] + "..."
        return InputError(f'cannot read "{shown}": {found} where {wanted} should come.{hint}')

    def whole(self) -> Compiled:
        result = self.expression(0)
        if self.next:
            raise self.unexpected("an operator or the end")
        return result

    def expression(self, floor: int) -> Compiled:
        self.depth += 1
        if self.depth > DEEPEST_EXPRESSION:
            raise InputError(f"an expression is nested past the limit of {DEEPEST_EXPRESSION}.")
        first, rest = self.operand(), list[tuple[str, Compiled]]()
        while (binding := _BINDING.get(self.next, 0)) > floor:
            if rest and binding == _COMPARISON == _BINDING[rest[-1][0]]:
                raise self.unexpected('"and" or "or"')
            sign = self.tokens.pop()[1]
            rest.append((sign, self.expression(binding - (sign == "^"))))
        self.depth -= 1
        return _chain(first, rest) if rest else first

    def operand(self) -> Compiled:
        if self.accept("not"):
            denied = self.expression(_NOT)
            return lambda scope: not operators.as_truth(denied(scope))
        if self.next in ("-", "+"):
            sign = self.tokens.pop()[1]
            return _chain(lambda scope: 0, [(sign, self.expression(_NEGATION))])
        inner, columns = self.atom(), []
        while self.accept("."):
            if self.tokens[-1][0] != "name":
                raise self.unexpected("a column's name")
            columns.append(self.tokens.pop()[1])
        return _columns(inner, columns) if columns else inner

    def atom(self) -> Compiled:
        if self.accept("("):
            inner = self.expression(0)
            if not self.accept(")"):
                raise self.unexpected('")"')
            return inner
        if self.accept("["):
            items = self.items("]")
            return lambda scope: operators.flat(tuple(item(scope) for item in items))
        if self.tokens[-1][0] not in ("number", "name", "text"):
            raise self.unexpected("a number or a name")
        kind, word = self.tokens.pop()
        value: Any
        if kind == "number":
            operators.within_limits(float(word))
            value = int(word.lstrip("0") or 0) if word.isdigit() else float(word)
        elif kind == "text":
            value = word[1:-1]
        elif word.lower() in _CONSTANTS:
            value = _CONSTANTS[word.lower()]
        else:
            return _call(word, self.items(")")) if self.accept("(") else _name(word)
        return lambda scope: value

    def items(self, closer: str) -> list[Compiled]:
        found: list[Compiled] = []
        while not self.accept(closer):
            if found and not self.accept(","):
                raise self.unexpected(f'a comma or "{closer}"')
            found.append(self.expression(0))
        return found


def _chain(first: Compiled, rest: list[tuple[str, Compiled]]) -> Compiled:
    def run(scope: Scope) -> Any:
        value = first(scope)
        for sign, operand in rest:
            if sign == "and":
                value = operators.as_truth(value) and operators.as_truth(operand(scope))
            elif sign == "or":
                value = operators.as_truth(value) or operators.as_truth(operand(scope))
            else:
                value = _counted(operators.apply(sign, value, operand(scope)))
        return value

    return run


def _columns(inner: Compiled, names: list[str]) -> Compiled:
    def run(scope: Scope) -> Any:
        value = inner(scope)
        for name in names:
            value = _counted(operators.field(value, name))
        return value

    return run


def _name(name: str) -> Compiled:
    def run(scope: Scope) -> Any:
        try:
            value = scope[name]
        except KeyError:
            hint = f" It is a function: write {name}(...)." if name in FUNCTIONS else ""
            raise InputError(
                f'"{name}" is not a parameter.{hint or suggest(name, scope)}'
            ) from None
        if callable(value):
            raise InputError(f'"{name}" is a function: write {name}(...).')
        return value

    return run


def _choose(test: Compiled, then: Compiled, otherwise: Compiled, scope: Scope) -> Any:
    return (then if operators.as_truth(test(scope)) else otherwise)(scope)


def _call(name: str, arguments: list[Compiled]) -> Compiled:
    if name == "if":
        if len(arguments) != 3:
            raise InputError("if(condition, then, otherwise) takes three arguments.")
        return partial(_choose, arguments[0], arguments[1], arguments[2])

    def run(scope: Scope) -> Any:
        own = scope.get(name)
        function = own if callable(own) else FUNCTIONS.get(name)
        if function is None:
            if name in scope:
                raise InputError(f'"{name}" is a value, not a function: leave out the brackets.')
            raise InputError(f'"{name}" is not a function.{suggest(name, [*FUNCTIONS, *scope])}')
        values = [argument(scope) for argument in arguments]
        if function is not own and name not in ("count", "item"):
            for value in values:
                _counted(value)
        try:
            result = function(*values)
        except InputError:
            raise
        except (TypeError, ValueError, ArithmeticError):
            given = ", ".join(map(operators.describe, values[:5])) or "nothing"
            raise InputError(f"{name}() has no value for {given}.") from None
        return operators.within_limits(result) if isinstance(result, float) else result

    return run
