"""Sums over several nodes, one value for each replication, so that every sum has its interval."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from petri.model.net import MINUTES
from petri.model.nodes import Place, Transition
from petri.model.results import Estimate
from petri.rail.period import Period
from petri.rail.roles import Roles
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult

Values = NDArray[np.float64]
Weight = Callable[[Transition], float]


def _once(transition: Transition) -> float:
    return 1


def ratio(above: Values, below: Values) -> Estimate:
    """The quotient, over the replications that have one."""
    return estimate(above / np.where(below > 0, below, np.nan))


class Work(NamedTuple):
    """The wagons in a transition: those ``moved`` by firings that ended, and their whole
    ``minutes`` of work; and the ``hours`` of work and the hours ``paused`` in the observed span.
    """

    moved: Values
    minutes: Values
    hours: Values
    paused: Values


class Stand(NamedTuple):
    """The wagons in a place: those ``passed`` on, and their whole ``minutes`` of waiting; and the
    ``hours`` in the observed span, without the ``left_hours`` of those ``left`` there for good.
    """

    passed: Values
    minutes: Values
    hours: Values
    left: Values
    left_hours: Values


class Totals:
    """A simulation's samples in minutes and hours."""

    def __init__(self, result: SimulationResult) -> None:
        self.result = result
        #: Minutes in the net's unit of time.
        self.unit = MINUTES[result.net.time_unit or "min"]
        self.span_hours: Values = result.spans * self.unit / 60
        self.zero: Values = np.zeros(result.replications)

    @cached_property
    def roles(self) -> Roles:
        """What the net's nodes mean."""
        return Roles(self.result.net)

    @cached_property
    def period(self) -> Period:
        """The time that was worked."""
        return Period(self.roles, self.result)

    def per_day(self, totals: Values) -> Estimate:
        """Totals as a daily rate of the period that was worked."""
        return ratio(totals * 24, self.period.hours)

    def _of_transitions(self, nodes: Iterable[Transition], weight: Weight, *fields: str) -> Values:
        total = self.zero
        for node in nodes:
            samples = self.result.transitions[node.name].samples
            product = np.prod([samples.get(name, self.zero) for name in fields], 0)
            total = total + weight(node) * np.nan_to_num(product)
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

    def paused_hours(self, nodes: Iterable[Transition], weight: Weight = _once) -> Values:
        """The time in the observed span for which firings stood still."""
        return self._of_transitions(nodes, weight, "mean_paused") * self.span_hours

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

    def work(self, node: Transition) -> Work:
        """The wagons in a transition, those in trains too."""
        roles = self.roles
        if roles.counted and roles.varies(node):
            carried = self.result._carried(node.name, roles.counted)
            hours, paused = (carried[name] * self.span_hours for name in ("working", "paused"))
            return Work(carried["moved"], carried["worked"] * self.unit, hours, paused)
        sums = (self.firings, self.firing_minutes, self.busy_hours, self.paused_hours)
        size = self._plain_size(node)
        return Work(*(size * total([node]) for total in sums))

    def _plain_size(self, node: Transition) -> Values:
        """The tokens in a mean firing. Batches of plain tokens share what left their place."""
        size = self.zero
        for name in (name for name in node.inputs if name in self.roles.wagon_places):
            if node.arc("inputs", name).is_fixed:
                size = size + node.inputs[name]
                continue
            rest, batches = self.departures([self.roles.wagon_places[name]]), self.zero
            for taker in self.roles.takers[name]:
                starts = self.firings([taker]) + self.result._ending.step(taker.name)["under_way"]
                if taker.arc("inputs", name).is_fixed:
                    rest = rest - starts * taker.inputs[name]
                else:
                    batches = batches + starts
            size = size + rest.clip(0) / batches.clip(1)
        return size

    def is_left(self, place: Place) -> NDArray[np.bool_]:
        """The replications in which what is in a place at the end will stay there."""
        never, stalled = self.result._ending.stuck.get(place.name, (False, False))
        return self.result._ending.stopped | never | stalled

    def stand(self, place: Place) -> Stand:
        """The wagons in a place, those in trains too."""
        rows = self.result._ending.place(place.name)
        passed, there = rows["departures"], rows["final_tokens"]
        hours, minutes = self.token_hours([place]), self.wait_minutes([place])
        if place.holds in self.roles.trains:
            passed, there = rows["cargo_departures"], rows["final_cargo"]
            hours, minutes = rows["mean_cargo"] * self.span_hours, rows["cargo_waited"] * self.unit
        left = there * self.is_left(place) * 1.0
        left_hours = np.where(left > 0, hours - minutes / 60, 0).clip(0)
        return Stand(passed * 1.0, minutes, hours - left_hours, left, left_hours)
