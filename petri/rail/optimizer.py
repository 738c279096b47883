"""A reference optimizer, after Shelekhan (2019), formulas 2.7 to 2.10.

It stands where an outside program would: it imports nothing of petri and knows only what is in
``timings.json``. Both problems are small enough to solve by enumeration.

A *group* is a run of wagons that accumulate together and then pass some operations together: a
transfer train or a delivery. Its operations take their norm for the size chosen, the wait to
accumulate is in proportion to that size, and every other wait stays as it was exported. So the
promised cost ignores changes in congestion; simulate the plan to see them.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from typing import Any

Row = dict[str, Any]


class NoPlanError(Exception):
    """The timings allow no plan; the message says why."""


@dataclass(frozen=True)
class Terms:
    """The period, prices and limits. Prices (UAH) and loads are the dissertation's."""

    period: float = 4.0  # hours
    wagon_hour: float = 20.59
    locomotive_hour: float = 681.76
    least_load: float = 0.4
    most_load: float = 0.75
    longest: int = 60  # wagons that a train or the berths can take
    alpha: float = 0.95  # assumed: the share of time left by conflicting moves
    servicing: float = 90.0  # assumed: minutes a day that a locomotive is out of work

    @property
    def usable(self) -> float:
        """The hours that one locomotive can work in a period (the divisor of formula 3.6)."""
        return self.period * (self.alpha - self.servicing / 1440)


@dataclass
class Group:
    """One accumulation and the operations that follow it. ``wagons`` come in one period."""

    wait: Row
    wagons: float
    operations: list[Row] = field(default_factory=list)

    @property
    def size(self) -> float:
        """The mean size in the exported run."""
        return _mean(self.operations[0], "group_size")

    def hours(self, size: float) -> tuple[float, dict[str, float]]:
        """The wagon-hours, and the hours of each kind of locomotive, in one period."""
        stay = _mean(self.wait, "wagon_minutes") * size / self.size
        work: dict[str, float] = {}
        for row in self.operations:
            # Sizes scatter, so the mean wagon is in a group that is larger than the mean group.
            scatter = _mean(row, "wagon_minutes") - _mean(row, "minutes")
            longer = (row["minutes_per_wagon"] or 0) * (size - self.size)
            minutes = _mean(row, "minutes") + longer
            stay += minutes + scatter * size / self.size
            if kind := row["locomotive"]:
                busy = (minutes + _mean(row, "release_minutes")) * self.wagons / size
                work[kind] = work.get(kind, 0.0) + busy / 60
        return stay * self.wagons / 60, work


def _mean(row: Row, column: str) -> float:
    return row[column]["mean"] or 0.0


def _periods(timings: Row, terms: Terms) -> float:
    run, periods = timings["run"], _mean(timings["run"], "days") * 24 / terms.period
    if not periods or not (run.get("finite") or (run["until"] is not None and periods >= 1)):
        raise NoPlanError(
            "a plan needs rates: export listed traffic, or a run with --until of a period or more."
        )
    return periods


def groups(timings: Row, terms: Terms) -> list[Group]:
    """The groups whose size is a parameter of the net, and that carried wagons."""
    periods, found = _periods(timings, terms), []
    for wait in timings["waits"]:
        if wait["parameter"] and _mean(wait, "wagons"):
            found.append(Group(wait, _mean(wait, "wagons") / periods))
    for row in timings["operations"]:
        if row["step"] is None or not _mean(row, "wagons"):
            continue
        latest = {  # waits are in order of their steps
            g.wait["flow"]: g
            for g in found
            if g.wait["step"] < row["step"] and row["flow"] in (g.wait["flow"], "all")
        }
        takers = [g for g in latest.values() if g.wait["station"] == row["station"]]
        takers = [latest[row["flow"]]] if row["flow"] in latest else takers
        if all(group.operations for group in takers):  # they must be the same trains
            count = sum(_mean(group.operations[0], "count") for group in takers)
            takers *= count / 1.5 <= _mean(row, "count") <= count * 1.5
        for group in takers:
            group.operations.append(row)
    return [group for group in found if group.operations]


def measured_cost(timings: Row, terms: Terms) -> float:
    """Formula 2.9 for one period of the exported run, over the flows that are planned."""
    planned = [row for g in groups(timings, terms) for row in (g.wait, *g.operations)]
    flows = {row["flow"] for row in planned or timings["wagon_hours"]}
    wagon_hours = sum(_mean(r, "hours") for r in timings["wagon_hours"] if r["flow"] in flows)
    work = sum(
        _mean(row, "count") * (_mean(row, "minutes") + _mean(row, "release_minutes")) / 60
        for row in timings["operations"]
        if row["flow"] in flows and row["locomotive"]
    )
    cost = wagon_hours * terms.wagon_hour + work * terms.locomotive_hour
    return cost / _periods(timings, terms)


def _fleets(timings: Row, work: dict[str, float], wagons: float, terms: Terms) -> list[Row]:
    """Formulas 2.7 and 2.8 for every way to share the fleet. The first pool forms the trains."""
    steps: dict[str, int] = {}
    for row in timings["operations"]:
        steps.setdefault(row["locomotive"], len(steps))
    pools = [pool for pool in timings["locomotives"] if pool["parameter"]]
    pools.sort(key=lambda pool: steps.get(pool["locomotive"], math.inf))
    if not pools:
        return [{"numbers": {}, "loads": {}, "productivity": 0.0, "admissible": True}]
    fleet = sum(pool["size"] for pool in pools)
    if len(pools) == 1:  # nobody to borrow from, so no limit but the least load
        fleet = math.ceil(work[pools[0]["locomotive"]] / terms.usable / max(terms.least_load, 0.1))
        fleet = max(fleet, 1)
    options = []
    for numbers in itertools.product(range(1, fleet + 1), repeat=len(pools)):
        if len(pools) == 1 or sum(numbers) == fleet:
            pairs = list(zip(pools, numbers, strict=True))
            loads = {p["parameter"]: work[p["locomotive"]] / n / terms.usable for p, n in pairs}
            working = numbers[0] * terms.period * (1 - terms.servicing / 1440)
            options.append(
                {
                    "numbers": {pool["parameter"]: number for pool, number in pairs},
                    "loads": loads,
                    "productivity": wagons / working,
                    "admissible": all(
                        terms.least_load <= x <= terms.most_load for x in loads.values()
                    ),
                }
            )
    return options


