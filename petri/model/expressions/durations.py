"""Durations: a constant plus scaled, independent random terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from petri._support.errors import InputError
from petri.model.expressions.token_formulas import Formula
from petri.model.frozen import ADDED

#: Each distribution's arguments. The two tables keep both their lists in one flat tuple.
SIGNATURES = {
    "exponential": ("mean",),
    "gamma": ("shape", "scale"),
    "erlang": ("k", "mean"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "empirical": ("values", "weights"),
    "histogram": ("edges", "counts"),
}


@dataclass(frozen=True)
class Term:
    """``scale`` times one draw. ``args`` are as in ``SIGNATURES``."""

    kind: str
    args: tuple[float, ...]
    scale: float = 1.0

    @property
    def table(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The values and weights of ``empirical``, or the edges and counts of ``histogram``."""
        cut = (len(self.args) + 1) // 2
        return self.args[:cut], self.args[cut:]

    @property
    def mean(self) -> float:
        """The expected value, allowing for the redrawing of negative normal draws."""
        args = self.args
        if self.kind in ("empirical", "histogram"):
            points, weights = self.table
            if self.kind == "histogram":
                points = tuple((low + high) / 2 for low, high in pairwise(points))
            value = sum(p * w for p, w in zip(points, weights, strict=True)) / sum(weights)
        elif self.kind in ("uniform", "triangular"):
            value = sum(args) / len(args)
        elif self.kind == "gamma":
            value = args[0] * args[1]
        elif self.kind == "normal":
            z = args[0] / args[1]
            kept = (1 + math.erf(z / math.sqrt(2))) / 2
            value = args[0] + args[1] * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / kept
        else:
            value = args[1] if self.kind == "erlang" else args[0]
        return self.scale * value

    @property
    def lowest(self) -> float:
        """No draw is smaller than this."""
        if self.kind in ("empirical", "histogram"):
            return self.scale * min(self.table[0])
        return self.scale * self.args[0] if self.kind in ("uniform", "triangular") else 0.0

    def __str__(self) -> str:
        def listed(numbers: Sequence[float]) -> str:
            return ", ".join(map(number_text, numbers))

        tabular = self.kind in ("empirical", "histogram")
        inside = "[{}], [{}]".format(*map(listed, self.table)) if tabular else listed(self.args)
        factor = "" if self.scale == 1 else f"{number_text(self.scale)} * "
        return f"{factor}{self.kind}({inside})"


@dataclass(frozen=True)
class Duration:
    """How long a firing takes. ``str`` gives text that reads back to an equal duration.

    One that depends on the tokens has only a ``formula``, and no mean.
    """

    constant: float = 0.0
    terms: tuple[Term, ...] = ()
    formula: Formula | None = field(default=None, metadata=ADDED)

    @property
    def mean(self) -> float:
        """The expected duration."""
        if self.formula:
            return math.nan
        return self.constant + sum(term.mean for term in self.terms)

    @property
    def lowest(self) -> float:
        """No firing is shorter than this."""
        return self.constant + sum(term.lowest for term in self.terms)

    @property
    def is_zero(self) -> bool:
        """Whether a firing never takes any time."""
        return self.constant == 0 and not self.terms and not self.formula

    def plus(self, other: Duration) -> Duration:
        """The sum of independent draws of the two."""
        if len(self.terms) + len(other.terms) > 1000:
            raise InputError("a duration may add at most 1,000 random terms.")
        return Duration(self.constant + other.constant, self.terms + other.terms)

    def times(self, factor: float) -> Duration:
        """One draw multiplied by ``factor``."""
        if self.formula:
            return Duration(formula=Formula("*", (factor, self.formula)))
        if factor < 0 and self.terms:
            raise InputError("a random duration cannot be subtracted or made negative.")
        terms = tuple(replace(term, scale=term.scale * factor) for term in self.terms if factor)
        return Duration(self.constant * factor, terms)

    def __str__(self) -> str:
        if self.formula:
            return str(self.formula)
        fixed = [number_text(self.constant)] if self.constant or not self.terms else []
        return " + ".join(fixed + [str(term) for term in self.terms])


def number_text(number: float) -> str:
    """The shortest text that reads back as ``number``."""
    return repr(number).removesuffix(".0")


_RULES: dict[str, tuple[Callable[..., bool], str]] = {
    "exponential": (lambda mean: True, ""),
    "gamma": (lambda shape, scale: shape > 0, "a shape above 0"),
    "erlang": (lambda k, mean: k >= 1 and k == int(k), "a whole k of at least 1"),
    "normal": (lambda mean, sd: True, ""),
    "lognormal": (lambda mean, sd: mean > 0 or sd == 0, "a mean above 0"),
    "uniform": (lambda low, high: low <= high, "low <= high"),
    "triangular": (lambda low, mode, high: low <= mode <= high, "low <= mode <= high"),
}


def distribution(kind: str, *given: Any) -> Duration:
    """Check the arguments and make the duration. One that cannot vary becomes a constant."""
    usage = f"{kind}({', '.join(SIGNATURES[kind])})"
    if kind in ("empirical", "histogram"):
        return _tabular(kind, usage, given)
    if len(given) != len(SIGNATURES[kind]):
        hint = " A decimal needs a point, not a comma." * (len(given) > len(SIGNATURES[kind]))
        raise InputError(f"{usage} cannot take {len(given)} arguments.{hint}")
    args = _amounts(usage, given)
    holds, need = _RULES[kind]
    if not holds(*args):
        raise InputError(f"{usage} needs {need}.")
    fixed = (
        (kind in ("normal", "lognormal") and args[1] == 0)
        or (kind in ("uniform", "triangular") and args[0] == args[-1])
        or (kind == "exponential" and args[0] == 0)
    )
    if fixed:
        return Duration(args[0])
    term = Term(kind, args)
    return Duration(0.0, (term,) if term.mean else ())


def _tabular(kind: str, usage: str, given: tuple[Any, ...]) -> Duration:
    if not 1 <= len(given) <= 2 or not all(isinstance(item, tuple) for item in given):
        raise InputError(f"{usage} takes lists, as in {kind}([10, 15, 20], ...).")
    points = _amounts(usage, given[0])
    count = len(points) - (kind == "histogram")
    weights = _amounts(usage, given[1]) if len(given) == 2 else (1.0,) * count
    if len(weights) != count or sum(weights) <= 0:
        raise InputError(f"{usage} needs {max(count, 1)} {SIGNATURES[kind][1]}, not all zero.")
    if kind == "histogram" and any(low >= high for low, high in pairwise(points)):
        raise InputError(f"{usage} needs rising edges.")
    term = Term(kind, points + weights)
    return Duration(0.0, (term,) if term.mean else ())


def _amounts(usage: str, values: Sequence[Any]) -> tuple[float, ...]:
    if not all(isinstance(value, int | float) for value in values):
        raise InputError(f"the arguments of {usage} must be plain numbers.")
    if any(value < 0 for value in values):
        raise InputError(f"{usage} cannot take the negative number {min(values):g}.")
    return tuple(map(float, values))
