"""Working out a study's measures: expressions over the columns of a run."""

from __future__ import annotations

import math
import re
from collections import ChainMap
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from typing import Any

import numpy as np

from petri.model.expressions.operators import as_number
from petri.model.expressions.parser import evaluate
from petri.model.net import Net
from petri.simulation.results.result import SimulationResult
from petri.studies.columns import Columns

#: Turns the column that a function gives, with its name, into one value.
Pick = Callable[[str, Any], Any]

_FUNCTIONS = (
    *("firings", "moved", "busy", "duration", "norm", "tokens", "wait", "final"),
    *("present", "load", "in_use", "dwell", "busiest"),
)
#: These give way to a study's own names, as do the figures of a whole run but ``span``.
_MORE_FUNCTIONS = ("place", "transition", "resource", "cargo", "late", "lapsed", "lateness")
_OF_THE_RUN = ("jammed", "stuck", "left_over")
_QUOTED = r"""(?<!\w)(?:"[^"]*"|'[^']*')"""
_PATH = re.compile(_QUOTED + r"|(?<![\w.])(?:(place|transition|resource)s|(dwell))\.([\w.]*\w)")
_WORD = re.compile(_QUOTED + r"|([^\W\d](?:\w|['’](?=\w))*)\s*(\(?)")


class MissingError(Exception):
    """There is no value, for instance because nothing passed."""


def parameters_of(net: Net) -> dict[str, Any]:
    """The net's parameters by the last part of their names. The outermost one wins."""
    inward = sorted(net.parameters, key=lambda name: -name.count("."))
    return {name.rpartition(".")[2]: net.parameters[name].value for name in inward}


class Measurer:
    """Evaluates expressions for every replication of one run."""

    def __init__(self, result: SimulationResult) -> None:
        self.result, columns = result, Columns(result)
        names = (*_FUNCTIONS, *_MORE_FUNCTIONS, *_OF_THE_RUN)
        self._columns = {name: cache(getattr(columns, name)) for name in names}
        self._calls = cache(self._as_calls)

    @staticmethod
    def knows(name: str) -> bool:
        """Whether this is a figure of the whole run."""
        return name in ("span", *_OF_THE_RUN)

    def samples(
        self,
        measures: Mapping[str, str],
        names: Mapping[str, Any],
        at: Callable[[str], AbstractContextManager[Any]] = nullcontext,
    ) -> dict[str, Any]:
        """Each measure's values: an array of numbers, or a list of words."""
        found: dict[str, list[Any]] = {name: [] for name in measures}
        for number in range(self.result.replications):
            for name, text in measures.items():
                earlier = {key: values for key, values in found.items() if len(values) > number}
                with at(name):
                    try:
                        value = self.value(text, names, partial(_one, number), earlier)
                        value = value if isinstance(value, str) else float(as_number(value))
                    except MissingError:
                        value = math.nan
                found[name].append(value)
        return {n: v if isinstance(v[0], str) else np.array(v, float) for n, v in found.items()}

    def value(
        self, text: str, names: Mapping[str, Any], pick: Pick, measured: Mapping[str, Any]
    ) -> Any:
        """An expression's value. ``measured`` has the columns of the measures that it may use."""
        calls, words, called = self._calls(text)
        scope: dict[str, Any] = {}
        for word in words:
            is_new = word in _MORE_FUNCTIONS and word in called and not callable(names.get(word))
            if word == "span":
                scope[word] = pick(word, self.result.spans)
            elif word in _FUNCTIONS or is_new:
                scope[word] = partial(self._called, pick, word)
            elif word in measured:
                scope[word] = pick(word, measured[word])
            elif word in _OF_THE_RUN and word not in names:
                scope[word] = pick(word, self._columns[word]())
        # The columns come last, and only lend their names to the hints in errors.
        return evaluate(calls, ChainMap(scope, names, self._columns))  # type: ignore[arg-type]

    def _called(self, pick: Pick, name: str, *arguments: Any) -> Any:
        return pick(f"{name}({', '.join(map(str, arguments))})", self._columns[name](*arguments))

    def _as_calls(self, text: str) -> tuple[str, set[str], set[str]]:
        """The text with ``places.a.b`` as ``place("a", "b")``, its names, and those it calls."""

        def call(match: re.Match[str]) -> str:
            if not (noun := match[1] or match[2]):
                return match[0]
            path, known = match[3], getattr(self.result, match[2] or f"{noun}s")
            if noun == "dwell" and path in known:
                return f'dwell("{path}")'
            name, _, statistic = path.rpartition(".")
            if statistic == "mean" and name not in known and "." in name:
                name, _, statistic = name.rpartition(".")
            return f'{noun}("{name}", "{statistic}")' if name else f'{noun}("{path}", "mean")'

        calls = _PATH.sub(call, text)
        words = _WORD.findall(calls)
        return calls, {word for word, _ in words}, {word for word, bracket in words if bracket}


def _one(number: int, label: str, column: Any) -> Any:
    value = column[number]
    if value != value:
        raise MissingError
    return value if isinstance(value, str) else float(value)
