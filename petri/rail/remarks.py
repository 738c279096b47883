"""What a reader of the export must know before trusting it, and its answers in short."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from petri.model.nodes import Place
from petri.model.results import Estimate, Table
from petri.model.time.spoken import minutes_text
from petri.rail import schema
from petri.rail.totals import Totals, ratio
from petri.simulation.results.answers import _cut, _percent, answers
from petri.simulation.wording import shortened

#: Groups whose mean size is further than this from their parameter are worth a warning.
_ASTRAY = 0.05


def cautions(totals: Totals) -> Iterator[str]:
    """The warnings that the export adds to those of the run."""
    roles = totals.roles
    if roles.net.time_unit is None:
        yield "The net has no time_unit, so its times are taken as minutes."
    if roles.counted != "wagon":
        yield f'No place holds "wagon": each {roles.counted or "token"} is counted as one.'
    period = totals.period
    needs = {name: period.hours_of(pool).mean() for name, pool in roles.pools.items()}
    if over := [name for name in needs if needs[name] > period.hours.mean() * (1 + 1e-9)]:
        over.sort(key=lambda name: -needs[name])
        worst = shortened((f'"{name}" for {minutes_text(60 * needs[name])}' for name in over), 3)
        yield f"There is more work than fits into the period, and it fully loads {worst}."
    for places in roles.waits.values():
        if name := places[0].tags.get("parameter"):
            yield from _missed_size(totals, name, places)


def _missed_size(totals: Totals, name: str, places: Sequence[Place]) -> Iterator[str]:
    """The groups that leave an accumulation do not have the size that was asked for."""
    roles, parameters = totals.roles, totals.result.net.parameters
    asked = parameters.get(name)
    takers = list({t.name: t for place in places for t in roles.takers[place.name]}.values())
    varies = any(map(roles.varies, takers))
    if asked is None or not isinstance(asked.value, int | float) or asked.value <= 0:
        return
    if asked.source != "set" and (varies or totals.period.is_finite.any()):
        return  # time-outs and the end of a list make short trains as a matter of course
    size = ratio(sum((totals.work(t).moved for t in takers), totals.zero), totals.firings(takers))
    if size.mean is None or abs(size.mean - asked.value) <= _ASTRAY * asked.value:
        return
    if size.ci95 and size.ci95[0] <= asked.value <= size.ci95[1]:
        return
    cause = ""
    if varies:
        cause = " Some leave before they are full, or no more fit."
    elif size.mean < asked.value:
        most = max(map(roles.wagons, takers))
        limits = [n for n, p in parameters.items() if p.value == most and p.unit == asked.unit]
        limits = [n for n in limits if n != name and "." not in n]
        cause = f" None has more than {most}{f' ({limits[0]})' if limits else ''}."
    yield f"{name} is {asked.value:.4g}, but the mean group has {size.mean:.3g} wagons.{cause}"


def _time(minutes: Estimate) -> str:
    return "-" if minutes.mean is None else minutes_text(minutes.mean)


def _top(name: str, title: str, columns: str, rows: list[list[Any]]) -> Table:
    return _cut(name, title, columns.split(), rows)


def in_short(totals: Totals, timings: schema.Timings) -> list[Table]:
    """Dwell, the longest waits, the busiest pools, lateness and the transfer trains."""
    given = {table.name: table for table in answers(totals.result)}
    whole = sum(row.hours.mean or 0 for row in timings.wagon_hours)
    waits = [
        [
            *(row.station, row.flow, row.wait, _time(row.wagon_minutes)),
            *(f"{row.wagon_hours.mean / whole:.1%}", row.waiting_for),
        ]
        for row in sorted(timings.waits, key=lambda row: -(row.wagon_hours.mean or 0))
        if row.wagon_hours.mean
    ]
    pools = [
        [row.pool, None if row.why else row.size, _percent(row.load), row.max_in_use]
        for row in sorted(timings.resources, key=lambda row: -(row.load.mean or 0))
        if row.size or row.why
    ]
    trains = [[r.flow, r.trains_per_day, r.train_size] for r in timings.transfers if r.trains.mean]
    return [
        given["dwell"],
        _top("waits", "The longest waits", "station flow wait mean of_all_time waiting_for", waits),
        _top("busiest", "The busiest resources", "resource size load most_in_use", pools),
        given["lateness"],
        _top("transfers", "Transfer trains", "flow trains_a_day wagons_in_each", trains),
    ]
