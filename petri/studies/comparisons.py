"""An experiment's results as tables, with paired differences between its scenarios."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from petri.model.net import MINUTES
from petri.model.results import Table
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult
from petri.studies.experiment import Experiment, Point


def tables(run: Experiment) -> Iterator[Table]:
    """The rows, and how each scenario differs from the first."""
    spec, first = run.spec, run.points[0]
    axes, results = list(first.variables), [*spec.measures, *spec.formulas]
    notes = [method_note(r, run.replications) for p in run.points for r in p.results][
        :1
    ] + run.notes
    if not results:
        return
    if not axes and not spec.objective:
        yield _side_by_side(run, results, notes)
        return
    columns = [*axes, *["scenario"] * bool(spec.scenarios), *results]
    rows = [[run.cell(point, key) for key in columns] for point in run.points]
    if spec.objective:
        columns.append("choice")
        for row, point in zip(rows, run.points, strict=True):
            row.append(
                "best"
                if point is run.best
                else ""
                if point.layers[0]["admissible"]
                else "ruled out"
            )
    yield Table(run.name, "", columns, rows, notes)
    pairs = [
        (b, p)
        for b in run.points
        for p in run.points
        if b.scenario == first.scenario != p.scenario and b.variables is p.variables
    ]
    keys = [key for key in spec.precision or list(spec.measures)[:1] if key in first.samples]
    if pairs and keys:
        rows = [
            [*p.variables.values(), p.scenario, *(_paired(run, b, p, k) for k in keys)]
            for b, p in pairs
        ]
        title = f"Difference from {first.scenario}, with paired intervals"
        yield Table(f"{run.name}_differences", title, [*axes, "scenario", *keys], rows)


def _side_by_side(run: Experiment, results: list[str], notes: list[str]) -> Table:
    first, *others = run.points
    columns = ["measure", *(point.scenario or "value" for point in run.points)]
    columns += [f"{point.scenario} − {first.scenario}" for point in others]
    rows = [
        [
            key.replace("_", " "),
            *(run.cell(p, key) for p in run.points),
            *(_paired(run, first, p, key) for p in others),
        ]
        for key in results
    ]
    return Table(run.name, "", columns, rows, notes)


def _paired(run: Experiment, base: Point, other: Point, key: str) -> Any:
    if all(key in p.samples and p.samples[key].dtype == float for p in (base, other)):
        return estimate(other.samples[key] - base.samples[key])
    pairs = [(a.get(key), b.get(key)) for a, b in zip(base.layers, other.layers, strict=True)]
    numeric = all(type(value) in (int, float) for pair in pairs for value in pair)
    return run.values.summary([b - a for a, b in pairs]) if numeric else None  # type: ignore[operator]


def method_note(result: SimulationResult, replications: int) -> str:
    """How the runs were made."""
    unit = MINUTES[result.net.time_unit] if result.net.time_unit else None

    def length(time: float) -> str:
        return f"{time * unit / 1440:,.6g} days" if unit else f"{time:,.6g}"

    end = "until it stops" if result.until is None else f"of {length(result.until)}"
    warmup = f", less a warm-up of {length(result.warmup)}" if result.warmup else ""
    return f"{replications} replications {end}{warmup}; seed {result.seed}."
