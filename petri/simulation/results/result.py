"""The result of a simulation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from petri._support.errors import InputError, Problem
from petri.model.net import Net
from petri.model.results import Result, Table
from petri.model.time.shifts import shift_pools
from petri.model.time.spoken import span_text
from petri.simulation.kernel.state import Array
from petri.simulation.layout.arrays import Layout, layout_of
from petri.simulation.options import Options
from petri.simulation.results.answers import alerts, answers
from petri.simulation.results.cautions import find_cautions
from petri.simulation.results.figures import figures
from petri.simulation.results.pools import pool_statistics
from petri.simulation.results.statistics import (
    ByName,
    DwellStatistics,
    PlaceStatistics,
    ResourceStatistics,
    TransitionStatistics,
)
from petri.simulation.results.stops import Stop, find_stops
from petri.simulation.results.stuck import Ending
from petri.simulation.results.trace import Trace
from petri.simulation.results.unfinished import dwell_rows
from petri.simulation.samples import Samples, join

#: The summary of a net with no more nodes than this lists them all.
_SMALL_NET = 24


class SimulationResult(Result):
    """Estimates by name in ``places``, ``transitions``, ``resources`` and ``dwell``.

    ``until``, ``warmup``, ``replications`` and ``seed`` are the options that were used.
    """

    def __init__(self, net: Net, options: Options, samples: Samples, first: int = 0) -> None:
        self.net, self.options = net, options
        self.until, self.warmup = options.until, options.warmup
        self.replications, self.seed = options.replications, options.seed
        self._samples, self._first = samples, first

    def __reduce__(self) -> tuple[Any, ...]:
        return SimulationResult, (self.net, self.options, self._samples, self._first)

    def __repr__(self) -> str:
        return f"<SimulationResult {self._heading()}>"

    @property
    def _layout(self) -> Layout:
        return layout_of(self.net)

    @cached_property
    def places(self) -> Mapping[str, PlaceStatistics]:
        """The statistics of each place."""
        rows, at, carries = self._samples.places, self._layout.places, self.net._cargo.carries

        def make(name: str) -> PlaceStatistics:
            more = PlaceStatistics.CARGO if self.net.places[name].holds in carries else ()
            return PlaceStatistics(rows[:, at[name]], more)

        return ByName("place", self.net.places, make)

    @cached_property
    def transitions(self) -> Mapping[str, TransitionStatistics]:
        """The statistics of each transition."""
        rows, at = self._samples.transitions, self._layout.transitions
        has_failures = bool(len(self._layout.arrays["units"]))

        def make(name: str) -> TransitionStatistics:
            node, more = self.net.transitions[name], list[str]()
            is_due = any(arc.due is not None for arc in node.arcs.get("inputs", {}).values())
            if node.timetable is not None or is_due or (node.rate and node.inputs):
                more += TransitionStatistics.LATENESS
            has_hours = node.closed or shift_pools(self.net.places, node)
            if has_failures or (has_hours and node.at_closing == "pause"):
                more.append("mean_paused")
            return TransitionStatistics(rows[:, at[name]], more)

        return ByName("transition", self.net.transitions, make)

    @cached_property
    def resources(self) -> Mapping[str, ResourceStatistics]:
        """The load of each pool."""
        make = partial(pool_statistics, self.net, self._layout, self._samples)
        return ByName("resource", dict.fromkeys(self.net.resources), make)

    @cached_property
    def dwell(self) -> Mapping[str, DwellStatistics]:
        """The net's dwell measures, and the lifetime of each kind of token under its name."""
        layout, samples = self._layout, self._samples

        def make(name: str) -> DwellStatistics:
            at, readings = layout.measures[name], samples.readings
            return DwellStatistics(
                layout.dwell[name],
                self._dwell_rows(name),
                lambda: readings[readings["measure"] == at],
            )

        return ByName("dwell measure", layout.dwell, make)

    def _dwell_rows(self, name: str) -> Array:
        return dwell_rows(self.net, self._layout, self._samples, name, self._carried)

    def _carried(self, transition: str, kind: str) -> dict[str, Array]:
        """The tokens of a kind that a transition takes, as cargo too, for each replication.

        ``moved`` are those of the firings that ended, and ``worked`` is their time there.
        ``working`` and ``paused`` are the mean numbers in firings, and ``aboard`` the last number.
        """
        if (at := self._layout.flows.get((transition, kind))) is not None:
            rows = self._samples.flows[:, at]
            return {
                name: rows[name].astype(float)
                for name in ("moved", "working", "paused", "aboard", "worked")
            }
        rows = self._samples.transitions[:, self._layout.transitions[transition]]
        inputs = self.net.transitions[transition].inputs.items()
        count = float(sum(n for name, n in inputs if self.net.places[name].holds == kind))
        fields = {
            "moved": "firings",
            "working": "mean_busy",
            "paused": "mean_paused",
            "aboard": "under_way",
        }
        worked = count * rows["firings"] * np.nan_to_num(rows["mean_duration"])
        return {name: count * rows[field] for name, field in fields.items()} | {"worked": worked}

    @property
    def spans(self) -> Array:
        """The time that each replication was observed for."""
        return self._samples.runs["span"].copy()

    @property
    def events(self) -> int:
        """The starts and ends of firings in all replications, with their warm-ups."""
        return int(self._samples.runs["events"].sum())

    @cached_property
    def warnings(self) -> tuple[Problem, ...]:
        """Signs that the figures do not mean what they seem to, and why a pool has no load."""
        found = list(
            find_cautions(self.net, self._layout, self.options, self._samples, self._dwell_rows)
        )
        for name, pool in self.resources.items():
            if pool.why:
                found.append(
                    Problem(f'"{name}" has no load: {pool.why}', self.net.places[name].origin)
                )
        return tuple(found)

    @cached_property
    def _ending(self) -> Ending:
        return Ending(self.net, self._layout, self.options, self._samples)

    @cached_property
    def stuck(self) -> Mapping[str, float]:
        """The places whose work could never move again at the end, or had plainly stopped moving.

        Each has its mean tokens in the replications in which that was so.
        """
        return {
            name: float(self._ending.place(name)["final_tokens"][never | stalled].mean())
            for name, (never, stalled) in self._ending.stuck.items()
        }

    @cached_property
    def stuck_because(self) -> Mapping[str, str]:
        """For the stuck places of runs that went on, what their work lacks. See `stops` too."""
        return self._ending.reasons()

    @cached_property
    def left_over(self) -> Mapping[str, float]:
        """The wagons, or other tokens of a kind, that were still inside at a stop, by place."""
        return self._ending.left_over()

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """The replications in which nothing more could fire."""
        return find_stops(self.net, self._layout, self._samples, self._first)

    @cached_property
    def trace(self) -> Trace | None:
        """The record of the first replication, if one was asked for."""
        logs = self._samples.logs
        return None if logs is None else Trace(self._layout, logs)

    def replication(self, number: int) -> SimulationResult:
        """One replication alone, counted from 0, without its trace."""
        options = replace(self.options, replications=1)
        return SimulationResult(self.net, options, self._samples.one(number), self._first + number)

    def extended(self, more: SimulationResult) -> SimulationResult:
        """This result together with the replications that come next after its own."""
        same = replace(more.options, replications=self.replications) == self.options
        if not same or more._first != self._first + self.replications or more.net != self.net:
            raise InputError("a result can be extended only by later replications of the same run.")
        options = replace(self.options, replications=self.replications + more.replications)
        return SimulationResult(
            self.net, options, join([self._samples, more._samples]), self._first
        )

    def to_dict(self) -> dict[str, Any]:
        groups = ("places", "transitions", "resources", "dwell")
        return {
            "format": 1,
            "net": self.net.name,
            "time_unit": self.net.time_unit,
            **asdict(self.options),
            **({"start": self.net.start.isoformat()} if self.net.start else {}),
            "stuck": dict(self.stuck),
            "stuck_because": dict(self.stuck_because),
            "left_over": dict(self.left_over),
            **{
                g: {name: item.to_dict() for name, item in getattr(self, g).items()} for g in groups
            },
            "warnings": [str(warning) for warning in self.warnings],
            "stops": [stop.to_dict() for stop in self.stops],
        }

    def _heading(self) -> str:
        runs = f"{self.replications:,} replication{'s' * (self.replications > 1)}"
        end = "until it stops" if self.until is None else f"of {span_text(self.net, self.until)}"
        warmup = f"a warm-up of {span_text(self.net, self.warmup)}" if self.warmup else "no warm-up"
        return f"{self.net.name}: {runs} {end}, {warmup}, seed {self.seed}"

    def _opening(self) -> list[Table]:
        legend = "Figures are means over the replications ± half their 95% interval."
        notes = [legend if self.replications > 1 else "One run gives no intervals."]
        return [Table("run", self._heading(), notes=notes), *alerts(self)]

    def summary(self) -> list[Table]:
        if len(self.net.places) + len(self.net.transitions) <= _SMALL_NET:
            return [*self._opening(), *answers(self), *figures(self)[:2]]
        rest = Table(
            "rest", "", notes=["--all prints every place and transition, and more figures."]
        )
        return [*self._opening(), *answers(self), rest]

    def tables(self) -> list[Table]:
        return [*self._opening(), *figures(self), *answers(self)[3:]]
