"""A study, step by step."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from petri._support.errors import InputError, suggest
from petri.model.expressions.operators import as_list
from petri.model.frozen import FrozenMap
from petri.studies import comparisons
from petri.studies.bench import Bench
from petri.studies.calibration.result import CalibrationResult
from petri.studies.capacity.step import capacity
from petri.studies.claims import check_claims
from petri.studies.content import Part, Plot, Series
from petri.studies.experiment import Experiment
from petri.studies.figures import figure
from petri.studies.measures import parameters_of
from petri.studies.pictures import density, pictures
from petri.studies.planning import planning
from petri.studies.schema import FitSpec, StepSpec
from petri.studies.sensitivity import sensitivity

_AFTERWARDS = {"section", "title", "text", "let", "figures"}


def run_study(bench: Bench) -> list[Part]:
    """Run every step in the order of the file."""
    _check_before_running(bench)
    return [_run_step(bench, name, spec) for name, spec in bench.study.spec.steps.items()]


def conclusions(bench: Bench) -> tuple[str, ...]:
    """The study's conclusions, once all its steps have run."""
    found = []
    for number, text in enumerate(bench.study.spec.conclusions):
        with bench.values.at("conclusions", number):
            found.append(" ".join(bench.values.prose(text).split()))
    return tuple(filter(None, found))


def run_calibration(bench: Bench, name: str | None) -> CalibrationResult:
    """Run one calibration, after the steps whose names it uses."""
    from petri.studies.calibration.step import Calibration

    steps = bench.study.spec.steps
    choices = [key for key, spec in steps.items() if spec.calibrate]
    if not choices:
        raise InputError('no step has "calibrate:".', bench.study.document.at("steps"))
    if (name := name or choices[0]) not in choices:
        raise InputError(f'"{name}" is not a step that calibrates: {", ".join(choices)}.')
    _check_before_running(bench)
    needed, words = [], set(re.findall(r"\w+", steps[name].model_dump_json(exclude=_AFTERWARDS)))
    for key in reversed(list(steps)[: list(steps).index(name)]):
        if words & {key, *steps[key].let}:
            needed.append(key)
            words |= set(re.findall(r"\w+", steps[key].model_dump_json()))
    for key in reversed(needed):
        _run_step(bench, key, steps[key])
    with bench.at(name):
        return Calibration(bench, name, steps[name]).result


def _run_step(bench: Bench, name: str, spec: StepSpec) -> Part:
    part, values = Part(name, spec.section, spec.title), bench.values
    with bench.at(name):
        if (layers := _work(bench, spec, part)) is not None:
            values.define(name, layers)
    for key, text in spec.let.items():
        with bench.at(name, "let", key):
            values.define(key, values.layered(text))
    with bench.at(name, "text"):
        part.text = values.prose(spec.text or "")
    for key, entry in spec.figures.items():
        with bench.at(name, "figures", key):
            part.figures.append(figure(key, entry, values))
    return part


def _check_before_running(bench: Bench) -> None:
    """Refuse a missing net or a stray setting before any time is spent."""
    known, nets = set(bench.study.settable), []
    for name, spec in bench.study.spec.steps.items():
        named = [
            spec.net,
            *(s.net for s in spec.scenarios.values()),
            *(spec.check.nets if spec.check else ()),
        ]
        with bench.at(name, "net"):
            kinds = [
                spec.check,
                spec.fit,
                spec.sensitivity,
                spec.optimize,
                spec.capacity,
                spec.calibrate,
                spec.grid or (not spec.capacity and spec.scenarios) or None,
                spec.rows if spec.capacity or spec.calibrate else None,
            ]
            if sum(kind is not None for kind in kinds) > 1:
                raise InputError(
                    "check, fit, sensitivity, optimize, capacity, calibrate and a grid "
                    "each need their own step."
                )
            for source in filter(None, named):
                known |= parameters_of(bench.net(source, {})).keys()
                nets.append(source)
    for key in bench.settings.keys() - known:
        if not any(bench.knows(source, key) for source in nets):
            raise InputError(
                f'--set: "{key}" is not a parameter of the study or its nets.{suggest(key, known)}'
            )


def _work(bench: Bench, spec: StepSpec, part: Part) -> list[Any] | None:
    """Do what the step is for. Return its result in each layer, if it has one."""
    layers = len(bench.values.layers)
    if spec.check:
        return [check_claims(bench, spec, part)] * layers
    if spec.fit:
        return [_fit(bench, spec.fit, part)] * layers
    if spec.sensitivity:
        return [sensitivity(bench, spec, part)] * layers
    if spec.capacity:
        return [capacity(bench, spec, part)] * layers
    if spec.calibrate:
        from petri.studies.calibration.step import Calibration

        return Calibration(bench, part.name, spec).show(part)
    if spec.optimize is not None:
        return planning(bench, spec, part)
    if not (spec.net or spec.scenarios or spec.measures or spec.formulas):
        return None
    run = Experiment(bench, part.name, spec)
    part.blocks += [*comparisons.tables(run), *pictures(run)]
    return [run.record(layer) for layer in range(layers)]


def _fit(bench: Bench, spec: FitSpec, part: Part) -> Mapping[str, Any]:
    from petri.studies.fitting import Fit, families, sample_of

    sample = sample_of(as_list(bench.values.plain(spec.data)))
    found = Fit(sample, spec.distribution)
    best, grid = found.fits[0], np.linspace(sample.edges[0], sample.edges[-1], 121)
    heights = np.diff(families(sample.mean, sample.sd)[best.distribution][1](grid)) / np.diff(grid)
    curve = Series(best.duration, ((grid[1:] + grid[:-1]) / 2).tolist(), heights.tolist())
    series = [density("observed", sample.counts, sample.edges, "bars"), curve]
    part.blocks += [
        *found.tables(),
        Plot(part.title or part.name, series, spec.x_label or "", "density"),
    ]
    tests = {key: getattr(best, key) for key in ("chi_square", "freedom", "p_value", "romanovsky")}
    return FrozenMap(
        {**best.parameters, **tests, "count": found.count, "mean": found.mean, "sd": found.sd}
    )
