"""A study's names and expressions, with intervals for whatever depends on a simulation.

Every value is kept in several *layers*: one from all replications, and one for each fold of them
left out. The scatter among the layers gives the interval of any expression (the jackknife). As all
runs share their random numbers, that of a difference is a paired interval.
"""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from petri._support.errors import InputError, Problem
from petri.formats.language.context import template_parts
from petri.formats.yaml_file import Document
from petri.model.expressions.parser import evaluate
from petri.model.results import Estimate, cell_text
from petri.simulation.results.estimates import student_t
from petri.studies.functions import FUNCTIONS

FOLDS = 10
Names = Mapping[str, Any]


class Values:
    """``layers[0]`` has the values themselves."""

    def __init__(self, document: Document, base: Names) -> None:
        self.document = document
        self.layers: list[Any] = [ChainMap({}, dict(base), FUNCTIONS) for _ in range(FOLDS + 1)]

    @contextmanager
    def at(self, *keys: str | int) -> Iterator[None]:
        """Give any error without a place the line of this entry."""
        try:
            yield
        except InputError as error:
            where, about = self.document.at(*keys), " > ".join(map(str, keys[1:] or keys))
            raise InputError(
                problem if problem.where else Problem(f"{about}: {problem.message}", where)
                for problem in error.problems
            ) from None

    def define(self, name: str, layered: Sequence[Any]) -> None:
        """Add a name, given its value in each layer."""
        if name in self.layers[0]:
            raise InputError(f'the name "{name}" is already in use.')
        for layer, value in zip(self.layers, layered, strict=True):
            layer[name] = value

    def plain(self, text: str, names: Names | None = None) -> Any:
        """An expression's value."""
        return evaluate(text, self.layers[0].new_child(names or {}))

    def layered(self, text: str, names: Sequence[Names] = ()) -> list[Any]:
        """An expression's value in each layer, with more names for each."""
        return [
            evaluate(text, layer.new_child(names[i] if names else {}))
            for i, layer in enumerate(self.layers)
        ]

    def means(self, samples: np.ndarray) -> list[float | None]:
        """The layers of a mean over replications. NaN stands for a missing sample."""
        known = np.isfinite(samples)
        if not known.any():
            return [None] * len(self.layers)
        first, fold = samples[known][0], np.arange(len(samples)) % FOLDS
        kept = [known, *(known & (fold != left_out) for left_out in range(FOLDS))]
        whole, *parts = (first + (samples[k if k.any() else known] - first).mean() for k in kept)
        # Fewer replications than folds: spread the layers so that the interval is still Student's.
        stretch = _widening(max(2, len(set(fold[known])))) / _widening(FOLDS)
        return [float(whole + stretch * (part - whole)) for part in (whole, *parts)]

    def summary(self, layered: Sequence[Any]) -> Any:
        """An `Estimate` for a number that differs among the layers, else the value itself."""
        value, *others = layered
        if not all(type(item) in (int, float) for item in layered) or len(set(layered)) == 1:
            return value
        spread = float(np.std(others)) * math.sqrt(FOLDS) * _widening(FOLDS)
        return Estimate(float(value), (value - spread, value + spread))

    def prose(self, template: str) -> str:
        """Text with results in place of ``$(expression)``."""
        parts = enumerate(template_parts(template))
        return "".join(
            shown(self.summary(self.layered(p))) if i % 2 else p for i, p in parts
        ).strip()


def _widening(folds: int) -> float:
    """The half-width of an interval, for each unit of root summed squares among the layers."""
    return math.sqrt(1 - 1 / folds) * student_t(folds - 1)


def shown(value: Any) -> str:
    """A value in words."""
    if isinstance(value, tuple):
        return ", ".join(map(shown, value)) or "none"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {shown(item)}" for key, item in value.items())
    return cell_text(value)


def allowance(text: str, base: float) -> float:
    """``0.5`` as it stands, or ``2%`` of ``base``."""
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f'"{text}" must be a number such as 0.5, or a share such as 2%.')
    return number * abs(base) / 100 if text.endswith("%") else number
