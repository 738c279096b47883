"""A study's step that calibrates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from petri._support.errors import InputError, LimitError, suggest
from petri._support.progress import stage
from petri.model.expressions.operators import as_list, as_number
from petri.model.frozen import FrozenMap
from petri.model.net import Net
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.jobs import Job
from petri.studies.bench import Bench
from petri.studies.calibration.result import CalibrationResult
from petri.studies.calibration.samples import Observed, simulated
from petri.studies.calibration.search import Axis, Reading, Search
from petri.studies.calibration.targets import FigureTarget, Measured, SampleTarget, Target
from petri.studies.comparisons import method_note
from petri.studies.content import Part, Plot, Series
from petri.studies.knobs import checked_range, is_whole, present_value
from petri.studies.measures import Measurer, parameters_of
from petri.studies.points import Points
from petri.studies.schema import RangeSpec, StepSpec, TargetSpec
from petri.studies.values import allowance


class Calibration:
    """Runs the step. ``result`` is its answer."""

    def __init__(self, bench: Bench, name: str, spec: StepSpec) -> None:
        if not spec.net or not spec.calibrate:
            raise InputError('"calibrate" needs a "net".')
        self.bench, self.name, self.spec, self.plan = bench, name, spec, spec.calibrate
        self.at, self._settings = partial(bench.at, name, "calibrate"), bench.settings_of(spec)
        if not self.plan.parameters or not self.plan.targets:
            raise InputError('"calibrate" needs "parameters" with their ranges, and "targets".')
        base = self._load({})
        self.axes = [self._axis(base, *item) for item in self.plan.parameters.items()]
        self.measures = dict(spec.measures)
        self.targets: list[Target] = []
        self.held_out: list[Target] = []
        for group in ("targets", "held_out"):
            for key, target in getattr(self.plan, group).items():
                with self.at(group, key):
                    self._add(group, key, target)
        self._failures: list[str] = []
        self.result = self._calibrate(base)

    def _load(self, settings: Mapping[str, Any]) -> Net:
        return self.bench.net(self.spec.net or "", self._settings | dict(settings))

    def _axis(self, base: Net, name: str, ends: RangeSpec) -> Axis:
        with self.at("parameters", name):
            present_value(base, name)
            low, high = checked_range(*map(self.bench.values.plain, (ends.min, ends.max)))
            middle = (low + high) // 2 if high - low >= 2 else math.ceil(low)
            whole = middle <= high and is_whole(self._load, name, middle)
            if whole:
                low, high = math.ceil(low), math.floor(high)
            return Axis(name, low, high, whole)

    def _add(self, group: str, key: str, spec: TargetSpec) -> None:
        plain, into = self.bench.values.plain, getattr(self, group)
        if any(target.name == key for target in into):
            raise InputError("a part of this sample is held out already.")
        if (spec.value is None) == (spec.observed is None):
            raise InputError('a target is either a "value" or an "observed" sample.')
        if spec.value is not None:
            if spec.hold_out or spec.dwell or spec.divide_by != "1":
                raise InputError('"dwell", "divide_by" and "hold_out" go with "observed".')
            if key not in self.measures and key.isidentifier() and not Measurer.knows(key):
                raise InputError(f"this is not a measure.{suggest(key, self.measures)}")
            value = as_number(plain(spec.value))
            if not (within := allowance(spec.within, value)):
                raise InputError('say how near will do, with a "within" above 0.')
            self.measures.setdefault(key, key)
            into.append(FigureTarget(key, value, within))
            return
        observed = Observed.of(as_list(plain(spec.observed or "")))
        if (divisor := as_number(plain(spec.divide_by))) <= 0:
            raise InputError("divide_by must be above 0.")
        target = SampleTarget(key, observed, spec.dwell or key, divisor)
        if spec.hold_out and group == "targets":
            fitted, kept = observed.split(allowance(spec.hold_out, 1))
            self.held_out.append(replace(target, observed=kept))
            target = replace(target, observed=fitted)
        into.append(target)

    def _measured(self, result: SimulationResult) -> Measured:
        names = {**self.bench.values.layers[0], **parameters_of(result.net)}

        def at(key: str) -> Any:
            if key in self.spec.measures:
                return self.bench.at(self.name, "measures", key)
            return self.at("targets" if key in self.plan.targets else "held_out", key)

        return Measurer(result).samples(self.measures, names, at)

    def _job(self, settings: Mapping[str, Any]) -> Job:
        net = self._load(settings)
        return Job(net, self.bench.options(net, self.spec))

    def _simulate(self, batch: list[dict[str, float]]) -> list[Reading | None]:
        """All settings get the same random numbers, so that only the parameters differ."""
        jobs: dict[int, Job] = {}
        for index, settings in enumerate(batch):
            try:
                jobs[index] = self._job(settings)
            except InputError as error:
                self._failures.append(error.problems[0].message)
        points: Points = self.bench.points
        readings: list[Reading | None] = [None] * len(batch)
        with stage(
            f"Calibrating, after {len(self._search.readings)} of at most {self._most} settings"
        ):
            with suppress(LimitError):
                points.run(list(jobs.values()))
            for index, job in jobs.items():
                try:
                    readings[index] = self._read(points.run([job])[0])
                except LimitError as error:
                    if error.__cause__:  # the cluster failed, and not the net
                        raise
                    self._failures.append(str(error))
        return readings

    def _read(self, result: SimulationResult) -> Reading | None:
        measured, figures, covariances = self._measured(result), [], []
        for target in self.held_out:  # a slip in one shows now, and not after the search
            with self.at(
                "held_out" if target.name in self.plan.held_out else "targets", target.name
            ):
                target.samples(result, measured)
        for target in self.targets:
            with self.at("targets", target.name):
                found = target.read(result, measured)
            if found is None:
                self._failures.append(f'"{target.name}" has no value, as nothing passes.')
                return None
            figures.append(found[0])
            covariances.append(found[1])
        whitening = np.linalg.inv(np.linalg.cholesky(block_diag(*covariances)))
        return Reading(np.concatenate(figures), whitening)

    def _calibrate(self, base: Net) -> CalibrationResult:
        self._most = self.plan.most_runs or 30 + 25 * len(self.axes)
        aims = np.concatenate([target.aims for target in self.targets])
        search = self._search = Search(self.axes, aims, self._simulate, self._most)
        present = [a.share(np.clip(present_value(base, a.name), a.low, a.high)) for a in self.axes]
        search.run(np.array(present))
        if not any(search.readings):
            raise InputError(f"no setting in these ranges gives the figures: {self._failures[0]}")
        settings = [search.settings(search.points[i]) for i in search.spread(self.plan.keep)]
        job = self._job(settings[0])
        # Other random numbers than were fitted to, so that luck does not pass for a good fit.
        self._check = self.bench.points.run([replace(job, first=job.options.replications)])[0]
        self._final = measured = self._measured(self._check)
        good = [search.settings(search.points[index]) for index in search.good]
        ranges = {
            a.name: (min(s[a.name] for s in good), max(s[a.name] for s in good)) for a in self.axes
        }
        targets, held_out = (
            {target.name: target.agreement(self._check, measured) for target in group}
            for group in (self.targets, self.held_out)
        )
        missed = [f'"{name}"' for name, found in targets.items() if not found.met]
        unpinned = [axis.name for axis in self.axes if _is_loose(axis, *ranges[axis.name])]
        counts = (
            f"Of {len(search.points)} settings tried, {len(good)} fit about as well as the best."
        )
        return CalibrationResult(
            base.name,
            settings[0],
            targets,
            held_out,
            ranges,
            unpinned,
            settings,
            float(search.costs.min()),
            list(self._warnings(settings[0], missed, unpinned)),
            {axis.name: (axis.low, axis.high) for axis in self.axes},
            [
                *self._trades(unpinned),
                f"{counts} {method_note(self._check, job.options.replications)}",
            ],
        )

    def _trades(self, unpinned: list[str]) -> Iterator[str]:
        good = self._search.points[self._search.good]
        ranks = {a.name: np.sort(x).searchsorted(x) for a, x in zip(self.axes, good.T, strict=True)}
        for a, b in combinations(unpinned if len(good) > 4 else (), 2):
            if abs(link := np.corrcoef(ranks[a], ranks[b])[0, 1]) > 0.8:
                yield f"More {a} with {'more' if link > 0 else 'less'} {b} fits about as well."

    def _warnings(
        self, best: Mapping[str, float], missed: list[str], unpinned: list[str]
    ) -> Iterator[str]:
        if missed:
            yield f"the best setting misses {', '.join(missed)}, so the ranges mean little."
        for axis in self.axes:
            share = axis.share(best[axis.name])
            at_end = best[axis.name] in (axis.low, axis.high) or not 0.005 < share < 0.995
            if at_end and axis.name not in unpinned:
                yield f"{axis.name} is at an end of its range, and a wider one may fit better."
        if not self._search.settled:
            yield "the fit was still improving; raise most_runs."
        if self._failures:
            yield f"{len(self._failures)} settings gave no figures. The first: {self._failures[0]}"
        for warning in self._check.warnings[:1]:
            yield f"with these values {warning.message}"

    def show(self, part: Part) -> list[Mapping[str, Any]]:
        """Add the tables and plots. Return what later steps see, in each layer."""
        found, values = self.result, self.bench.values
        part.blocks += [replace(t, name=f"{part.name}_{t.name}") for t in found.tables()]
        part.blocks += self._plots()
        part.answer = found.to_dict()
        shared = {
            "parameters": FrozenMap(found.parameters),
            "settings": tuple(map(FrozenMap, found.settings)),
            "ranges": FrozenMap(found.ranges),
            "unpinned": tuple(found.unpinned),
            "misfit": found.misfit,
        }
        layers: list[dict[str, Any]] = [dict(shared) for _ in values.layers]
        for group in ("targets", "held_out"):
            rows: list[dict[str, Any]] = [{} for _ in layers]
            for target in getattr(self, group):
                facts = vars(getattr(found, group)[target.name])
                if isinstance(target, SampleTarget):
                    facts = facts | self._both(target)
                means = values.means(target.samples(self._check, self._final))
                for row, ours in zip(rows, means, strict=True):
                    row[target.name] = FrozenMap(facts | {"ours": ours})
            for layer, row in zip(layers, rows, strict=True):
                layer[group] = FrozenMap(row)
        return list(map(FrozenMap, layers))

    def _both(self, target: SampleTarget) -> dict[str, tuple[float, ...]]:
        theirs = target.observed.values
        ours = simulated(target.statistics(self._check), target.divisor, len(theirs))
        return {"observed": tuple(theirs.tolist()), "simulated": tuple(ours.tolist())}

    def _plots(self) -> Iterator[Plot]:
        samples = [t for t in (*self.targets, *self.held_out) if isinstance(t, SampleTarget)]
        for name in dict.fromkeys(target.name for target in samples):
            own = [target for target in samples if target.name == name]
            ours = simulated(own[0].statistics(self._check), own[0].divisor, 200)
            series = [Series("simulated", ours.tolist(), np.linspace(0.0025, 0.9975, 200).tolist())]
            for target in own:
                times = target.observed.values.tolist()
                label = "fitted" if any(target is t for t in self.targets) else "held out"
                shares = (np.arange(1, len(times) + 1) / len(times)).tolist()
                series.append(Series(f"observed, {label}", [*times, times[-1]], shares, "steps"))
            words = name.replace("_", " ")
            yield Plot(f"Observed and simulated: {words}", series, words, "share at or below")


def _is_loose(axis: Axis, low: float, high: float) -> bool:
    """Whether the good values fill much of the range, run to its end, or differ by half or more."""
    first, last = axis.share(low), axis.share(high)
    at_end = min(first - axis.share(axis.low), axis.share(axis.high) - last) < 0.02
    wide = high - low > 0.5 * min(abs(low), abs(high))
    return bool(last - first > 0.5 or (last - first > 0.1 and (at_end or wide)))
