"""The page's results: the answers of ``simulate``, their plots, and the way that wagons take."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from petri._support.errors import PetriError
from petri.model.nodes import Place, Transition
from petri.model.results import Estimate, cell_text
from petri.model.time.spoken import span_text
from petri.rail.plan_graph.station import Station, is_shown, title
from petri.report.page.game import numbers
from petri.simulation.options import resolve_options
from petri.simulation.results.answers import answers, whole_wait
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.batches import Job, run_job

#: The net's own runs are shortened to about so many events in all.
MOST_EVENTS = 20_000_000
_MOST_REPLICATIONS, _MOST_BARS, _MOST_HISTOGRAMS, _MOST_STEPS, _BINS = 100, 14, 2, 120, 24


def results(sample: SimulationResult, seed: int | None) -> dict[str, Any]:
    """Run the net as ``simulate`` would. ``sample`` is a short run, which shows what that costs."""
    net, options = sample.net, resolve_options(sample.net, seed=seed)
    options = replace(options, replications=min(options.replications, _MOST_REPLICATIONS))
    span = sample.until or 0
    if not sample.stops:
        affordable = span * MOST_EVENTS / options.replications / max(1, sample.events)
        until = min(options.until or span, affordable)
        options = replace(options, until=until, warmup=min(options.warmup, until / 2))
    elif options.until is None and sample.stops[0].time:
        options = replace(options, until=None if _all_stop(sample, options.replications) else span)
    try:
        result = run_job(Job(net, options))
    except PetriError as error:
        return {"error": str(error)}
    tables = [
        {"title": table.title, "columns": list(table.columns), "notes": list(table.notes)}
        | {"rows": [list(map(cell_text, row)) for row in table.rows]}
        for table in (*result._opening(), *answers(result))
        if table.rows or table.notes
    ]
    station = Station(net)
    plots = [plot for plot in _plots(result, station) if plot["bars"]]
    return {"tables": tables, "plots": plots, "way": _way(result, station)}


def _all_stop(sample: SimulationResult, count: int) -> bool:
    """Whether every replication stops within many times the sample's length."""
    options = replace(sample.options, until=16 * (sample.until or 0), replications=count)
    return len(run_job(Job(sample.net, options)).stops) == count


def _bar(name: str, value: Estimate, text: str) -> dict[str, Any]:
    return {"name": name, "mean": value.mean, "interval": value.ci95, "text": text}


def _plots(result: SimulationResult, station: Station) -> Iterator[dict[str, Any]]:
    net = result.net

    def plot(heading: str, bars: list[dict[str, Any]], most: float | None = None) -> dict[str, Any]:
        longest = sorted((bar for bar in bars if bar["mean"]), key=lambda bar: -bar["mean"])
        return {"title": heading, "bars": longest[:_MOST_BARS], "most": most}

    dwell = {
        item.measure.label or name: item
        for name, item in sorted(result.dwell.items(), key=lambda pair: pair[0].count("."))
        if item.count.mean and (name in net.dwell or name == station.counted)
    }
    yield plot("Mean dwell", [_bar(n, d.mean, span_text(net, d.mean)) for n, d in dwell.items()])
    loads = {_told_apart(result, name): p.load for name, p in result.resources.items()}
    yield plot("Load", [_bar(name, load, _percent(load)) for name, load in loads.items()], 1)
    bars = []
    for name in sorted(station.work):
        wait = whole_wait(result, name)
        bars.append(_bar(_told_apart(result, name), wait, span_text(net, wait)))
    yield plot("The longest waits", bars)
    for name, item in list(dwell.items())[:_MOST_HISTOGRAMS]:
        if end := 1.4 * (item.p95.mean or 0):
            edges = np.linspace(0, end, _BINS + 1).tolist()
            total = (item.count.mean or 1) * result.replications
            texts = [span_text(net, edge) for edge in edges]
            shares = (item.histogram(edges)[0] / total).tolist()
            yield {"title": f"Spread of dwell: {name}", "bars": shares, "edges": texts}


def _told_apart(result: SimulationResult, name: str) -> str:
    """A place's title, with its name if another has that title too."""
    places = result.net.places
    words = title(places[name])
    is_shared = places[name].label and sum(p.label == words for p in places.values()) > 1
    return f"{words} ({name})" if is_shared else words if places[name].label else name


def _percent(share: Estimate) -> str:
    half = (share.ci95[1] - share.ci95[0]) / 2 if share.ci95 else 0
    return f"{100 * (share.mean or 0):.0f}%" + f" ± {100 * half:.2g}" * (half > 1e-9)


def _paused(result: SimulationResult, node: Place | Transition) -> float:
    """For how long a transition's firings stood still in a replication."""
    samples = result.transitions[node.name].samples if isinstance(node, Transition) else {}
    return float(np.nan_to_num(samples.get("mean_paused", 0) * result.spans).mean())


def _way(result: SimulationResult, station: Station) -> list[dict[str, Any]]:
    """The steps that take the wagons' time, station after station. A stage has parallel ones."""
    net = result.net
    found: dict[Any, list[tuple[Place | Transition, Estimate, Estimate]]] = defaultdict(list)
    if not station.counted:
        return []
    for name in sorted(name for name in station.work if is_shown(net.places[name])):
        place, item = net.places[name], result.places[name]
        words = station.waits[name] + " (accumulation)" * (name in station.gathering)
        found[station.roles.station(place), "places", words].append(
            (place, item.departures, whole_wait(result, name))
        )
    for name, node in net.transitions.items():
        if is_shown(node) and not station.work.isdisjoint(node.inputs):
            done, key = result.transitions[name], (station.roles.station(node), "transitions")
            found[*key, station.operations[name]].append((node, done.firings, done.mean_duration))
    number = {Place: numbers(net.places), Transition: numbers(net.transitions)}
    steps = []
    for (where, kind, words), members in found.items():
        members.sort(key=lambda member: -(member[1].mean or 0))
        if total := sum((n.mean or 0) * (each.mean or 0) for _, n, each in members):
            count = sum(n.mean or 0 for _, n, _ in members)
            time = span_text(net, total / count)
            if paused := sum(_paused(result, node) for node, _, _ in members):
                time += f", paused {span_text(net, paused / count)}"
            nodes = [number[type(node)][node.name] for node, _, _ in members]
            step = {"kind": kind, "title": words, "time": time, "nodes": nodes}
            steps.append((station.depth(members[0][0]), where, step))
    steps = sorted(steps, key=lambda step: step[:2])[:_MOST_STEPS]
    return [
        {
            "station": where,
            "stages": [[s[2] for s in stage] for _, stage in groupby(stretch, lambda s: s[0])],
        }
        for where, stretch in groupby(steps, lambda step: step[1])
    ]
