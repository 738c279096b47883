"""The result of a simulation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

from petri._support.errors import InputError, Problem
from petri.model.net import Net
from petri.model.results import Result, Table
from petri.simulation.kernel.state import Array
from petri.simulation.layout.arrays import Layout, layout_of
from petri.simulation.options import Options
from petri.simulation.results.cautions import find_cautions
from petri.simulation.results.statistics import (
    ByName,
    DwellStatistics,
    PlaceStatistics,
    ResourceStatistics,
    Statistics,
    TransitionStatistics,
)
from petri.simulation.results.stops import Stop, describe_stops, find_stops
from petri.simulation.results.trace import Trace
from petri.simulation.samples import Samples, join
from petri.simulation.wording import moment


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
        rows, at = self._samples.places, self._layout.places
        return ByName("place", self.net.places, lambda name: PlaceStatistics(rows[:, at[name]]))

    @cached_property
    def transitions(self) -> Mapping[str, TransitionStatistics]:
        """The statistics of each transition."""
        rows, at = self._samples.transitions, self._layout.transitions
        names = self.net.transitions
        return ByName("transition", names, lambda name: TransitionStatistics(rows[:, at[name]]))

    @cached_property
    def resources(self) -> Mapping[str, ResourceStatistics]:
        """The load of each pool."""
        rows, at = self._samples.places, self._layout.places
        sizes = {name: self.net.places[name].tokens for name in self.net.resources}
        return ByName("resource", sizes, lambda n: ResourceStatistics(sizes[n], rows[:, at[n]]))

    @cached_property
    def dwell(self) -> Mapping[str, DwellStatistics]:
        """The net's dwell measures, and the lifetime of each kind of token under its name."""
        layout, samples = self._layout, self._samples

        def make(name: str) -> DwellStatistics:
            at = layout.measures[name]
            return DwellStatistics(layout.dwell[name], samples.dwell[:, at], samples.histograms[at])

        return ByName("dwell measure", layout.dwell, make)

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
        """Queues that keep growing, sources held back, and runs that ended in the warm-up."""
        return tuple(find_cautions(self.net, self._layout, self.options, self._samples))

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """The replications in which nothing more could fire."""
        return find_stops(self.net, self._layout, self._samples, self._first)

    @cached_property
    def trace(self) -> Trace | None:
        """The record of the first replication, if one was asked for."""
        logs = self._samples.logs
        return None if logs is None else Trace(self._layout, *logs)

    def replication(self, number: int) -> SimulationResult:
        """One replication alone, counted from 0, without its trace and histograms."""
        part, whole = slice(number, number + 1), self._samples
        empty = tuple((bins[:0], counts[:0]) for bins, counts in whole.histograms)
        arrays = (whole.runs, whole.places, whole.transitions, whole.dwell)
        runs, places, transitions, dwell = (array[part] for array in arrays)
        samples = Samples(runs, places, transitions, dwell, empty)
        options = replace(self.options, replications=1)
        return SimulationResult(self.net, options, samples, self._first + number)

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
            **{
                g: {name: item.to_dict() for name, item in getattr(self, g).items()} for g in groups
            },
            "warnings": [str(warning) for warning in self.warnings],
            "stops": [stop.to_dict() for stop in self.stops],
        }

    def _heading(self) -> str:
        runs = f"{self.replications:,} replication{'s' * (self.replications > 1)}"
        end = "it stops" if self.until is None else moment(self.net, self.until)
        warmup = f"warm-up until {moment(self.net, self.warmup)}" if self.warmup else "no warm-up"
        return f"{self.net.name}: {runs} until {end}, {warmup}, seed {self.seed}"

    def tables(self) -> list[Table]:
        unit = f" (times in {self.net.time_unit})" if self.net.time_unit else ""

        def table(name: str, title: str, noun: str, *fields: str) -> Table:
            group: Mapping[str, Statistics] = getattr(self, name)
            rows = [[key, *(getattr(item, f) for f in fields)] for key, item in group.items()]
            return Table(name, title, [noun, *fields], rows)

        legend = ["Figures are means over the replications ± half their 95% interval."]
        stops = list(describe_stops(self.net, self.stops, self.replications))
        return [
            Table(
                "run",
                self._heading(),
                notes=legend if self.replications > 1 else ["One run gives no intervals."],
            ),
            table("places", f"Places{unit}", "place", "mean_tokens", "mean_wait", "max_tokens"),
            table("transitions", f"Transitions{unit}", "transition", *TransitionStatistics.FIELDS),
            table("resources", "Resources", "resource", "size", "mean_in_use", "load"),
            table("dwell", f"Dwell{unit}", "dwell", "count", "mean", "operations", "waits"),
            replace(
                table("dwell", f"Spread of dwell{unit}", "dwell", "sd", "p50", "p90", "p95"),
                name="dwell_spread",
            ),
            *([Table("stops", "Stops", notes=stops)] if stops else []),
            *(
                [Table("warnings", "Warnings", notes=[f"warning: {w}" for w in self.warnings])]
                if self.warnings
                else []
            ),
        ]
