"""Formulas as programs for the general kernel, and attributes as columns of numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from petri._support.errors import InputError
from petri.model.expressions.durations import Duration
from petri.model.expressions.operators import as_number, as_text
from petri.model.expressions.token_formulas import DRAWS, Formula, Word
from petri.model.expressions.token_values import as_value
from petri.model.trains.cargo import MIXED, NO_ATTRIBUTES
from petri.simulation.kernel import state
from petri.simulation.kernel.general.state import SIGNS, WORD
from petri.simulation.layout.rows import Row, Rows

#: Like ``kind.name``, but always the attribute, even if a table calls it "size" or "count".
COLUMN = "column"
_SIGN = {name: number for number, name in enumerate(SIGNS)}


class Vocabulary:
    """The attributes that the kernel keeps, by column, and the numbers that stand for words."""

    def __init__(self) -> None:
        self.columns, self.words = {"id": 0}, {MIXED: WORD}
        self.asks_for_id = False
        self._texts: list[str] = []

    def column(self, name: str) -> int:
        """An attribute's column."""
        self.asks_for_id |= name == "id"
        return self.columns.setdefault(name, len(self.columns))

    def number(self, value: Any) -> float:
        """What stands for a value."""
        value = as_value(value) if isinstance(value, str) else value
        if isinstance(value, str):
            return self.words.setdefault(value, WORD * (len(self.words) + 1))
        return float(as_number(value))

    def text(self, number: float) -> str:
        """The reverse of `number`."""
        if number > WORD / 2:
            return as_text(number)
        index = round(min(number / WORD, 1e18)) - 1
        if len(self._texts) < len(self.words):
            self._texts = list(self.words)
        return self._texts[index] if index < len(self.words) else "a word"


class Programs:
    """Adds programs to ``rows``. ``longest`` is the most values that one can need at a time."""

    def __init__(self, rows: Rows, kinds: Mapping[str, int], vocabulary: Vocabulary) -> None:
        self.rows, self.kinds, self.vocabulary = rows, kinds, vocabulary
        self.longest = 1
        rows.extend("code", [{}])

    def add(self, value: Any) -> int:
        """The program for a value or formula; 0 for `None`."""
        if value is None:
            return 0
        first, end = self.rows.extend("code", [*self._code(value), _op("end")])
        self.longest = max(self.longest, end - first)
        return first

    def all_of(self, tests: list[Formula]) -> int:
        """The program that is true if all the tests are."""
        if not tests:
            return 0
        code = [row for test in tests for row in self._code(test)]
        code += [_op("and")] * (len(tests) - 1) + [_op("end")]
        self.longest = max(self.longest, len(code))
        return self.rows.extend("code", code)[0]

    def _code(self, value: Any) -> Iterator[Row]:
        if isinstance(value, Duration) and value.formula:
            yield from self._code(value.formula)
        elif isinstance(value, Duration):
            yield _op("value", value.constant)
            for term in value.terms:
                yield from (_op("term", index=self.rows.term(term)), _op("+"))
        elif not isinstance(value, Formula):
            yield _op(
                "value", self.vocabulary.number(value.text if isinstance(value, Word) else value)
            )
        elif value.sign in (".", COLUMN):
            kind, name = self.kinds[value.parts[0]], value.parts[1]
            if name in NO_ATTRIBUTES and value.sign == ".":
                yield _op(name, index=kind)
            else:
                yield _op("attribute", self.vocabulary.column(name), kind)
        elif value.sign in DRAWS:
            yield from self._draw(value.sign, *value.parts)
        elif value.sign in ("among", "lookup", "interpolate"):
            yield from self._listed(value.sign, *value.parts)
        elif value.sign == "clip":
            inner, low, high = value.parts
            yield from (*self._code(inner), *self._code(low), _op("max"))
            yield from (*self._code(high), _op("min"))
        else:
            for part in value.parts:
                yield from self._code(part)
            yield from [_op(value.sign)] * (
                len(value.parts) - 1 if value.sign in ("min", "max") else 1
            )

    def _draw(self, name: str, *given: Any) -> Iterator[Row]:
        """The kernel's shapes take other arguments than some distributions do."""
        first, last = given[0], given[-1]
        if name == "exponential":
            name, given = "erlang", (1, first)
        elif name == "erlang":
            name, given = "gamma", (first, Formula("/", (last, first)))
        elif name == "lognormal":
            mean = Formula("max", (first, 1e-300))
            ratio = Formula("^", (Formula("/", (last, mean)), 2))
            variance = Formula("log", (Formula("+", (1, ratio)),))
            centre = Formula("-", (Formula("log", (mean,)), Formula("/", (variance, 2))))
            given = (centre, Formula("sqrt", (variance,)))
        for part in (*given, 0)[:3]:
            yield from self._code(part)
        term, _ = self.rows.extend("terms", [{"scale": 1, "shape": getattr(state, name.upper())}])
        yield _op("draw", index=term)

    def _listed(self, sign: str, inner: Any, keys: Any, values: Any = None) -> Iterator[Row]:
        numbers = [self.vocabulary.number(key) for key in keys]
        values = values or (1,) * len(keys)
        if any(isinstance(value, Duration) for value in values):
            for number, value in zip(numbers, values, strict=True):
                yield from (*self._code(inner), _op("value", number), _op("=="), *self._code(value))
            yield from [_op("value", math.nan)] + [_op("if")] * len(keys)
            return
        pairs = dict(
            zip(
                numbers,
                (math.nan if v is None else self.vocabulary.number(v) for v in values),
                strict=True,
            )
        )
        if sign == "interpolate" and len(pairs) < 2:
            raise InputError("interpolate(x, xs, ys) needs two or more xs and as many ys.")
        first, end = self.rows.table(sorted(pairs.items()))
        yield from (*self._code(inner), _op(sign, end, first))


def _op(sign: str, value: float = 0.0, index: int = 0) -> Row:
    return {"sign": _SIGN[sign], "value": value, "index": index}
