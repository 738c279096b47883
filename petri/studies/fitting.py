"""Fitting a duration to observations, by the method of moments, and testing the fit."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from petri._support.errors import InputError, Location, suggest
from petri.formats.tables.columns import folded
from petri.model.results import Result, Table

_LEAST_EXPECTED = 5
_STARTS = ("from", "low", "min", "start", "від", "от")
_ENDS = ("to", "high", "upper", "max", "end", "до")
_Family = tuple[dict[str, float], Callable[[np.ndarray], np.ndarray]]


@dataclass(frozen=True)
class Sample:
    """Observations in classes, with the mean and standard deviation that a fit is given."""

    edges: np.ndarray
    counts: np.ndarray
    mean: float
    sd: float


def sample_of(
    data: Sequence[Any],
    column: str | None = None,
    counts: str | None = None,
    scale: float = 1,
    lines: Sequence[Location] = (),
) -> Sample:
    """From numbers, or from a table: classes with their counts, or one column of observations."""
    rows = [row if isinstance(row, Mapping) else {"value": row} for row in data]
    if not rows:
        raise InputError("there are no observations.")
    names = list(rows[0])
    numeric = [n for n in names if any(type(row[n]) in (int, float) for row in rows)]

    def numbers(name: str) -> np.ndarray:
        if name not in names:
            raise InputError(f'there is no column "{name}".{suggest(name, names)}')
        cells = {i: row[name] for i, row in enumerate(rows) if row[name] not in (None, "")}
        for i, cell in cells.items():
            if type(cell) not in (int, float) or cell < 0:
                cause = f'column "{name}" holds "{cell}", which is not a number of 0 or more.'
                raise InputError(cause, lines[i] if lines else None)
        return np.array([*cells.values()], float)

    def headed(words: Sequence[str]) -> str | None:
        first = {
            n: folded(n).replace("_", " ").replace(",", " ").partition(" ")[0] for n in numeric
        }
        return next((n for n in numeric if first[n] in map(folded, words)), None)

    start, end = headed(_STARTS), headed(_ENDS)
    if column is None and start and end:
        middle = headed(("midpoint", "mid", "середина"))
        tallies = [n for n in numeric if n not in (start, end, middle)]
        if counts is None and len(tallies) != 1:
            raise InputError(
                f"say which column has the counts: {', '.join(tallies) or 'none fits'}."
            )
        low, high, weights = (
            numbers(start) * scale,
            numbers(end) * scale,
            numbers(counts or tallies[0]),
        )
        if not len(low) == len(high) == len(weights) == len(rows):
            used = (start, end, counts or tallies[0])
            gap = next(i for i, row in enumerate(rows) if {row[n] for n in used} & {None, ""})
            raise InputError("a class has an empty cell.", lines[gap] if lines else None)
        order = np.argsort(low)
        low, high, weights = low[order], high[order], weights[order]
        if (low >= high).any() or (low[1:] < high[:-1]).any():
            raise InputError("classes must rise and must not overlap.")
        edges = np.concatenate([low[:1], (low[1:] + high[:-1]) / 2, high[-1:]])
        return _summed(edges, weights, (low + high) / 2, weights, 0)
    options = [name for name in numeric if name != counts]
    if column is None and len(options) != 1:
        raise InputError(
            f"say which column to fit with --column: {', '.join(options) or 'none has numbers'}."
        )
    values = numbers(column or options[0]) * scale
    weights = np.ones(len(values)) if counts is None else numbers(counts)
    if len(weights) != len(values):
        raise InputError("a value has no count.")
    tally, edges = np.histogram(
        values, math.ceil(1 + math.log2(max(1, weights.sum()))), weights=weights
    )
    return _summed(edges, tally, values, weights, 1)


def _summed(
    edges: np.ndarray, counts: np.ndarray, values: np.ndarray, weights: np.ndarray, lost: int
) -> Sample:
    total = weights.sum()
    if total < 2 or len(set(values[weights > 0])) < 2:
        raise InputError("a fit needs at least two different observations.")
    mean = float(values @ weights / total)
    return Sample(edges, counts, mean, math.sqrt((values - mean) ** 2 @ weights / (total - lost)))


def families(mean: float, sd: float) -> dict[str, _Family]:
    """The arguments and the distribution function of each family with these moments."""
    shape, scale, half = (mean / sd) ** 2, sd**2 / mean, sd * math.sqrt(3)
    spread = math.sqrt(math.log1p((sd / mean) ** 2))
    low = max(0.0, mean - half)
    return {
        "exponential": ({"mean": mean}, lambda x: -np.expm1(-x / mean)),
        "gamma": ({"shape": shape, "scale": scale}, lambda x: special.gammainc(shape, x / scale)),
        "normal": ({"mean": mean, "sd": sd}, lambda x: special.ndtr((x - mean) / sd)),
        "lognormal": (
            {"mean": mean, "sd": sd},
            lambda x: special.ndtr(np.log(np.maximum(x, 1e-300) / mean) / spread + spread / 2),
        ),
        "uniform": (
            {"low": low, "high": 2 * mean - low},
            lambda x: np.clip((x - low) / (2 * (mean - low)), 0, 1),
        ),
    }


@dataclass(frozen=True)
class Candidate:
    """One family's fit. The tests are `None` if too few classes are left for them."""

    distribution: str
    parameters: dict[str, float]
    duration: str
    chi_square: float
    freedom: int
    p_value: float | None
    romanovsky: float | None


