"""A step that lowers and raises each assumed parameter in turn, to see which ones matter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from petri._support.errors import InputError
from petri._support.progress import progress
from petri.model.expressions.durations import Duration
from petri.model.expressions.operators import as_number
from petri.model.frozen import FrozenMap
from petri.model.net import Net
from petri.model.results import Estimate, Table
from petri.simulation.results.estimates import estimate
from petri.simulation.running.batches import Job
from petri.studies.bench import Bench
from petri.studies.comparisons import method_note
from petri.studies.content import Part, Plot, Series
from petri.studies.measures import Measurer, parameters_of
from petri.studies.schema import StepSpec


def _changed(value: Any, change: float) -> Any:
    """A whole number moves by at least 1."""
    if isinstance(value, Duration):
        return value.times(1 + change)
    if isinstance(value, int):
        return value + (round(value * change) or (1 if change > 0 else -1))
    return value * (1 + change)


def _variants(
    bench: Bench, spec: StepSpec, settings: dict[str, Any], base: Net
) -> Iterator[tuple[str, int, Any, Net]]:
    assert spec.sensitivity and spec.net
    change = as_number(bench.values.plain(spec.sensitivity.change))
    assumed = {
        name: item.value
        for name, item in base.parameters.items()
        if item.source == "assumed"
        and type(item.value) in (int, float, Duration)
        and item.value
        and name.rpartition(".")[2] not in spec.sensitivity.skip
    }
    for number, (name, value) in enumerate(assumed.items()):
        progress("Varying parameters", number, len(assumed))
        for side in (0, 1):
            moved = _changed(value, change if side else -change)
            with suppress(InputError):  # the net does not allow this value
                if (
                    moved
                    and (net := bench.net(spec.net, settings | {name: moved})).digest != base.digest
                ):
                    yield name, side, moved, net


def sensitivity(bench: Bench, spec: StepSpec, part: Part) -> Mapping[str, Any]:
    """Add a table and a plot for each measure. Return the parameters, the weightiest first."""
    if not spec.net or not spec.measures or not spec.sensitivity:
        raise InputError('"sensitivity" needs a "net" and "measures".')
    settings = bench.settings_of(spec)
    base = bench.net(spec.net, settings)
    variants, options = list(_variants(bench, spec, settings, base)), bench.options(base, spec)
    results = bench.points.run([Job(net, options) for net in (base, *(v[3] for v in variants))])
    at, record = partial(bench.at, part.name, "measures"), {}
    before, *after = (
        Measurer(result).samples(
            spec.measures, {**bench.values.layers[0], **parameters_of(result.net)}, at
        )
        for result in results
    )
    for measure in (key for key in spec.measures if not isinstance(before[key], list)):
        rows: dict[str, list[Any]] = {}
        for (name, side, moved, _), samples in zip(variants, after, strict=True):
            row = rows.setdefault(
                name,
                [
                    name,
                    _mean(base.parameters[name].value),
                    None,
                    Estimate(None),
                    None,
                    Estimate(None),
                ],
            )
            row[2 + 2 * side : 4 + 2 * side] = (
                _mean(moved),
                estimate(samples[measure] - before[measure]),
            )
        ranked = sorted(rows.values(), key=lambda row: -max(abs(row[i].mean or 0) for i in (3, 5)))
        shown, words = ranked[: spec.sensitivity.show], measure.replace("_", " ")
        series = [
            Series(name, range(len(shown)), [(0, row[i].mean or 0) for row in shown])
            for name, i in (("lowered", 3), ("raised", 5))
        ]
        labels = [row[0] for row in shown]
        part.blocks.append(
            Plot(f"What moves {words}", series, f"change in {words}", kind="gantt", rows=labels)
        )
        notes = [
            f"Unchanged: {estimate(before[measure])}. {len(rows)} parameters were varied.",
            method_note(results[0], options.replications),
        ]
        columns = (
            "parameter",
            "value",
            "lowered_to",
            "change_if_lowered",
            "raised_to",
            "change_if_raised",
        )
        part.blocks.append(Table(f"{part.name}_{measure}", "", columns, shown, notes))
        record[measure] = tuple(row[0] for row in ranked)
    return FrozenMap(record)


def _mean(value: Any) -> Any:
    return value.mean if isinstance(value, Duration) else value
