"""The tables that answer what a planner asks first, in the order of asking."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from petri.model.net import Net
from petri.model.results import Estimate, Table, cell_text
from petri.model.time.spoken import span_text
from petri.simulation.results.estimates import estimate
from petri.simulation.results.stops import describe_stops
from petri.simulation.wording import shortened

if TYPE_CHECKING:
    from petri.simulation.results.result import SimulationResult

#: The most rows in each table of the summary.
MOST_ROWS = 10


def alerts(result: SimulationResult) -> list[Table]:
    """Jams, what is left over, and warnings."""
    net, lines = (
        result.net,
        list(describe_stops(result.net, result.stops, result.replications, bool(result.left_over))),
    )
    running = {name: why for name, why in result.stuck_because.items() if why}
    lines += [f'Stuck in "{name}": {why}' for name, why in list(running.items())[:6]]
    if len(running) > 6:
        lines.append(f"Work is stuck in {len(running) - 6:,} more places, which --json lists.")
    if left := result.left_over:
        kinds = {net._cargo.carries.get(k or "", k) for k in (net.places[p].holds for p in left)}
        noun = kinds.pop() if len(kinds) == 1 else "token"
        largest = sorted(left, key=lambda name: -left[name])
        where = shortened((f'{cell_text(left[name])} in "{name}"' for name in largest), 3)
        total = sum(left.values())
        lines.append(
            f"Left over at the stop: {cell_text(total)} {noun}{'s' * (total != 1)} ({where})."
        )
    warnings = [f"warning: {warning}" for warning in result.warnings]
    return [Table("stops", "Stops", notes=lines), Table("warnings", "Warnings", notes=warnings)]


def answers(result: SimulationResult) -> list[Table]:
    """Dwell, the longest waits, the busiest pools, and lateness."""
    return [_dwell(result), _waits(result), _busiest(result), _lateness(result), _counts(result)]


def _cut(name: str, title: str, columns: list[str], rows: list[list[Any]]) -> Table:
    more = [f"and {len(rows) - MOST_ROWS:,} more"] * (len(rows) > MOST_ROWS)
    return Table(name, title, columns, rows[:MOST_ROWS], more)


def _dwell(result: SimulationResult) -> Table:
    net, rows, shares = result.net, [], []
    measures = [name for name, item in result.dwell.items() if item.count.mean]
    measures.sort(key=lambda name: name.count("."))  # the whole before its modules
    carried = {name for name in measures if name not in net.dwell and name in net._cargo.carries}
    for name in (name for name in measures if name not in carried or not net.dwell):
        item = result.dwell[name]
        times = (item.mean, item.operations.mean, item.waits.mean, item.p90.mean)
        rows.append([name, item.count, *(span_text(net, time) for time in times)])
        if item.measure.over is not None:
            share = _percent(item.share_over)
            shares.append(f"{name}: {share} stay longer than {span_text(net, item.measure.over)}.")
    table = _cut(
        "dwell",
        "Dwell",
        ["dwell", "count", "mean", "in operations", "in waits", "90% within"],
        rows,
    )
    return Table(table.name, table.title, table.columns, table.rows, [*table.notes, *shares[:4]])


def _percent(share: Estimate) -> str:
    if share.mean is None:
        return "-"
    half = (share.ci95[1] - share.ci95[0]) / 2 if share.ci95 else 0
    return f"{100 * share.mean:.3g}%" + (f" ± {100 * half:.2g}" if half > 1e-9 else "")


def causes(net: Net, name: str) -> Iterator[str]:
    """What the tokens in a place can be waiting for."""
    pools = set(net.resources)
    for taker in net._roles.takers[name]:
        arc = taker.arc("inputs", name)
        if arc.is_batch or (
            arc.nominal > 1 and any(t.outputs[name] < arc.nominal for t in net._roles.fillers[name])
        ):
            yield "accumulation"
        if taker.timetable or arc.due is not None:
            yield "its time"
        yield from (
            p
            for p in (*taker.inputs, *taker.reads)
            if p != name and (p in pools or net.places[p].holds or net.places[p].tokens)
        )
        yield from (f"room in {p}" for p in taker.outputs if net.places[p].capacity is not None)
        if taker.servers is not None:
            yield taker.name
        if taker.closed:
            yield "opening"
        if arc.after is not None:
            yield "a time-out"


def whole_wait(result: SimulationResult, name: str) -> Estimate:
    """The mean wait. Where tokens are taken and put back, it is that of all their turns."""
    net, item = result.net, result.places[name]
    takers, kind = net._roles.takers[name], net.places[name].holds or ""
    load = net._cargo.carries.get(kind)
    if not load or not any(name in taker.outputs for taker in takers):
        return item.mean_wait
    left = sum(result._carried(t.name, load)["moved"] for t in takers if name not in t.outputs)
    return estimate(item.samples["mean_cargo"] * result.spans / np.where(left, left, np.nan))


def _waits(result: SimulationResult) -> Table:
    net, found = result.net, list[list[Any]]()
    pools, carries = set(net.resources), net._cargo.carries
    kinds = {*carries, *net._roles.freight}
    names = [n for n, p in net.places.items() if p.holds in kinds and n not in pools]
    for name in names or net.pending:
        item = result.places[name]
        standing = item.mean_cargo if net.places[name].holds in carries else item.mean_tokens
        if standing.mean and item.mean_wait.mean:
            cause = net.places[name].tags.get("wait") or shortened(
                dict.fromkeys(causes(net, name)), 3
            )
            found.append([name, span_text(net, whole_wait(result, name)), standing, cause])
    found.sort(key=lambda row: -row[2].mean)
    return _cut(
        "waits", "Where most time is lost", ["place", "mean wait", "standing", "waiting for"], found
    )


def _busiest(result: SimulationResult) -> Table:
    pools = sorted(result.resources.items(), key=lambda pair: -(pair[1].load.mean or 0))
    rows = [
        [name, None if p.why else p.size, _percent(p.load), p.mean_in_use, p.max_in_use]
        for name, p in pools
        if p.size or p.why
    ]
    return _cut(
        "busiest",
        "The busiest resources",
        ["resource", "size", "load", "mean in use", "most in use"],
        rows,
    )


def _lateness(result: SimulationResult) -> Table:
    net, rows = result.net, list[list[Any]]()
    for name, item in result.transitions.items():
        takes_a_kind = any(net.places[place].holds for place in net.transitions[name].inputs)
        if "late" in item.samples and (
            (takes_a_kind and item.firings.mean) or item.late.mean or item.lapsed.mean
        ):
            times = (span_text(net, time) for time in (item.mean_lateness, item.max_lateness))
            rows.append([name, item.firings, item.late, *times, item.lapsed])
    rows.sort(key=lambda row: -row[2].mean - row[-1].mean)
    return _cut(
        "lateness", "Lateness", ["transition", "firings", "late", "mean", "worst", "lapsed"], rows
    )


def _counts(result: SimulationResult) -> Table:
    """The firings of the transitions that are tagged ``report``, and what came to such places."""
    net = result.net
    rows = [
        [name, result.transitions[name].firings, node.label]
        for name, node in net.transitions.items()
        if node.tags.get("report")
    ]
    rows += [
        [name, result.places[name].arrivals, node.label]
        for name, node in net.places.items()
        if node.tags.get("report")
    ]
    return _cut("counts", "Counts", ["node", "count", "of"], rows)
