"""A study's step that finds a capacity, once for each scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from petri._support.errors import InputError
from petri.model.frozen import FrozenMap
from petri.model.operators import as_number
from petri.model.results import Table
from petri.studies.bench import Bench
from petri.studies.capacity.condition import Condition
from petri.studies.capacity.question import Capacity
from petri.studies.capacity.result import CapacityResult
from petri.studies.content import Part
from petri.studies.schema import ScenarioSpec, StepSpec


def capacity(bench: Bench, spec: StepSpec, part: Part) -> Mapping[str, Any]:
    """Add the tables. Return ``value``, ``interval`` and ``bottleneck``, by scenario if any."""
    if not spec.scenarios:
        with bench.at(part.name, "capacity"):
            found = _answer(bench, spec, ScenarioSpec.model_validate({}))
        answer, *details = found.tables()
        notes = [*answer.notes, *details.pop().notes]
        part.blocks += [
            Table(part.name, "", notes=notes),
            *(replace(table, name=f"{part.name}_{table.name}") for table in details),
        ]
        return _record(found)
    answers = {}
    for label, scenario in spec.scenarios.items():
        with bench.at(part.name, "scenarios", label):
            answers[label] = _answer(bench, spec, scenario)
    first = next(iter(answers.values()))
    rows = [[n, a.value, *(a.interval or (None, None)), a.bottleneck] for n, a in answers.items()]
    notes = [f"The limit at which {first.condition or 'the net keeps up'}, and its 95% interval."]
    for label, found in answers.items():
        notes += [
            f"{label}: {note}"
            for note in (*found._answer()[: found.value is None], *found.warnings)
        ]
    columns = ("scenario", first.parameter, "from", "to", "bottleneck")
    part.blocks.append(Table(part.name, "", columns, rows, notes))
    return FrozenMap({label: _record(found) for label, found in answers.items()})


def _record(found: CapacityResult) -> Mapping[str, Any]:
    return FrozenMap({key: getattr(found, key) for key in ("value", "interval", "bottleneck")})


def _answer(bench: Bench, spec: StepSpec, scenario: ScenarioSpec) -> CapacityResult:
    plan, source = spec.capacity, scenario.net or spec.net
    if not plan or not source or scenario.feed:
        raise InputError('"capacity" needs a "net", and cannot have a "feed".')
    settings = bench.settings_of(spec, scenario.set)
    low, high, step = (
        None if text is None else as_number(bench.values.plain(text))
        for text in (plan.min, plan.max, plan.step)
    )
    measures = spec.measures | scenario.measures
    runs = (bench.study.spec.simulate, spec.simulate)
    return Capacity(
        lambda more: bench.net(source, settings | dict(more)),
        lambda net: bench.options(net, spec),
        bench.points,
        plan.vary,
        Condition(plan.condition, bench.values.layers[0], measures) if plan.condition else None,
        low,
        high,
        step,
        lengthen=not any(run and run.until for run in runs),
    ).answer()
