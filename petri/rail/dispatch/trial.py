"""A plan, simulated: where and when the period's wagons go in each run, and what that costs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from petri.model.nodes import Transition
from petri.model.roles import spread
from petri.rail.dispatch.staging import Plan, Stage, closers
from petri.rail.dispatch.traffic import FORECAST
from petri.rail.journeys import Journeys, is_milestone, sizes_of
from petri.rail.optimizer import Terms
from petri.rail.roles import Roles
from petri.rail.totals import Values
from petri.simulation.kernel.state import Array
from petri.simulation.layout.arrays import layout_of
from petri.simulation.options import resolve_options
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.batches import Job, run_job


class Run(NamedTuple):
    """One replication. Arrays follow `Traffic.wagons`; times are the list's, and NaN for never.

    ``trains`` are those that are complete within the period, each with its wagons in order.
    """

    trains: list[tuple[int, ...]]
    tracks: list[str]
    flows: list[str]
    names: list[str]
    sorted: Values
    formed: Values
    departed: Values
    wagon_hours: float
    locomotive_hours: float
    loads: dict[str, float]
    result: SimulationResult


class Trial:
    """The net of one plan. Equal numbers give every plan the same random numbers."""

    def __init__(self, stage: Stage, plan: Plan, seed: int | None) -> None:
        self.stage, self.plan, self.net = stage, plan, stage.net(plan)
        self._roles = roles = Roles(self.net)
        traffic = stage.traffic
        steps = [self.net.transitions[name] for name in layout_of(self.net).transitions]
        self._horizon = traffic.end + FORECAST
        span = {"warmup": stage.time(traffic.begin), "until": stage.time(self._horizon)}
        self._options = resolve_options(self.net, **span, replications=1, seed=seed)
        self._closers = {node.name for node in closers(self.net)}
        reached = {node.tags.get("milestone") for node in steps}
        self.goal = "delivered" if "delivered" in reached else "departed"
        self._engines = np.array([sum(roles.locomotives(node).values()) for node in steps])
        self._light = np.array([self._light_running(node) for node in steps])
        self._traced = self._closers | {
            node.name
            for node in steps
            if roles.wagons(node) and ("milestone" in node.tags or roles.locomotives(node))
        }
        #: The pools of locomotives whose size a plan decides.
        self.fleets = [
            p
            for p in roles.pools.values()
            if p.name in roles.locomotive_places and p.tags.get("parameter")
        ]

    def _light_running(self, node: Transition) -> float:
        """The expected time for which a step's locomotive then runs without wagons."""
        roles = self._roles

        def following(name: str) -> list[str]:
            places = (p for p in self.net.transitions[name].outputs if p in roles.away)
            return [t.name for p in places for t in roles.takers.get(p, ()) if not roles.wagons(t)]

        runs = spread(following(node.name), following)
        return float(np.nansum([self.net.transitions[name].duration.mean for name in runs]))

    def runs(self, numbers: range) -> list[Run]:
        """Some replications."""
        return [self._run(number) for number in numbers]

    def _run(self, number: int) -> Run:
        result = run_job(Job(self.net, self._options, number, self._traced), workers=1)
        traffic, trace = self.stage.traffic, result.trace
        assert trace is not None
        journeys = Journeys(self._roles, trace, traffic.unit)
        places = {wagon.number: index for index, wagon in enumerate(traffic.wagons)}
        ours = np.array([places.get(name, -1) for name, _ in journeys.ids], int)
        ends = np.append(trace.firings["end"] * traffic.unit - self.stage.lead, np.nan)

        def firings(test: Callable[[Transition], Any]) -> Array:
            """Each of our wagons' first firing of some steps, or -1."""
            met, found = journeys.first(test), np.full(len(places) + 1, -1)
            found[ours[met["wagon"]]] = met["firing"]
            return found[:-1]

        sorting, forming, leaving, goal = (
            firings(partial(is_milestone, name))
            for name in ("sorted", "formed", "departed", self.goal)
        )
        done = np.nan_to_num(ends[goal], nan=self._horizon)
        came = np.maximum([wagon.time for wagon in traffic.wagons], traffic.begin)
        closed = ends[firings(lambda node: node.name in self._closers)]
        in_time = ~(closed > np.fmax.reduce([traffic.end, *ends[sorting]]))
        sizes, trains = sizes_of(self._roles, trace), []
        for firing in np.unique(leaving[leaving >= 0]).tolist():
            aboard = np.flatnonzero(leaving == firing)
            if len(aboard) == sizes[firing] and in_time[aboard].all():
                trains.append(tuple(aboard.tolist()))
        steps = [*trace.firings["transition"].tolist(), None]

        def tags(name: str, chosen: Array) -> list[str]:
            found = (steps[firing] for firing in chosen.tolist())
            return [
                "" if step is None else journeys.nodes[step].tags.get(name, "") for step in found
            ]

        slots = [*(trace.slot_names[slot] or "" for slot in trace.firings["slot"].tolist()), ""]
        return Run(
            trains,
            tags("track", sorting),
            tags("flow", leaving),
            [slots[firing] for firing in leaving.tolist()],
            sorted=ends[sorting],
            formed=ends[forming],
            departed=ends[leaving],
            wagon_hours=float((done - came).sum()) / 60,
            locomotive_hours=self._locomotive_hours(journeys, ours, done, sizes),
            loads={pool.name: result.resources[pool.name].load.mean or 0.0 for pool in self.fleets},
            result=result.replication(0),
        )

    def _locomotive_hours(
        self, journeys: Journeys, ours: Array, done: Values, sizes: Array
    ) -> float:
        """Our wagons' share of each firing that has a locomotive, until they reach the goal."""
        wagons, unit = ours[journeys.passages["wagon"]], journeys.unit
        numbers = journeys.passages["firing"][wagons >= 0]
        firings = journeys.trace.firings[numbers]
        steps, spent = firings["transition"], firings["end"] - firings["start"]
        shares = self._engines[steps] * (spent + self._light[steps]) / sizes[numbers].clip(1)
        counts = firings["end"] * unit - self.stage.lead <= done[wagons[wagons >= 0]]
        return float(shares[counts].sum()) * unit / 60


def costs(runs: list[Run], terms: Terms) -> Values:
    """Formula 2.9 for each run."""
    prices = (terms.wagon_hour, terms.locomotive_hour)
    return np.array([(run.wagon_hours, run.locomotive_hours) for run in runs]) @ prices