def _choices(group: Group, terms: Terms) -> list[tuple[int, int]]:
    """Formula 2.10: each number of groups in a period, with the size that carries the flow."""
    wagons = max(round(group.wagons), 1)
    sizes = {math.ceil(wagons / number): number for number in range(wagons, 0, -1)}
    return [(number, size) for size, number in sizes.items() if size <= terms.longest]


def _pools(timings: Row, terms: Terms) -> list[Row]:
    """The size that each other pool needs: for its peak in listed traffic, else for its load."""
    found = []
    for pool in timings["resources"]:
        if pool.get("parameter") and pool["load"]["mean"] is not None:
            needed = _mean(pool, "mean_in_use") / max(terms.most_load, 0.01)
            if timings["run"].get("finite"):
                needed = _mean(pool, "max_in_use")
            names = {key: pool[key] for key in ("pool", "parameter", "size")}
            found.append(names | {"load": _mean(pool, "load"), "needed": math.ceil(needed - 1e-9)})
    return found


def _on_duty(pool: Row) -> float:
    return pool.get("mean_on_duty", {}).get("mean") or pool["size"]


def _overload(option: Row, terms: Terms) -> float:
    return max([0.0, *(load - terms.most_load for load in option["loads"].values())])


def plan(timings: Row, terms: Terms) -> Row:
    """The cheapest sizes for which some sharing of the locomotives keeps their loads in the band.

    Of those sharings, the most productive is taken. If the published band allows no plan, the one
    that overloads them least is taken. With neither to choose, the other pools are sized.
    """
    planned, periods = groups(timings, terms), _periods(timings, terms)
    present = measured_cost(timings, terms)
    formed = sum(g.wagons for g in planned if g.wait["station"] == planned[0].wait["station"])
    formed = formed or max((_mean(r, "wagons") for r in timings["operations"]), default=0) / periods
    has_choice = planned or any(pool["parameter"] for pool in timings["locomotives"])
    pools = [] if has_choice else _pools(timings, terms)
    if not has_choice and not pools:
        raise NoPlanError(
            'there is nothing to choose: no accumulation or pool is tagged with the "parameter" '
            "that sets its size."
        )
    base: dict[str, float] = {}
    for pool in timings["locomotives"]:
        base[pool["locomotive"]] = (
            base.get(pool["locomotive"], 0.0) + _mean(pool, "hours") / periods
        )

    def change(group: Group, number: int, size: int) -> tuple[float, dict[str, float], Row]:
        (stay, work), (old_stay, old_work) = group.hours(size), group.hours(group.size)
        more = {kind: work[kind] - old_work[kind] for kind in work}
        cost = (stay - old_stay) * terms.wagon_hour + sum(more.values()) * terms.locomotive_hour
        names = {key: group.wait[key] for key in ("station", "flow", "parameter")}
        sizes = {"wagons": group.wagons, "present_size": group.size, "number": number, "size": size}
        return cost, more, names | sizes

    menus = [[change(group, *choice) for choice in _choices(group, terms)] for group in planned]
    if math.prod(map(len, menus)) > 10**6:
        raise NoPlanError("there are over a million plans: too many to enumerate.")

    def answer(picks: Any, options: list[Row], best: Row) -> Row:
        sizes = {pick[2]["parameter"]: pick[2]["size"] for pick in picks}
        return {
            "period": terms.period,
            "groups": [pick[2] for pick in picks],
            "locomotives": [o | {"chosen": o is best} for o in options if o["numbers"]],
            "resources": pools,
            "present_cost": present,
            "promised_cost": present + sum(pick[0] for pick in picks),
            "settings": sizes | best["numbers"] | {p["parameter"]: p["needed"] for p in pools},
        }

    limits = {  # the locomotives whose number is not chosen must not be overloaded either
        kind: max(terms.most_load * terms.usable * sum(map(_on_duty, own)), base[kind] * 1.05)
        for kind in base
        if (own := [pool for pool in timings["locomotives"] if pool["locomotive"] == kind])
        and not any(pool["parameter"] for pool in own)
    }
    nearest, least = None, math.inf
    for picks in sorted(itertools.product(*menus), key=lambda picks: sum(p[0] for p in picks)):
        work = {kind: base[kind] + sum(p[1].get(kind, 0.0) for p in picks) for kind in base}
        if any(work[kind] > most for kind, most in limits.items()):
            continue
        options = _fleets(timings, work, formed, terms)
        if admissible := [option for option in options if option["admissible"]]:
            return answer(picks, options, max(admissible, key=lambda o: o["productivity"]))
        for option in options:  # the most productive come first
            if (excess := _overload(option, terms)) < least:
                nearest, least = answer(picks, options, option), excess
    if nearest and (terms.least_load, terms.most_load) == (Terms.least_load, Terms.most_load):
        return nearest
    raise NoPlanError(
        f"no plan keeps the locomotives' loads between {terms.least_load} and {terms.most_load}."
    )