def _tested(name: str, family: _Family, sample: Sample) -> Candidate:
    """The outer classes reach to infinity, and classes are joined until each expects five."""
    parameters, cdf = family
    expected = np.diff([0, *cdf(sample.edges[1:-1]), 1]) * sample.counts.sum()
    cuts = [0]
    for index in range(1, len(expected)):
        if min(expected[cuts[-1] : index].sum(), expected[index:].sum()) >= _LEAST_EXPECTED:
            cuts.append(index)
    pairs = [(sample.counts[a:b].sum(), expected[a:b].sum()) for a, b in pairwise([*cuts, None])]
    chi, freedom = float(sum((o - e) ** 2 / e for o, e in pairs)), len(pairs) - 1 - len(parameters)
    text = f"{name}({', '.join(f'{value:.4g}' for value in parameters.values())})"
    if freedom < 1:
        return Candidate(name, parameters, text, chi, max(0, freedom), None, None)
    romanovsky = abs(chi - freedom) / math.sqrt(2 * freedom)
    return Candidate(
        name, parameters, text, chi, freedom, float(special.chdtrc(freedom, chi)), romanovsky
    )


class Fit(Result):
    """``fits`` lists the candidates, best first; ``duration`` is the best, to paste into a net."""

    def __init__(self, sample: Sample, distribution: str | None = None) -> None:
        known = families(sample.mean, sample.sd)
        if distribution is not None and distribution not in known:
            raise InputError(
                f"the distribution must be one of {', '.join(known)}.{suggest(distribution, known)}"
            )
        fits = (
            _tested(name, known[name], sample)
            for name in ([distribution] if distribution else known)
        )
        self.fits = sorted(
            fits, key=lambda f: (f.p_value is None, -(f.p_value or 0), f.distribution != "gamma")
        )
        self._sample, self.count = sample, round(sample.counts.sum())
        self.mean, self.sd, self.duration = sample.mean, sample.sd, self.fits[0].duration

    def to_dict(self) -> dict[str, Any]:
        facts = {key: getattr(self, key) for key in ("count", "mean", "sd", "duration")}
        return {"format": 1, **facts, "fits": [asdict(fit) for fit in self.fits]}

    def tables(self) -> list[Table]:
        columns = ("duration", "chi_square", "freedom", "p_value", "romanovsky")
        rows = [[getattr(fit, column) for column in columns] for fit in self.fits]
        best, notes = self.fits[0], [f"duration: {self.duration}"]
        if best.p_value is None:
            notes.append("There are too few observations to test the fit.")
        elif best.p_value < 0.05:
            edges, counts = (
                ", ".join(f"{x:.6g}" for x in part)
                for part in (self._sample.edges, self._sample.counts)
            )
            notes += [
                "It is rejected at the 5% level. The observations themselves are:",
                f"duration: histogram([{edges}], [{counts}])",
            ]
        title = (
            f"{self.count:,} observations: mean {self.mean:.4g}, standard deviation {self.sd:.4g}"
        )
        return [Table("fits", title, columns, rows, notes)]
