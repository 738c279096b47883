"""What a calibration aims at or holds out: a figure, or a sample of times."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from petri._support.errors import InputError, suggest
from petri.simulation.kernel.state import Array
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult
from petri.simulation.results.statistics import DwellStatistics
from petri.studies.calibration.result import Agreement
from petri.studies.calibration.samples import Observed, independent, simulated

#: Each measure's value in each replication.
Measured = Mapping[str, Any]


@dataclass(frozen=True)
class FigureTarget:
    """A value that the mean of a measure should have, give or take ``within``."""

    name: str
    value: float
    within: float

    @property
    def aims(self) -> Array:
        """The figures to reach."""
        return np.array([self.value], float)

    def samples(self, result: SimulationResult, measured: Measured) -> Array:
        """Ours in each replication."""
        if isinstance(measured[self.name], list):
            raise InputError(f'"{self.name}" is a word, and a target must be a number.')
        return measured[self.name]

    def read(self, result: SimulationResult, measured: Measured) -> tuple[Array, Array] | None:
        """Ours for each aim, and the covariance that the data and the runs leave to the misses."""
        samples = self.samples(result, measured)
        samples = samples[np.isfinite(samples)]
        if not len(samples):
            return None
        noise = samples.var(ddof=1) / len(samples) if len(samples) > 1 else 0
        return np.array([samples.mean()]), np.array([[(self.within / 1.96) ** 2 + noise]])

    def agreement(self, result: SimulationResult, measured: Measured) -> Agreement:
        """It is met if the miss is no more than the tolerance and chance allow."""
        ours = estimate(self.samples(result, measured))
        # Chance has its say twice: in the runs that were fitted, and in these.
        half = (ours.ci95[1] - ours.ci95[0]) / math.sqrt(2) if ours.ci95 else 0
        met = ours.mean is not None and abs(ours.mean - self.value) <= math.hypot(self.within, half)
        return Agreement(self.value, ours.mean, ours.ci95, met, within=self.within)


@dataclass(frozen=True)
class SampleTarget:
    """Observations that should look like the readings of a dwell measure over ``divisor``."""

    name: str
    observed: Observed
    dwell: str
    divisor: float

    @property
    def aims(self) -> Array:
        """The figures to reach."""
        return self.observed.means(self.observed.values)

    def statistics(self, result: SimulationResult) -> DwellStatistics:
        """The simulated readings."""
        if self.dwell not in result.dwell:
            hint = suggest(self.dwell, result.dwell) or ' Name one with "dwell".'
            raise InputError(f'"{self.dwell}" is not a dwell measure.{hint}')
        return result.dwell[self.dwell]

    def samples(self, result: SimulationResult, measured: Measured) -> Array:
        """Our mean in each replication."""
        return self.statistics(result).samples["mean"] / self.divisor

    def read(self, result: SimulationResult, measured: Measured) -> tuple[Array, Array] | None:
        """Ours for each aim, and the covariance that the data and the runs leave to the misses."""
        dwell, observed = self.statistics(result), self.observed
        if not dwell.samples["count"].any():
            return None
        noise = min(len(observed.values) / independent(dwell), 4)
        return observed.means(simulated(dwell, self.divisor)), observed.covariance * (1 + noise)

    def agreement(self, result: SimulationResult, measured: Measured) -> Agreement:
        """It is met if neither test tells the two apart at the level of 5%."""
        ours, values = estimate(self.samples(result, measured)), self.observed.values
        if ours.mean is None:
            return Agreement(float(values.mean()), None, None, False, count=len(values))
        tests = self.observed.tests(self.statistics(result), self.divisor)
        met = min(tests["p"], tests["rank_p"]) >= 0.05
        return Agreement(
            float(values.mean()), ours.mean, ours.ci95, met, None, len(values), **tests
        )


Target = FigureTarget | SampleTarget
