"""Where the wagons' time goes: operations, waits, wagon-hours and dwell."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence

from petri.model.nodes import Transition
from petri.model.results import Estimate
from petri.rail import schema
from petri.rail.roles import Roles
from petri.rail.totals import Totals, ratio
from petri.simulation.results.estimates import estimate


def operations(roles: Roles, totals: Totals) -> Iterator[schema.Operation]:
    """A row for each kind of work."""
    for key, nodes in roles.operations.items():
        count, wagons = totals.firings(nodes), totals.firings(nodes, roles.wagons)
        fixed, slope = _norm_line(roles, nodes, totals.unit)
        kind = min((kind for node in nodes for kind in roles.locomotives(node)), default=None)
        yield schema.Operation(
            step=roles.step(nodes),
            station=key.station,
            flow=key.flow,
            operation=key.name,
            count=estimate(count),
            wagons=estimate(wagons),
            group_size=ratio(wagons, count),
            minutes=ratio(totals.firing_minutes(nodes), count),
            wagon_minutes=ratio(totals.firing_minutes(nodes, roles.wagons), wagons),
            wagon_hours=estimate(totals.busy_hours(nodes, roles.wagons)),
            fixed_minutes=fixed,
            minutes_per_wagon=slope,
            locomotive=kind,
            release_minutes=_release(roles, totals, nodes, kind) if kind else Estimate(None),
        )


def _norm_line(
    roles: Roles, nodes: Sequence[Transition], unit: float
) -> tuple[float | None, float | None]:
    """The least-squares line through the expected durations against the size of the group."""
    sizes, norms = [roles.wagons(n) for n in nodes], [n.duration.mean * unit for n in nodes]
    if len(set(sizes)) == 1:
        return (None, None) if sizes[0] else (statistics.fmean(norms), 0.0)
    slope, fixed = statistics.linear_regression(sizes, norms)
    return round(fixed, 9) + 0.0, round(slope, 9) + 0.0


def _release(roles: Roles, totals: Totals, nodes: Sequence[Transition], kind: str) -> Estimate:
    """Follow the locomotive through its waits and light runs."""
    minutes, seen = totals.zero, set(roles.pools)
    while nodes:
        names = {
            p for node in nodes for p in node.outputs if roles.locomotive_places.get(p) == kind
        }
        places = [roles.net.places[name] for name in sorted(names - seen)]
        seen |= names
        takers = {t.name: t for place in places for t in roles.takers.get(place.name, ())}
        nodes = [taker for taker in takers.values() if not roles.wagons(taker)]
        spent = totals.wait_minutes(places) + totals.firing_minutes(nodes)
        minutes = minutes + spent / totals.departures(places).clip(1)
    return estimate(minutes)


def operation_sizes(roles: Roles, totals: Totals) -> Iterator[schema.OperationSize]:
    """A row for each size of group in each operation on wagons."""
    for key, nodes in roles.operations.items():
        by_size = defaultdict(list)
        for node in filter(roles.wagons, nodes):
            by_size[roles.wagons(node)].append(node)
        for size, alike in sorted(by_size.items()):
            count = totals.firings(alike)
            yield schema.OperationSize(
                station=key.station,
                flow=key.flow,
                operation=key.name,
                wagons=size,
                norm_minutes=statistics.fmean(node.duration.mean for node in alike) * totals.unit,
                minutes=ratio(totals.firing_minutes(alike), count),
                count=estimate(count),
            )


def waits(roles: Roles, totals: Totals) -> Iterator[schema.Wait]:
    """A row for each tagged wait, and for any other place where a wagon did wait."""
    for key, places in roles.waits.items():
        hours = totals.token_hours(places)
        if not hours.any() and not any("wait" in place.tags for place in places):
            continue
        wagons = totals.departures(places)
        yield schema.Wait(
            step=roles.step(places),
            station=key.station,
            flow=key.flow,
            wait=key.name,
            wagons=estimate(wagons),
            wagon_minutes=ratio(totals.wait_minutes(places), wagons),
            wagon_hours=estimate(hours),
            mean_wagons=estimate(totals.mean_tokens(places)),
            parameter=places[0].tags.get("parameter"),
        )


def wagon_hours(roles: Roles, totals: Totals) -> Iterator[schema.WagonHours]:
    """A row for each station and flow that held wagons."""
    sums = defaultdict(lambda: [totals.zero, totals.zero])  # type: ignore[var-annotated]
    for key, nodes in roles.operations.items():
        sums[key[:2]][0] = sums[key[:2]][0] + totals.busy_hours(nodes, roles.wagons)
    for key, places in roles.waits.items():
        sums[key[:2]][1] = sums[key[:2]][1] + totals.token_hours(places)
    for (station, flow), (worked, waited) in sums.items():
        if worked.any() or waited.any():
            yield schema.WagonHours(
                station=station,
                flow=flow,
                operation_hours=estimate(worked),
                wait_hours=estimate(waited),
                hours=estimate(worked + waited),
                hours_per_day=totals.per_day(worked + waited),
            )


def dwell(totals: Totals) -> Iterator[schema.Dwell]:
    """A row for each dwell measure."""
    columns = {"minutes": "mean", "operation_minutes": "operations", "wait_minutes": "waits"}
    columns |= {f"{name}_minutes": name for name in ("sd", "p50", "p90", "p95")}
    for name, item in totals.result.dwell.items():
        yield schema.Dwell(
            dwell=name,
            label=item.measure.label,
            of=item.measure.kind,
            station=item.measure.tags.get("station"),
            flow=item.measure.tags.get("flow", "all"),
            count=item.count,
            **{column: estimate(item.samples[f] * totals.unit) for column, f in columns.items()},
        )
