"""What holds a net back. A full pool may only be waiting for another, so each is put to a test."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from petri._support.errors import LimitError
from petri.model.net import Net
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.jobs import Job
from petri.studies.capacity.keeping_up import Flow, sources
from petri.studies.points import Points

_MOST_TESTED = 6


def loads(result: SimulationResult) -> dict[str, float]:
    """The load of each pool and of each operation's ``servers``, the highest first."""
    net, inlets = result.net, sources(result.net)
    working = [t for name, t in net.transitions.items() if name not in inlets]
    shared = {place for t in working for place in (*t.inputs, *t.outputs)}
    found = {name: pool.load.mean for name, pool in result.resources.items() if name in shared}
    for t in working:
        if t.servers and not t.duration.is_zero:
            found[t.name] = (result.transitions[t.name].mean_busy.mean or 0) / t.servers
    known = {name: load for name, load in found.items() if load is not None}
    return dict(sorted(known.items(), key=lambda item: -item[1]))


def size_of(net: Net, name: str) -> int:
    """The tokens of a pool, or the servers of an operation."""
    return net.places[name].tokens if name in net.places else net.transitions[name].servers or 0


def _doubled(net: Net, name: str) -> Net:
    size = max(2 * size_of(net, name), 1)
    changes: dict[str, Any]
    if name in net.places:
        place = net.places[name]
        larger = replace(
            place,
            tokens=size,
            capacity=place.capacity and 2 * place.capacity,
            shifts={period: 2 * count for period, count in place.shifts.items()},
            units=(),
            listed=(*place.listed, *place.listed),
        )
        changes = {"places": {**net.places, name: larger}}
    else:
        operation = replace(net.transitions[name], servers=size)
        changes = {"transitions": {**net.transitions, name: operation}}
    return replace(net, **changes)


def bottleneck(
    result: SimulationResult, points: Points, badness: Callable[[SimulationResult], float]
) -> str | None:
    """Of the most loaded, the one whose doubling helps most, or the busiest of those alike.

    If none helps, it is the operation for which the worst queue waits.
    """
    names, before = list(loads(result))[:_MOST_TESTED], badness(result)
    try:
        runs = points.run([Job(_doubled(result.net, name), result.options) for name in names])
    except LimitError:
        return names[0]
    gains = {name: before - badness(run) for name, run in zip(names, runs, strict=True)}
    if (most := max(gains.values(), default=0)) > 0.05 * before:
        return next(name for name in names if gains[name] >= 0.9 * most)
    queue = Flow(result, points).worst
    takers = (name for name, t in result.net.transitions.items() if queue in t.inputs)
    return next(takers, next(iter(names), None))
