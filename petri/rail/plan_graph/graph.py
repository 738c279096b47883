"""A simulated day as a plan-graph, with the indicators that stand under it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from petri._support.errors import InputError, LimitError
from petri.model.net import MINUTES, Net
from petri.model.time.periods import DAY
from petri.rail.plan_graph.bars import Bars
from petri.rail.plan_graph.following import Run
from petri.rail.plan_graph.parts import Row, Span, Symbol
from petri.rail.plan_graph.rows import Rows
from petri.rail.plan_graph.station import Station
from petri.rail.timings import Timings
from petri.simulation.options import LONGEST_RUN, resolve_options
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.batches import Job, run_job

#: The most starts and ends of firings that are followed, from time 0 on.
MOST_EVENTS = 1_000_000
_STEPS_WITHOUT_A_CLOCK = 30
_KINDS = (
    "operation",
    "wait",
    "accumulation",
    "level",
    "move",
    "held",
    "closed",
    "off_duty",
    "repair",
)

Moment = float | str | datetime


@dataclass(frozen=True, eq=False)
class PlanGraph:
    """The ``rows`` of one traced ``run`` within a ``window`` of time."""

    run: SimulationResult
    window: Span
    rows: list[Row]
    bars: Bars

    @classmethod
    def of(cls, run: SimulationResult, window: Span) -> PlanGraph:
        assert run.trace is not None
        sizes = {name: pool.size for name, pool in run.resources.items()}
        followed = Run(Station(run.net), run.trace, window[0], sizes)
        bars = Bars(followed, window)
        return cls(run, window, Rows(bars, sizes).all(), bars)

    @cached_property
    def symbols(self) -> list[Symbol]:
        """The legend: operations and waits in the order of the wagons' way, and then the rest."""
        station = self.bars.station
        way = sorted(self.run.net.transitions.values(), key=station.depth)
        order = {station.operations[t.name]: n for n, t in reversed(list(enumerate(way)))}
        found = dict.fromkeys(bar.symbol for row in self.rows for bar in row.bars)
        return sorted(
            found,
            key=lambda s: (_KINDS.index(s.kind), order[s.title] if s.kind == "operation" else 0),
        )

    @cached_property
    def indicators(self) -> dict[str, Any]:
        """Dwell, wagon-hours and loads are those that `export` gives for the same run."""
        net, bars = self.run.net, self.bars
        export = Timings(self.run.replication(0)).to_dict()
        hours = {
            key: sum(row[key]["mean"] or 0 for row in export["wagon_hours"])
            for key in ("hours", "operation_hours", "wait_hours")
        }
        times = ("count", "minutes", "operation_minutes", "wait_minutes")
        in_hours = MINUTES[net.time_unit or "min"] / 60
        waited = sorted(bars.waited.items(), key=lambda pair: -pair[1])
        drawn, is_cut_off = sum(bars.waited.values()) * in_hours, self.run.stops or self.run.stuck
        work = bars.station.work
        leaving = (
            self.run.transitions[name]
            for name, node in net.transitions.items()
            if work.isdisjoint(node.outputs) and not work.isdisjoint(node.inputs)
        )
        timed = [item for item in leaving if "late" in item.samples]
        return {
            "counted": export["run"]["counted"],
            "dwell": {
                row["dwell"]: {"label": row["label"]} | {key: row[key]["mean"] for key in times}
                for row in export["dwell"]
            },
            "wagon_hours": hours["hours"],
            "operation_hours": hours["operation_hours"],
            "wait_hours": hours["wait_hours"],
            "wait_hours_by_cause": {s.title: time * in_hours for s, time in waited if time},
            "left_over_hours": max(0, round(drawn - hours["wait_hours"], 6)) if is_cut_off else 0,
            "working_fleet": hours["hours"] / ((self.window[1] - self.window[0]) * in_hours),
            "arrived": bars.arrived,
            "departed": bars.departed,
            "turnover": bars.arrived + bars.departed,
            "late": sum(int(item.late.mean or 0) for item in timed) if timed else None,
            "load_hours": 24 * (export["run"]["days"]["mean"] or 0),
            "loads": {row["pool"]: row["load"]["mean"] for row in export["resources"]},
        }


def plan_graph(net: Net, start: Moment | None, until: Moment | None, seed: int | None) -> PlanGraph:
    """Run the net once from time 0. By default the window is the first day after its warm-up."""
    options = resolve_options(net, replications=1, seed=seed)
    span = _usual_span(net)
    end = None if until is None else _time(net, "until", until)
    begin = math.ceil(options.warmup / span - 1e-9) * span
    if start is not None:
        begin = _time(net, "from", start)
    elif end is not None and end <= begin:
        begin = max(0, end - span)
    if end is not None and end <= begin:
        raise InputError(f"the chart must end ({end:g}) after it begins ({begin:g}).")
    options = replace(options, warmup=begin, until=end or begin + span)
    trial = _within_limits(Job(net, options))
    if end is None and trial.stops and begin < trial.stops[0].time < begin + span / 4:
        hours = math.ceil((trial.stops[0].time - begin) / span * 24)
        options = replace(options, until=begin + hours * span / 24)
    run = run_job(Job(net, options, trace=True), workers=1)
    return PlanGraph.of(run, (begin, options.until or 0))


def _within_limits(job: Job) -> SimulationResult:
    """The run without its trace, lengthened by steps so that one too long is refused soon."""
    end = job.options.until or 0
    until = min(end, _usual_span(job.net))
    while True:
        result = run_job(Job(job.net, replace(job.options, warmup=0, until=until)), workers=1)
        if result.events > MOST_EVENTS:
            raise LimitError(
                f"more than {MOST_EVENTS // 2:,} firings start before time {until:g}, which is "
                "too many to chart. Give an earlier --until."
            )
        if until >= end or result.stops:
            return result
        until = min(end, 8 * until)


def _usual_span(net: Net) -> float:
    """A day; or a number of steps, for a net that has no clock or no step shorter than a day."""
    means = [t.duration.mean for t in net.transitions.values() if 0 < t.duration.mean < math.inf]
    day = DAY / MINUTES[net.time_unit] if net.time_unit else None
    if day and min(means, default=0) < day:
        return day
    return _STEPS_WITHOUT_A_CLOCK * (day or max(means, default=1))


def _time(net: Net, name: str, given: Moment) -> float:
    """A number in the net's unit, or a date."""
    try:
        time = float(given)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        try:
            moment = given if isinstance(given, datetime) else datetime.fromisoformat(str(given))
        except ValueError:
            raise InputError(
                f'{name} must be a number or a date like "2026-03-02 06:00", not "{given}".'
            ) from None
        if net.start is None or net.time_unit is None:
            raise InputError(f'{name} is a date, but the net has no "start".') from None
        minutes = (moment.replace(tzinfo=None) - net.start).total_seconds() / 60
        if minutes < 0:
            raise InputError(
                f"{name} lies before the net's start, {net.start:%Y-%m-%d %H:%M}."
            ) from None
        time = minutes / MINUTES[net.time_unit]
    if not 0 <= time <= LONGEST_RUN:
        raise InputError(f"{name} must be a finite time, 0 or more, not {given}.")
    return time
