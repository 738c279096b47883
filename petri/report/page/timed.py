"""The page's one timed run: its events for the replay, and its plan-graph."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from petri._support.errors import PetriError
from petri.model.net import MINUTES, Net
from petri.rail.plan_graph.graph import PlanGraph
from petri.rail.plan_graph.parts import Train, folded
from petri.report.chart.looks import looks
from petri.report.chart.words import Words
from petri.report.page.game import numbers
from petri.report.page.results import results
from petri.simulation.options import resolve_options
from petri.simulation.results.result import SimulationResult
from petri.simulation.results.trace import Firing
from petri.simulation.running.batches import Job, run_job

MOST_FIRINGS = 40_000
_MOST_ROWS = 2_000


def timed(net: Net, until: float | None, seed: int | None) -> dict[str, Any]:
    """The ``run``, its ``plan``, and the ``results`` of the net's own replications."""
    try:
        result, horizon = _traced(net, until, seed)
    except PetriError as error:
        return {"run": {"error": str(error)}, "plan": None, "results": {"error": str(error)}}
    plan = _plan(PlanGraph.of(result, (0, horizon))) if horizon else None
    return {"run": _replay(result, horizon), "plan": plan, "results": results(result, seed)}


def _traced(net: Net, until: float | None, seed: int | None) -> tuple[SimulationResult, float]:
    """One replication and the time up to which it is shown: two days, or what fits the page."""
    options = resolve_options(net, until=until, warmup=0, replications=1, seed=seed)
    unit = MINUTES[net.time_unit] if net.time_unit else None
    means = (transition.duration.mean for transition in net.transitions.values())
    longest = max((mean for mean in means if not math.isnan(mean)), default=0)
    end = until or options.until or 1e9
    if until is None and options.until:
        end = min(end, max(2880 / unit, longest) if unit else 100 * (longest or 1))
    horizon = end if until else min(end, longest or 1)
    while True:  # lengthen the run by steps, so that a busy net never makes a huge trace
        result = run_job(Job(net, replace(options, until=horizon)), workers=1)
        if result.stops or horizon >= end or result.events > 2 * MOST_FIRINGS:
            break
        horizon = min(end, 4 * horizon)
    horizon *= min(1, 4 * MOST_FIRINGS / max(1, result.events))
    result = run_job(Job(net, replace(options, until=horizon), trace=True), workers=1)
    assert result.trace is not None
    if len(result.trace) > MOST_FIRINGS:
        return result, float(result.trace.firings["start"][MOST_FIRINGS - 1])
    return result, result.stops[0].time if result.stops else horizon


def _short(time: float) -> float:
    return float(f"{time:.9g}")


def _replay(result: SimulationResult, horizon: float) -> dict[str, Any]:
    """An event is twice a firing's number for its start, and one more for its end."""
    net, trace = result.net, result.trace
    assert trace is not None
    firings, places = trace.firings[:MOST_FIRINGS], numbers(net.places)
    names = [trace.transition_names[t] for t in firings["transition"].tolist()]
    orders = np.column_stack([firings["start_order"], firings["end_order"]]).ravel()
    times = np.column_stack([firings["start"], firings["end"]]).ravel()
    events = [e for e in np.argsort(orders).tolist() if orders[e] >= 0 and times[e] <= horizon]
    weights = {}
    for row, name in enumerate(names):
        if (node := net.transitions[name]).arcs:
            sides = trace.weights(Firing(row, name, 0, 0, True, None, ()), node)
            for end, usual in enumerate((node.inputs, node.outputs)):
                if sides[end] != dict(usual):
                    weights[2 * row + end] = [[places[p], n] for p, n in sides[end].items()]
    words = Words(net)
    return {
        "transitions": list(map(numbers(net.transitions).__getitem__, names)),
        "times": [_short(min(time, 2 * horizon + 1)) for time in times.tolist()],
        "events": events,
        "weights": weights,
        "until": horizon,
        "minutes": words.unit,
        "offset": words.offset,
        "date": net.start and net.start.date().isoformat(),
        "seed": result.seed,
        "stopped": bool(result.stops),
    }


def _plan(graph: PlanGraph) -> dict[str, Any]:
    """A bar is its start, its end, the numbers of its symbol and train (or -1), and its wagons."""
    words, rows = Words(graph.run.net), folded(graph.rows)[:_MOST_ROWS]
    symbols = {symbol: number for number, symbol in enumerate(graph.symbols)}
    shown = dict.fromkeys(bar.train for row in rows for bar in row.bars if bar.train)
    trains: dict[Train | None, int] = {train: number for number, train in enumerate(shown)}
    return {
        "symbols": [
            symbol._asdict() | look._asdict()
            for symbol, look in looks(graph.symbols, words.alphabet).items()
        ],
        "trains": [
            {"name": words.train(train)}
            | {"onward": [[trains[to], n] for to, n in train.onward.items() if to in trains]}
            for train in shown
        ],
        "rows": [
            {key: getattr(row, key) for key in ("kind", "station", "title", "unit", "most")}
            | {
                "bars": [
                    [
                        _short(b.start),
                        _short(b.end),
                        symbols[b.symbol],
                        trains.get(b.train, -1),
                        b.wagons,
                    ]
                    for b in row.bars
                ]
            }
            for row in rows
        ],
    }
