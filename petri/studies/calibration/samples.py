"""Observed times beside simulated ones: what is fitted, and the tests of whether they differ."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from petri._support.errors import InputError
from petri.simulation.kernel.state import Array
from petri.simulation.results.statistics import DwellStatistics
from petri.studies.columns import quantiles
from petri.studies.fitting import sample_of

FEWEST = 5
_MOST = 20_000
_POINTS = 600


@dataclass(frozen=True)
class Observed:
    """Sorted observations. Those given in classes have ``edges``, and are spread evenly in each."""

    values: Array
    edges: Array | None = None

    @classmethod
    def of(cls, data: Sequence[Any]) -> Observed:
        """From a list of numbers, or a table of classes and counts."""
        data = [item for item in data if item not in (None, "")]
        if data and all(isinstance(item, Mapping) and len(item) == 1 for item in data):
            return cls.of([value for row in data for value in row.values()])
        if data and isinstance(data[0], Mapping):
            sample = sample_of(data)
            counts = np.rint(sample.counts * min(1, _MOST / sample.counts.sum())).astype(int)
            pieces = [
                low + (high - low) * _middles(count)
                for low, high, count in zip(sample.edges, sample.edges[1:], counts, strict=False)
            ]
            found = cls(np.concatenate(pieces), sample.edges)
        else:
            for item in data:
                if type(item) not in (int, float) or item < 0:
                    raise InputError(f'the observation "{item}" is not a time of 0 or more.')
            found = cls(np.sort(np.array(data, float)))
        if len(found.values) < FEWEST:
            raise InputError(f"a sample needs {FEWEST} observations or more, not {len(data)}.")
        return found

    def split(self, share: float) -> tuple[Observed, Observed]:
        """The part to fit and the ``share`` to hold out, drawn by lot but always alike."""
        count = round(share * len(self.values))
        if not FEWEST <= count <= len(self.values) - FEWEST:
            raise InputError(
                f"this holds out {count} of {len(self.values)} observations, and each part needs "
                f"{FEWEST}. Give a share, such as 50%."
            )
        out = np.random.default_rng(0).permutation(len(self.values)) < count
        return Observed(self.values[~out], self.edges), Observed(self.values[out], self.edges)

    @property
    def parts(self) -> int:
        """Into how many equal parts the sorted values are cut, whose means are fitted."""
        return min(max(len(self.values) // 8, 2), 5)

    def means(self, values: Array) -> Array:
        """The mean of each part of sorted ``values``."""
        running = np.concatenate([[0], np.cumsum(values)]) / len(values)
        cuts = np.interp(np.linspace(0, len(values), self.parts + 1), range(len(running)), running)
        return np.diff(cuts) * self.parts

    @cached_property
    def covariance(self) -> Array:
        """How those means would vary among samples of this size, by the bootstrap."""
        random, values = np.random.default_rng(0), self.values
        again = [self.means(np.sort(random.choice(values, len(values)))) for _ in range(400)]
        floor = (0.005 * values.mean()) ** 2 + 1e-18  # the bins of simulated times are this coarse
        return np.cov(np.array(again).T) + floor * np.eye(self.parts)

    def tests(self, dwell: DwellStatistics, divisor: float) -> dict[str, float]:
        """The two-sample tests of Kolmogorov and Smirnov, and of Wilcoxon's rank sum."""
        from scipy import stats  # slow to import, and only samples need it

        ours = simulated(dwell, divisor, independent(dwell))
        seen, counts = np.unique(self.values, return_counts=True)
        for value in seen[counts > 1]:  # a time that recurs is exact, and the bins have blurred it
            ours[np.abs(ours - value) <= 0.008 * value] = value
        theirs = self.values
        if self.edges is not None:  # no more is known than the class
            ours, theirs = (np.searchsorted(self.edges[1:-1], v) for v in (ours, theirs))
        shape = stats.ks_2samp(theirs, ours, method="asymp" if len(theirs) > 200 else "auto")
        rank_p = float(np.nan_to_num(stats.mannwhitneyu(theirs, ours).pvalue, nan=1))
        return {"distance": float(shape.statistic), "p": float(shape.pvalue), "rank_p": rank_p}


def _middles(count: int) -> Array:
    return (np.arange(count) + 0.5) / max(count, 1)


def simulated(dwell: DwellStatistics, divisor: float, count: int = _POINTS) -> Array:
    """So many evenly spaced quantiles of the simulated times."""
    return quantiles(dwell, _middles(count)) / divisor


def independent(dwell: DwellStatistics) -> int:
    """How many independent readings the simulation is worth: tokens that meet have like times."""
    samples = dwell.samples
    means, count = samples["mean"][np.isfinite(samples["mean"])], samples["count"].sum()
    if len(means) > 2 and means.var() > 0:
        count = min(
            count, len(means) * (np.nan_to_num(samples["sd"]) ** 2).mean() / means.var(ddof=1)
        )
    return int(min(max(count, FEWEST), 5000))
