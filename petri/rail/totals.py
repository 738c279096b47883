"""Sums over several nodes, one value for each replication, so that every sum has its interval."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from petri.model.net import MINUTES
from petri.model.nodes import Place, Transition
from petri.model.results import Estimate
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult

Values = NDArray[np.float64]
Weight = Callable[[Transition], float]


def _once(transition: Transition) -> float:
    return 1


def ratio(above: Values, below: Values) -> Estimate:
    """The quotient, over the replications that have one."""
    return estimate(above / np.where(below > 0, below, np.nan))


class Totals:
    """A simulation's samples in minutes and hours."""

    def __init__(self, result: SimulationResult) -> None:
        self.result = result
        #: Minutes in the net's unit of time.
        self.unit = MINUTES[result.net.time_unit or "min"]
        self.span_hours: Values = result.spans * self.unit / 60
        self.zero: Values = np.zeros(result.replications)

    def per_day(self, totals: Values) -> Estimate:
        """Totals over the observed span, as a daily rate."""
        return ratio(totals * 24, self.span_hours)

    def _of_transitions(self, nodes: Iterable[Transition], weight: Weight, *fields: str) -> Values:
        total = self.zero
        for node in nodes:
            samples = self.result.transitions[node.name].samples
            total = total + weight(node) * np.nan_to_num(np.prod([samples[f] for f in fields], 0))
        return total

    def _of_places(self, nodes: Iterable[Place], *fields: str) -> Values:
        total = self.zero
        for node in nodes:
            samples = self.result.places[node.name].samples
            total = total + np.nan_to_num(np.prod([samples[f] for f in fields], 0))
        return total

    def firings(self, nodes: Iterable[Transition], weight: Weight = _once) -> Values:
        """The firings that ended, each counted ``weight`` times."""
        return self._of_transitions(nodes, weight, "firings")

    def firing_minutes(self, nodes: Iterable[Transition], weight: Weight = _once) -> Values:
        """The whole duration of those firings."""
        return self._of_transitions(nodes, weight, "firings", "mean_duration") * self.unit

    def busy_hours(self, nodes: Iterable[Transition], weight: Weight = _once) -> Values:
        """The part of all firings that lies inside the observed span."""
        return self._of_transitions(nodes, weight, "mean_busy") * self.span_hours

    def departures(self, nodes: Iterable[Place]) -> Values:
        """The tokens that left."""
        return self._of_places(nodes, "departures")

    def wait_minutes(self, nodes: Iterable[Place]) -> Values:
        """The whole wait of those tokens."""
        return self._of_places(nodes, "departures", "mean_wait") * self.unit

    def mean_tokens(self, nodes: Iterable[Place]) -> Values:
        """The tokens present, averaged over time."""
        return self._of_places(nodes, "mean_tokens")

    def token_hours(self, nodes: Iterable[Place]) -> Values:
        """The part of all waits that lies inside the observed span."""
        return self.mean_tokens(nodes) * self.span_hours
