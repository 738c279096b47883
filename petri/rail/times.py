"""Where the wagons' time goes: operations, waits, wagon-hours and dwell."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from petri.model.nodes import Place, Transition
from petri.model.results import Estimate
from petri.model.time.shifts import shift_pools
from petri.rail import schema
from petri.rail.norms import Norms
from petri.rail.roles import Key, Roles, paused
from petri.rail.series import first_time, put_back
from petri.rail.totals import Stand, Totals, Values, Work, ratio
from petri.simulation.results.answers import causes
from petri.simulation.results.estimates import estimate
from petri.simulation.wording import shortened


def operations(roles: Roles, totals: Totals) -> Iterator[schema.Operation]:
    """A row for each kind of work."""
    norms = Norms(totals)
    for key, nodes in roles.operations.items():
        fresh, each = first_time(totals, nodes), [totals.work(node) for node in nodes]
        count = np.sum(fresh * [totals.firings([node]) for node in nodes], 0)
        wagons, work = np.sum(fresh * [item.moved for item in each], 0), Work(*np.sum(each, 0))
        line = norms.line(nodes)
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
            wagon_minutes=ratio(work.minutes, wagons),
            wagon_hours=estimate(work.hours),
            fixed_minutes=line.fixed,
            minutes_per_wagon=line.slope,
            norm_is_fitted=line.is_fitted,
            locomotive=kind,
            release_minutes=_release(roles, totals, nodes, kind) if kind else Estimate(None),
        )


def _release(roles: Roles, totals: Totals, nodes: Sequence[Transition], kind: str) -> Estimate:
    """Follow the locomotive through its waits and light runs."""
    minutes, seen = totals.zero, set[str]()
    while nodes:
        names = {p for node in nodes for p in node.outputs if kind in roles.away.get(p, ())}
        places = [roles.net.places[name] for name in sorted(names - seen)]
        seen |= names
        takers = {t.name: t for place in places for t in roles.takers.get(place.name, ())}
        nodes = [taker for taker in takers.values() if not roles.wagons(taker)]
        spent = totals.wait_minutes(places) + totals.firing_minutes(nodes)
        minutes = minutes + spent / totals.departures(places).clip(1)
    return estimate(minutes)


def operation_sizes(roles: Roles, totals: Totals) -> Iterator[schema.OperationSize]:
    """A row for each size of group in each operation on wagons."""
    norms = Norms(totals)
    for key, nodes in roles.operations.items():
        for size, norm, minutes, count in norms.by_size(nodes):
            yield schema.OperationSize(
                station=key.station,
                flow=key.flow,
                operation=key.name,
                wagons=size,
                norm_minutes=norm,
                minutes=minutes,
                count=count,
            )


def waits(roles: Roles, totals: Totals) -> Iterator[schema.Wait]:
    """A row for each tagged wait, and for any other place or pause in which a wagon did wait."""

    def row(
        key: Key,
        step: int | None,
        wagons: Values,
        minutes: Values,
        hours: Values,
        **more: str | None,
    ) -> schema.Wait:
        return schema.Wait(
            step=step,
            station=key.station,
            flow=key.flow,
            wait=key.name,
            wagons=estimate(wagons),
            wagon_minutes=ratio(minutes, wagons),
            wagon_hours=estimate(hours),
            mean_wagons=ratio(hours, totals.period.hours),
            parameter=more.get("parameter") or None,
            waiting_for=more.get("cause") or None,
        )

    for key, places in roles.waits.items():
        each = [totals.stand(place) for place in places]
        stand = Stand(*np.sum(each, 0))
        if stand.hours.any() or any("wait" in place.tags for place in places):
            passed = [s.passed - put_back(totals, p) for p, s in zip(places, each, strict=True)]
            wagons = np.sum(first_time(totals, places) * passed, 0)
            yield row(
                *(key, roles.step(places), wagons, stand.minutes, stand.hours),
                parameter=places[0].tags.get("parameter"),
                cause=_causes(roles, places),
            )
    for key, nodes in roles.operations.items():
        works = [totals.work(node) for node in nodes]
        if (hours := Work(*np.sum(works, 0)).paused).any():
            wagons = np.sum(first_time(totals, nodes) * [item.moved for item in works], 0)
            ends = ["opening"] * any(node.closed and node.at_closing == "pause" for node in nodes)
            if any(n.at_closing == "pause" and shift_pools(roles.net.places, n) for n in nodes):
                ends.append("the next shift")
            ends += ["a repair"] * any(pool.failures is not None for pool in roles.pools.values())
            step = roles.step(nodes)
            yield row(paused(key), step, wagons, hours * 60, hours, cause=", ".join(ends))


def _causes(roles: Roles, places: Sequence[Place]) -> str:
    """Pools and the calendar; and other places only if there is nothing else."""
    net, found = roles.net, dict[str, bool]()
    for cause in (cause for place in places for cause in causes(net, place.name)):
        node = net.places.get(cause) or net.transitions.get(cause)
        is_plain = cause in roles.pools or cause not in net.places
        found[(node and node.label) or cause] = is_plain
    return shortened([cause for cause in found if found[cause]] or found, 3)


def left_over(roles: Roles, totals: Totals) -> Iterator[schema.LeftOver]:
    """A row for each wait in which wagons stayed for good."""
    for key, places in roles.waits.items():
        stand = Stand(*np.sum([totals.stand(place) for place in places], 0))
        if stand.left.any():
            yield schema.LeftOver(
                step=roles.step(places),
                station=key.station,
                flow=key.flow,
                wait=key.name,
                wagons=estimate(stand.left),
                wagon_hours=estimate(stand.left_hours),
            )


def wagon_hours(roles: Roles, totals: Totals) -> Iterator[schema.WagonHours]:
    """A row for each station and flow that held wagons."""
    sums: dict[tuple[str, str], Values] = defaultdict(lambda: np.zeros((2, len(totals.zero))))
    for key, nodes in roles.operations.items():
        work = Work(*np.sum([totals.work(node) for node in nodes], 0))
        sums[key[:2]] += (work.hours, work.paused)
    for key, places in roles.waits.items():
        sums[key[:2]][1] += np.sum([totals.stand(place).hours for place in places], 0)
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
            unfinished=item.unfinished,
            **{column: estimate(item.samples[f] * totals.unit) for column, f in columns.items()},
        )
