"""A study's step that finds a capacity, once for each scenario."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from petri._support.errors import InputError
from petri.model.expressions.operators import as_number
from petri.model.frozen import FrozenMap
from petri.model.results import Table
from petri.studies.bench import Bench
from petri.studies.capacity.condition import Condition
from petri.studies.capacity.question import Capacity
from petri.studies.capacity.result import CapacityResult
from petri.studies.content import Part
from petri.studies.schema import ScenarioSpec, StepSpec


def capacity(bench: Bench, spec: StepSpec, part: Part) -> Mapping[str, Any]:
    """Add the tables. Return ``value``, ``interval`` and ``bottleneck``, by scenario if any."""
    answers = {}
    for label, scenario in (spec.scenarios or {"": ScenarioSpec.model_validate({})}).items():
        with bench.at(part.name, *(("scenarios", label) if label else ("capacity",))):
            answers[label] = _answer(bench, spec, scenario)
    first, skip = next(iter(answers.values())), not spec.scenarios
    columns = ("scenario", first.parameter, "limit", "from", "to", "bottleneck")
    rows = [
        [label, found.value, found.limit, *(found.interval or (None, None)), found.bottleneck]
        for label, found in answers.items()
    ]
    notes = [f"The limit at which {first.condition or 'the net keeps up'}, and its 95% interval."]
    for label, found in answers.items():
        doubts = (*found._answer()[: found.value is None], *found.warnings)
        notes += [f"{label or 'warning'}: {doubt}" for doubt in doubts]
    notes.append(first._method)
    part.blocks.append(Table(part.name, "", columns[skip:], [row[skip:] for row in rows], notes))
    if not spec.scenarios:
        part.answer = first.to_dict()
        return _record(first)
    part.answer = {label: found.to_dict() for label, found in answers.items()}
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
