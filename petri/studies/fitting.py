"""Fitting a duration to observations, by the method of moments, and testing the fit."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from petri._support.errors import InputError, suggest
from petri.model.results import Result, Table
from petri.studies.observations import Sample as Sample
from petri.studies.observations import sample_of as sample_of

_LEAST_EXPECTED = 5
_Family = tuple[dict[str, float], Callable[[np.ndarray], np.ndarray]]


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
