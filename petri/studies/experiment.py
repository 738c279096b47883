"""A step that runs scenarios over a grid, and works out a row of results for each point."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from petri._support.errors import InputError, suggest
from petri.model.expressions.operators import as_list, as_number, as_truth
from petri.model.frozen import FrozenMap
from petri.model.net import MINUTES, Net
from petri.rail.journeys import Journeys
from petri.rail.roles import Roles
from petri.rail.timings import traced
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.batches import Job
from petri.studies.bench import Bench
from petri.studies.measures import Measurer, parameters_of
from petri.studies.schema import ScenarioSpec, StepSpec
from petri.studies.values import allowance

MOST_POINTS = 10_000


@dataclass
class Point:
    """One scenario at one point of the grid. ``layers`` holds its row in each layer."""

    scenario: str
    spec: ScenarioSpec
    variables: dict[str, Any]
    source: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    net: Net | None = None
    results: list[SimulationResult] = field(default_factory=list)
    samples: dict[str, Any] = field(default_factory=dict)
    layers: list[dict[str, Any]] = field(default_factory=list)


class Experiment:
    """Runs the step. ``best`` is the point that the objective chooses, if any is admissible."""

    def __init__(self, bench: Bench, name: str, spec: StepSpec) -> None:
        self.bench, self.name, self.spec, self.values = bench, name, spec, bench.values
        self.at = partial(bench.at, name)
        self.notes: list[str] = []
        self.points = list(self._points())
        self.replications = 0
        if spec.measures and not any(point.net for point in self.points):
            raise InputError('"measures" need a "net"; without one, use "formulas".')
        if any(point.net for point in self.points):
            self._simulate()
        for point in self.points:
            self._work_out(point)
        self.best = self._choose() if spec.objective else None

    def _grid(self) -> list[dict[str, Any]]:
        axes = []
        for key, text in self.spec.grid.items():
            with self.at("grid", key):
                axes.append([{key: value} for value in as_list(self.values.plain(text))])
        if self.spec.rows:
            with self.at("rows"):
                rows = as_list(self.values.plain(self.spec.rows))
                if not all(isinstance(row, Mapping) for row in rows):
                    raise InputError("a table is needed.")
                order = dict.fromkeys(key for row in rows for key in row if key != "rows")
                axes.append([{key: row[key] for key in order if key in row} for row in rows])
        if not 0 < math.prod(map(len, axes)) <= MOST_POINTS:
            raise InputError(f"a grid must have from 1 to {MOST_POINTS:,} points.")
        return [
            {k: v for part in parts for k, v in part.items()} for parts in itertools.product(*axes)
        ]

    def _points(self) -> Iterator[Point]:
        spec, bench = self.spec, self.bench
        for variables in self._grid():
            for label, scenario in (
                spec.scenarios or {"": ScenarioSpec.model_validate({})}
            ).items():
                point = Point(label, scenario, variables, scenario.net or spec.net)
                if point.source:
                    texts = spec.set | scenario.set
                    point.settings = bench.settings_of(spec, scenario.set, variables)
                    with self.at(*(("scenarios", label) if label else ("net",))):
                        point.settings |= self._swept(
                            point.source, variables, " ".join(texts.values())
                        )
                        point.net = bench.net(point.source, point.settings)
                yield point

    def _swept(self, source: str, variables: Mapping[str, Any], used: str) -> dict[str, Any]:
        """The grid's names that are the net's parameters. Any other must feed a setting."""
        swept = {key: value for key, value in variables.items() if self.bench.knows(source, key)}
        for key in self.spec.grid.keys() - swept.keys() - set(re.findall(r"\w+", used)):
            hint = suggest(key, parameters_of(self.bench.net(source, {})))
            raise InputError(f'"{key}" in the grid is not a parameter of {source}.{hint}')
        return swept

    def _simulate(self) -> None:
        """Add replications to every point alike, until each stated precision is reached."""
        points = [point for point in self.points if point.net]
        with self.at("simulate"):
            options = [self.bench.options(point.net, self.spec) for point in points if point.net]
        wanted = max(option.replications for option in options)
        while wanted > self.replications:
            more = [replace(option, replications=wanted - self.replications) for option in options]
            batches = [
                self._jobs(point, option) for point, option in zip(points, more, strict=True)
            ]
            results = iter(self.bench.points.run([job for batch in batches for job in batch]))
            for point, batch in zip(points, batches, strict=True):
                for result in itertools.islice(results, len(batch)):
                    self._measure(point, result)
            self.replications = wanted
            wanted = min(self._needed(points), max(wanted, self.spec.most_replications))
        if self._needed(points) > self.replications:
            self.notes.append("The precision asked for was not reached; raise most_replications.")
        growing = [p for p in points if any(result.warnings for result in p.results)]
        if growing:
            first = next(result.warnings[0] for result in growing[0].results if result.warnings)
            self.notes.append(
                f"Warnings at {len(growing)} of {len(points)} points. The first: {first.message}"
            )

    def _jobs(self, point: Point, options: Any) -> list[Job]:
        """One job or, if another net feeds this one, a job for each replication."""
        assert point.net and point.source
        if (feed := point.spec.feed) is None:
            return [Job(point.net, options, self.replications)]
        with self.at("scenarios", point.scenario, "feed"):
            shared = {k: v for k, v in point.settings.items() if self.bench.knows(feed.net, k)}
            feeder, single = self.bench.net(feed.net, shared), replace(options, replications=1)
            numbers = range(self.replications, self.replications + options.replications)
            if not (transfers := traced(feeder)):
                raise InputError(f'{feed.net} has no transition with the tag "train: transfer".')
            jobs, unit = (
                [],
                MINUTES[feeder.time_unit or "min"] / MINUTES[point.net.time_unit or "min"],
            )
            for number, result in zip(
                numbers,
                self.bench.points.run([Job(feeder, single, n, transfers) for n in numbers]),
                strict=True,
            ):
                assert result.trace is not None
                trains = Journeys(Roles(feeder), result.trace, unit).transfer_trains()
                rows = [
                    train.model_dump(exclude={"departed"}, exclude_none=True) for train in trains
                ]
                jobs.append(
                    Job(
                        self.bench.net(point.source, point.settings | {feed.table: rows}),
                        single,
                        number,
                    )
                )
            return jobs

    def _names(self, point: Point) -> dict[str, Any]:
        return (parameters_of(point.net) if point.net else {}) | point.variables

    def _measure(self, point: Point, result: SimulationResult) -> None:
        names = {**self.values.layers[0], **self._names(point)}
        measures = self.spec.measures | point.spec.measures
        for key, more in (
            Measurer(result).samples(measures, names, partial(self.at, "measures")).items()
        ):
            point.samples[key] = np.concatenate([point.samples.get(key, more[:0]), more])
        point.results.append(result)

    def _needed(self, points: list[Point]) -> int:
        factor = 1.0
        for key, text in self.spec.precision.items():
            with self.at("precision", key):
                if key not in self.spec.measures or points[0].samples[key].dtype != float:
                    raise InputError(f"this is not a measure.{suggest(key, self.spec.measures)}")
                for found in (estimate(point.samples[key]) for point in points):
                    target = allowance(text, found.mean or 0)
                    half = (found.ci95[1] - found.ci95[0]) / 2 if found.ci95 else math.inf
                    if half > target:
                        factor = max(factor, min(4, 1.1 * (half / target) ** 2) if target else 4)
        return math.ceil(factor * self.replications)

    def _work_out(self, point: Point) -> None:
        values, names = self.values, self._names(point)
        point.layers = [{"scenario": point.scenario, **point.variables} for _ in values.layers]
        for key, samples in point.samples.items():
            words = [str(Counter(samples).most_common(1)[0][0])] * len(point.layers)
            for row, value in zip(
                point.layers,
                values.means(samples) if samples.dtype == float else words,
                strict=True,
            ):
                row[key] = value
        for key, text in self.spec.formulas.items():
            with self.at("formulas", key):
                lacking = any(
                    point.layers[0].get(word, 0) is None for word in re.findall(r"\w+", text)
                )
                found = values.layered(
                    "none" if lacking else text, [names | row for row in point.layers]
                )
            for row, value in zip(point.layers, found, strict=True):
                row[key] = value

    def _choose(self) -> Point | None:
        objective, scores = self.spec.objective, []
        with self.at("objective"):
            if objective is None or (objective.minimize is None) == (objective.maximize is None):
                raise InputError('give either "minimize" or "maximize".')
            for index, point in enumerate(self.points):
                names = self._names(point) | point.layers[0]
                admissible = None not in point.layers[0].values() and all(
                    as_truth(self.values.plain(text, names)) for text in objective.subject_to
                )
                for row in point.layers:
                    row["admissible"] = admissible
                if admissible:
                    score = as_number(
                        self.values.plain(objective.minimize or f"-({objective.maximize})", names)
                    )
                    scores.append((score, index))
        if not scores:
            self.notes.append("No row meets the constraints.")
        return self.points[min(scores)[1]] if scores else None

    def record(self, layer: int) -> Mapping[str, Any]:
        """What later expressions see: ``rows``, ``best``, and each scenario by its name."""
        rows = tuple(FrozenMap(point.layers[layer]) for point in self.points)
        record: dict[str, Any] = dict(rows[0]) if len(rows) == 1 else {}
        for label in self.spec.scenarios:
            own = tuple(row for row in rows if row["scenario"] == label)
            record[label] = own if self.spec.grid or self.spec.rows else own[0]
        best = FrozenMap(self.best.layers[layer] if self.best else dict.fromkeys(rows[0]))
        return FrozenMap(record | {"rows": rows, "best": best})

    def cell(self, point: Point, key: str) -> Any:
        """A result with its interval."""
        if key in point.samples and point.samples[key].dtype == float:
            return estimate(point.samples[key])
        return self.values.summary([row.get(key) for row in point.layers])
