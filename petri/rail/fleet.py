"""How the station's means are used: locomotives, tracks, crews and transfer trains."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal

from petri.model.nodes import Place, Transition
from petri.rail import schema
from petri.rail.journeys import is_transfer
from petri.rail.roles import Key, Roles
from petri.rail.totals import Totals, Values, ratio
from petri.simulation.results.estimates import estimate


def _pool(roles: Roles, totals: Totals, place: Place) -> dict[str, Any]:
    used = totals.result.resources[place.name]
    names = {"pool": place.name, "label": place.label, "station": roles.station(place)}
    return names | {"size": place.tokens, "load": used.load, "mean_in_use": used.mean_in_use}


def resources(roles: Roles, totals: Totals) -> Iterator[schema.Pool]:
    """A row for each pool, of whatever kind."""
    return (schema.Pool(**_pool(roles, totals, place)) for place in roles.pools.values())


def locomotives(roles: Roles, totals: Totals) -> Iterator[schema.Locomotives]:
    """A row for each pool of locomotives."""
    for name, place in roles.pools.items():
        if name in roles.locomotive_places:
            hours = totals.result.resources[name].samples["mean_in_use"] * totals.span_hours
            yield schema.Locomotives(
                **_pool(roles, totals, place),
                locomotive=roles.locomotive_places[name],
                hours=estimate(hours),
                hours_per_day=totals.per_day(hours),
                parameter=place.tags.get("parameter"),
            )


def locomotive_hours(roles: Roles, totals: Totals) -> Iterator[schema.LocomotiveHours]:
    """A row for each kind of work. Those of one kind of locomotive add up to its pools' hours."""

    def row(
        kind: str, key: Key, state: Literal["operation", "wait"], hours: Values
    ) -> Iterator[schema.LocomotiveHours]:
        if hours.any():
            yield schema.LocomotiveHours(
                locomotive=kind,
                station=key.station,
                flow=key.flow,
                work=key.name,
                state=state,
                hours=estimate(hours),
                hours_per_day=totals.per_day(hours),
            )

    for kind in dict.fromkeys(roles.locomotive_places.values()):

        def taken(transition: Transition, kind: str = kind) -> int:
            return roles.locomotives(transition)[kind]

        for key, nodes in roles.operations.items():
            yield from row(kind, key, "operation", totals.busy_hours(filter(taken, nodes), taken))
        away = (n for n, k in roles.locomotive_places.items() if k == kind and n not in roles.pools)
        for key, places in roles.grouped(roles.net.places[name] for name in away).items():
            yield from row(kind, key, "wait", totals.token_hours(places))


def tracks(roles: Roles, totals: Totals) -> Iterator[schema.Track]:
    """A row for each pool that is tagged as the room on a track."""
    for name, place in roles.pools.items():
        if "track" in place.tags:
            key, used = roles.key(place), totals.result.resources[name]
            yield schema.Track(
                track=place.tags["track"],
                station=key.station,
                flow=key.flow,
                length=place.tokens,
                occupancy=used.load,
                mean_wagons=used.mean_in_use,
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
            train_size=ratio(totals.firings(nodes, roles.wagons), trains),
        )
