"""How the station's means are used: locomotives, tracks, crews and transfer trains."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from petri.model.nodes import Place, Transition
from petri.model.results import Estimate
from petri.rail import schema
from petri.rail.journeys import is_transfer
from petri.rail.roles import Key, Roles, paused
from petri.rail.totals import Totals, Values, ratio
from petri.simulation.results.estimates import estimate

_ROUNDING = 1e-7  # hours


def _pool(roles: Roles, totals: Totals, place: Place) -> dict[str, Any]:
    used, period = totals.result.resources[place.name], totals.period
    found: dict[str, Any] = {"pool": place.name, "label": place.label}
    found["station"] = roles.station(place)
    found |= {"size": used.size, "max_in_use": used.max_in_use, "why": used.why}
    found |= {"load": used.load, "mean_in_use": used.mean_in_use}
    hours = period.hours_of(place)
    if period.is_finite.any():
        load = ratio(period.used(place), period.on_duty(place))
        within = load.ci95 and (max(load.ci95[0], 0.0), min(load.ci95[1], 1.0))
        found["load"] = Estimate(load.mean, within)
        found["mean_in_use"] = ratio(period.used(place), hours)
    on_duty = ratio(period.on_duty(place), hours)
    found["days"] = estimate(hours / 24)
    return found | {"mean_on_duty": on_duty, "parameter": roles.parameter(place)}


def resources(roles: Roles, totals: Totals) -> Iterator[schema.Pool]:
    """A row for each pool, of whatever kind."""
    return (schema.Pool(**_pool(roles, totals, place)) for place in roles.pools.values())


def locomotives(roles: Roles, totals: Totals) -> Iterator[schema.Locomotives]:
    """A row for each pool of locomotives."""
    for name, place in roles.pools.items():
        if name in roles.locomotive_places:
            hours = totals.period.used(place)
            yield schema.Locomotives(
                **_pool(roles, totals, place),
                locomotive=roles.locomotive_places[name],
                hours=estimate(hours),
                hours_per_day=totals.per_day(hours),
            )


def locomotive_hours(roles: Roles, totals: Totals) -> Iterator[schema.LocomotiveHours]:
    """A row for each kind of work. Those of one kind of locomotive add up to its pools' hours."""
    states: tuple[Literal["operation", "wait"], ...] = ("operation", "wait")
    for kind in dict.fromkeys(roles.locomotive_places.values()):
        for state, rows in zip(states, _hours_of(roles, totals, kind), strict=True):
            for key, hours in rows.items():
                if (hours > _ROUNDING).any():
                    yield schema.LocomotiveHours(
                        locomotive=kind,
                        station=key.station,
                        flow=key.flow,
                        work=key.name,
                        state=state,
                        hours=estimate(hours),
                        hours_per_day=totals.per_day(hours),
                    )


def _hours_of(roles: Roles, totals: Totals, kind: str) -> tuple[dict[Key, Values], ...]:
    """The hours of one kind of locomotive in operations, and in waits."""

    def taken(transition: Transition) -> float:
        return roles.locomotives(transition).get(kind, 0)

    work = {key: totals.busy_hours(nodes, taken) for key, nodes in roles.operations.items()}
    away = [roles.net.places[name] for name, kinds in roles.away.items() if kind in kinds]
    waits = {
        key: sum((roles.away[p.name][kind] * totals.token_hours([p]) for p in places), totals.zero)
        for key, places in roles.grouped(away).items()
    }
    pauses = {paused(key): totals.paused_hours(ts, taken) for key, ts in roles.operations.items()}
    pools = [p for name, p in roles.pools.items() if roles.locomotive_places.get(name) == kind]
    rest = sum((totals.period.used(pool) for pool in pools), totals.zero)
    rest = np.nan_to_num(rest - sum((*work.values(), *waits.values(), *pauses.values())))
    # A locomotive is not in use while it is being repaired, or stranded after the period's end.
    for rows in (pauses, waits, work):
        whole = sum(rows.values(), totals.zero)
        less = np.where(rest < -_ROUNDING, np.minimum(-rest, whole), 0)
        kept = 1 - less / np.where(whole > 0, whole, 1)
        rows.update({key: hours * kept for key, hours in rows.items()})
        rest = rest + less
    other = Key(roles.station(pools[0]), "all", "held by other steps")
    return work, waits | pauses | {other: rest.clip(0)}


def tracks(roles: Roles, totals: Totals) -> Iterator[schema.Track]:
    """A row for each pool that is tagged as the room on a track."""
    for place in roles.pools.values():
        if "track" in place.tags:
            key, used = roles.key(place), _pool(roles, totals, place)
            yield schema.Track(
                track=place.tags["track"],
                station=key.station,
                flow=key.flow,
                length=used["size"],
                occupancy=used["load"],
                mean_wagons=used["mean_in_use"],
            )


def transfers(roles: Roles, totals: Totals) -> Iterator[schema.Transfers]:
    """A row for each flow of transfer trains."""
    by_flow = defaultdict(list)
    for node in roles.net.transitions.values():
        if is_transfer(node):
            by_flow[roles.key(node).flow].append(node)
    for flow, nodes in by_flow.items():
        trains = totals.firings(nodes)
        yield schema.Transfers(
            flow=flow,
            trains=estimate(trains),
            trains_per_day=totals.per_day(trains),
            train_size=ratio(sum((totals.work(n).moved for n in nodes), totals.zero), trains),
        )


def lateness(roles: Roles, totals: Totals) -> Iterator[schema.Lateness]:
    """A row for each transition that takes wagons by a timetable, or when they are due."""
    for name, node in roles.net.transitions.items():
        item = totals.result.transitions[name]
        if roles.wagons(node) and "late" in item.samples:
            key = roles.key(node)
            yield schema.Lateness(
                station=key.station,
                flow=key.flow,
                operation=key.name,
                count=item.firings,
                late=item.late,
                mean_minutes=estimate(item.samples["mean_lateness"] * totals.unit),
                max_minutes=estimate(item.samples["max_lateness"] * totals.unit),
                lapsed=item.lapsed,
            )
