"""Arithmetic over parameters: a small parser of our own, so that no text reaches ``eval``."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, partial
from typing import Any

from petri._support.errors import InputError, suggest
from petri.model.expressions import operators
from petri.model.expressions.functions import FUNCTIONS
from petri.model.expressions.token_formulas import Formula, Variable, called, variable

LONGEST_EXPRESSION = 200_000
DEEPEST_EXPRESSION = 50

#: Under this key a scope has the names of kinds, so that ``train.size`` gives a `Formula`.
KINDS = "the kinds"
#: If a scope has this key, a name that it lacks stands for itself as a word.
WORDS = "plain words"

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


class _Everything:
    def __contains__(self, name: object) -> bool:
        return True


def evaluate_on_tokens(text: str, words: bool = False) -> Any:
    """Work out an expression without parameters, in which any name before a dot is a kind.

    >>> print(evaluate_on_tokens("2 * 0.2 * train.size"))
    0.4 * train.size
    """
    return evaluate(text, {KINDS: _Everything(), **({WORDS: True} if words else {})})


def substituted(value: Any, known: Mapping[Variable, Any]) -> Any:
    """A formula's value for the ``known`` sizes and attributes, or the formula that is left."""
    if not isinstance(value, Formula):
        return value
    sign = value.sign
    if sign == ".":
        return known.get((value.parts[0], value.parts[1]), value)
    first, *rest = value.parts
    first, later = substituted(first, known), [partial(substituted, p, known) for p in rest]
    if sign == "if":
        return operators.chosen(first, *later)
    if sign in ("and", "or"):
        return operators.joined(sign, first, later[0])
    if sign == "not":
        return operators.denied(first)
    if sign in _BINDING:
        return operators.apply(sign, first, later[0]())
    return _applied(sign, FUNCTIONS[sign], [first, *(part() for part in later)])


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
            return lambda scope: operators.denied(denied(scope))
        if self.next in ("-", "+"):
            sign = self.tokens.pop()[1]
            return _chain(lambda scope: 0, [(sign, self.expression(_NEGATION))])
        word = self.next if self.tokens[-2:-1] == [("sign", ".")] else None
        inner, columns = self.atom(), []
        while self.accept("."):
            if self.tokens[-1][0] != "name":
                raise self.unexpected("a column's name")
            columns.append(self.tokens.pop()[1])
        return _columns(inner, word, columns) if columns else inner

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
            if sign in ("and", "or"):
                value = operators.joined(sign, value, partial(operand, scope))
            else:
                value = _counted(operators.apply(sign, value, operand(scope)))
        return value

    return run


def _columns(inner: Compiled, word: str | None, names: list[str]) -> Compiled:
    def run(scope: Scope) -> Any:
        if word and len(names) == 1 and not isinstance(scope.get(word), tuple | Mapping):
            kinds = scope.get(KINDS, ())
            if word in kinds:
                return variable(word, names[0])
            if word not in scope and kinds:
                hint = suggest(word, [*kinds, *scope])
                raise InputError(f'"{word}" is not a parameter, a table or a kind.{hint}')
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
            if WORDS in scope:
                return name
            hint = f" It is a function: write {name}(...)." if name in FUNCTIONS else ""
            raise InputError(
                f'"{name}" is not a parameter.{hint or suggest(name, scope)}'
            ) from None
        if callable(value):
            raise InputError(f'"{name}" is a function: write {name}(...).')
        return value

    return run


def _choose(test: Compiled, then: Compiled, otherwise: Compiled, scope: Scope) -> Any:
    return operators.chosen(test(scope), partial(then, scope), partial(otherwise, scope))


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
        return _applied(name, function, values)

    return run


def _applied(name: str, function: Callable[..., Any], values: list[Any]) -> Any:
    if function is FUNCTIONS.get(name) and Formula in map(type, values):
        return called(name, values)
    try:
        result = function(*values)
    except InputError:
        raise
    except (TypeError, ValueError, ArithmeticError):
        given = ", ".join(map(operators.describe, values[:5])) or "nothing"
        raise InputError(f"{name}() has no value for {given}.") from None
    return operators.within_limits(result) if isinstance(result, float) else result
