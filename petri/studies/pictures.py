"""The plots of an experiment: curves, a wagon's stay, and distributions of dwell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from petri._support.errors import InputError, suggest
from petri.model.expressions.operators import as_list, as_number
from petri.model.results import Table
from petri.rail import times
from petri.rail.roles import Roles
from petri.rail.totals import Totals
from petri.simulation.results.result import SimulationResult
from petri.studies.content import Plot, Series
from petri.studies.experiment import Experiment
from petri.studies.schema import HistogramSpec, PlotSpec, StaySpec

_SHORTEST_SHOWN = 0.5  # minutes


def pictures(run: Experiment) -> Iterator[Plot | Table]:
    """All that the step asks for."""
    kinds: dict[str, Any] = {"plots": _curves, "stays": _stay, "histograms": _histogram}
    for key, make in kinds.items():
        for title, spec in getattr(run.spec, key).items():
            with run.at(key, title):
                blocks = list(make(run, title, spec))
            yield from blocks


def _curves(run: Experiment, title: str, spec: PlotSpec) -> Iterator[Plot]:
    known, series = run.points[0].layers[0], []
    for key in (spec.x, *spec.y):
        if key not in known:
            raise InputError(f'"{key}" is not a column of this step.{suggest(key, known)}')
    groups: dict[tuple[str, ...], list[Any]] = {}
    for point in run.points:
        others = [f"{key} {point.variables[key]}" for key in run.spec.grid if key != spec.x]
        groups.setdefault((point.scenario * (spec.x != "scenario"), *others), []).append(point)
    for words, points in groups.items():
        for key in spec.y:
            name = ", ".join(filter(None, (*words, key * (len(spec.y) > 1)))).replace("_", " ")
            xs, ys = [p.layers[0][spec.x] for p in points], [run.cell(p, key) for p in points]
            if any(isinstance(y, str | tuple) for y in ys):
                raise InputError(f'"{key}" does not hold numbers.')
            series.append(Series(name, xs, ys))
    band = [as_number(end) for end in as_list(run.values.plain(spec.band or "[]"))]
    yield Plot(
        title,
        series,
        spec.x_label or spec.x.replace("_", " "),
        spec.y_label or ", ".join(spec.y).replace("_", " "),
        band=(min(band), max(band)) if band else None,
        mark=run.best.layers[0][spec.x] if run.best and _decides(run, spec) else None,
        log=spec.log,
    )


def _decides(run: Experiment, spec: PlotSpec) -> bool:
    """Does the plot show something by which the best row was chosen?"""
    goal = run.spec.objective
    texts = [goal.minimize or "", goal.maximize or "", *goal.subject_to] if goal else []
    return not set(spec.y).isdisjoint(re.findall(r"\w+", " ".join(texts)))


def _result(run: Experiment, scenario: str | None) -> SimulationResult:
    for point in run.points:
        if point.results and scenario in (None, point.scenario):
            return (
                point.results[0]
                if point.spec.feed
                else reduce(SimulationResult.extended, point.results)
            )
    raise InputError(
        f'no scenario "{scenario or ""}" was simulated.'
        + suggest(scenario or "", run.spec.scenarios)
    )


def _stay(run: Experiment, title: str, spec: StaySpec) -> Iterator[Plot | Table]:
    result = _result(run, spec.scenario)
    roles, totals = Roles(result.net), Totals(result)
    steps: list[tuple[Any, str, str]] = [
        (row, "operation", row.operation) for row in times.operations(roles, totals)
    ]
    steps += [(row, "wait", row.wait) for row in times.waits(roles, totals)]
    steps = [
        (row, kind, name)
        for row, kind, name in steps
        if row.step is not None
        and (row.wagon_minutes.mean or 0) >= _SHORTEST_SHOWN
        and row.flow in (spec.flows or [row.flow])
        and row.station in (spec.stations or [row.station])
    ]
    steps.sort(key=lambda step: step[0].step)
    ends = np.cumsum([row.wagon_minutes.mean / 60 for row, *_ in steps]).tolist()
    spans = list(zip([0, *ends], ends, strict=False))
    series = [
        Series(kind, chosen, [spans[i] for i in chosen])
        for kind in ("operation", "wait")
        for chosen in [[i for i, step in enumerate(steps) if step[1] == kind]]
    ]
    labels = [f"{row.station}: {'wait for ' * (kind == 'wait')}{name}" for row, kind, name in steps]
    yield Plot(title, series, "hours since arrival, for the mean wagon", kind="gantt", rows=labels)
    rows = [[row.station, kind, name, row.wagon_minutes] for row, kind, name in steps]
    note = (
        f"Steps under {_SHORTEST_SHOWN:g} min are left out. A wait is named after what it is for."
    )
    yield Table(title, "", ("station", "kind", "step", "minutes"), rows, [note])


def _histogram(run: Experiment, title: str, spec: HistogramSpec) -> Iterator[Plot]:
    from petri.studies.fitting import sample_of

    result, divisor = _result(run, spec.scenario), as_number(run.values.plain(spec.divide_by))
    if spec.dwell not in result.dwell or divisor <= 0:
        raise InputError(
            f'"{spec.dwell}" must be a dwell measure, and divide_by above 0.'
            + suggest(spec.dwell, result.dwell)
        )
    dwell, series = result.dwell[spec.dwell], list[Series]()
    for name, text in spec.observed.items():
        sample = sample_of(as_list(run.values.plain(text)))
        series.append(density(name, sample.counts, sample.edges, "steps" if series else "bars"))
    counts, edges = dwell.histogram(400)
    if counts.any():
        total, cut = (
            counts.sum(),
            edges[1:][np.searchsorted(np.cumsum(counts), 0.998 * counts.sum())],
        )
        counts, edges = dwell.histogram(np.linspace(edges[0], max(cut, edges[1]), 41))
        shown = density("simulated", counts, edges / divisor, "steps")
        series.append(shown._replace(y=[y * counts.sum() / total for y in shown.y]))
    yield Plot(title, series, spec.x_label or spec.dwell, "density")


def density(name: str, counts: np.ndarray, edges: np.ndarray, style: Any) -> Series:
    """A histogram of area 1."""
    return Series(name, edges.tolist(), (counts / counts.sum() / np.diff(edges)).tolist(), style)
