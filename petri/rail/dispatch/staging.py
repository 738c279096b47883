"""The net of one plan: with the period's wagons, and one sorting track for each berth."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from petri._support.errors import InputError
from petri.formats.loading import NetSource, load
from petri.formats.tables.rows import as_row, problem_at
from petri.model.net import Net
from petri.model.nodes import Place, Timetable, Transition
from petri.model.time.periods import WEEK
from petri.rail.dispatch.traffic import Traffic, berth_of, rows_of
from petri.rail.journeys import is_milestone

_GATE = "the period has begun"


@dataclass(frozen=True)
class Plan:
    """Each priority berth with its track, and the locomotives; `None` leaves the net's own."""

    tracks: tuple[tuple[str, int], ...] | None = None
    borrowed: int | None = None
    is_traditional: bool = False


TRADITIONAL = Plan((), 0, is_traditional=True)


def sorters(net: Net) -> list[Transition]:
    """The steps that put wagons onto sorting tracks."""
    return [node for node in net.transitions.values() if is_milestone("sorted", node)]


def closers(net: Net) -> list[Transition]:
    """The steps that take wagons off them."""
    tracks = [name for node in sorters(net) for name in node.outputs if net.places[name].holds]
    return list({t.name: t for name in tracks for t in net._roles.takers[name]}.values())


class Stage:
    """Makes the nets. Their clock is ``lead`` minutes ahead of the list's.

    That is some whole weeks, so that wagons on hand can have come before the list's first day.
    """

    def __init__(self, source: NetSource, settings: Mapping[str, Any], traffic: Traffic) -> None:
        self.source, self.settings, self.traffic = source, settings, traffic
        earliest = min([traffic.begin, *(wagon.time for wagon in traffic.on_hand)])
        self.lead = max(math.ceil(-earliest / WEEK), 0) * WEEK
        self._list = [
            as_row(w.row).with_cells({**w.row, "wagon": w.number, "arrival": self.time(w.time)})
            for w in traffic.arriving + traffic.forecast()
        ]
        if traffic.on_hand and "on_hand" not in traffic.net.parameters:
            raise InputError(f'{traffic.net.name} has no table "on_hand" for the wagons on hand.')

    def time(self, minutes: float) -> float:
        """A time of the list on the nets' clock."""
        return (minutes + self.lead) / self.traffic.unit

    def net(self, plan: Plan) -> Net:
        """The net that works by a plan."""
        base, changes = self.traffic.net, {**self.settings, "wagon_list": self._list}
        if plan.tracks is not None:
            tracks, wagons = dict(plan.tracks), Counter(w.berth for w in self.traffic.wagons)
            changes["berths"] = [
                {**row, "priority_track": tracks.get(berth_of(row), 0)}
                | ({"share": wagons[berth_of(row)]} if wagons and "share" in row else {})
                for row in rows_of(base, "berths")
            ]
        if plan.borrowed is not None and "borrowed_locomotives" in base.parameters:
            changes["borrowed_locomotives"] = plan.borrowed
        if plan.is_traditional:
            changes |= {n: 0 for n in ("priority_share", "priority_tracks") if n in base.parameters}
        if self.traffic.on_hand:
            changes |= self._on_hand(changes, plan)
        net = load(self.source, changes)
        steps = {**net.transitions, **self._routed(net)}
        places = dict(net.places)
        if self.traffic.on_hand:
            self._check_standing(net)
            steps |= self._timed(net, steps)
            places[_GATE] = Place(_GATE, resource=False, pending=False)
        start = base.start and base.start - timedelta(minutes=self.lead)
        return replace(net, places=places, transitions=steps, start=start)

    def _on_hand(self, changes: Mapping[str, Any], plan: Plan) -> dict[str, Any]:
        """Wagons stay on their tracks. One that traditional working lacks is given up."""
        wagons, found = self.traffic.on_hand, dict[str, Any]()
        parameters, most = self.traffic.net.parameters, math.inf
        highest = max((int(w.track) for w in wagons if w.track.isdecimal()), default=0)
        is_numbered = {"priority_tracks", "ordinary_tracks"} <= parameters.keys()
        if is_numbered and (
            plan.is_traditional or highest > parameters["priority_tracks"].value + 1
        ):
            sizes = load(self.source, {**changes, "wagon_list": self._list[:1]}).parameters
            last = sizes["priority_tracks"].value + sizes["ordinary_tracks"].value
            if plan.is_traditional:
                most = last
            elif last < highest <= last + _collecting(self.traffic.net):
                found["ordinary_tracks"] = highest - sizes["priority_tracks"].value
        found["on_hand"] = [
            as_row(w.row).with_cells(
                {"wagon": w.number, "berth": w.berth, "destination": w.berth, "load": w.load}
                | {"track": "" if w.track.isdecimal() and int(w.track) > most else w.track}
            )
            for w in wagons
        ]
        return found

    def _check_standing(self, net: Net) -> None:
        placed = {token.attributes.get("id") for p in net.places.values() for token in p.listed}
        problems = [
            problem_at(w.row, f'wagon {w.number} is on track "{w.track}", which {net.name} lacks.')
            for w in self.traffic.on_hand
            if w.number not in placed
        ]
        if problems:
            raise InputError(problems[:10])

    def _routed(self, net: Net) -> dict[str, Transition]:
        """Where the net lets a berth's wagons take any of several tracks, it gets one.

        That is where its wagons already stand, or else its district's.
        """
        standing = {wagon.berth: wagon.track for wagon in self.traffic.on_hand}
        ways = defaultdict(list)
        for node in sorters(net):
            for key in node.when.keys() & {"berth", "destination"}:
                for berth in node.when[key]:
                    ways[key, berth].append(node.name)
        districts = {berth_of(row): row.get("district") for row in rows_of(net, "berths")}
        turns: dict[tuple[str, ...], dict[Any, int]] = defaultdict(dict)
        found: dict[str, Transition] = {}
        for (key, berth), names in ways.items():
            met = turns[tuple(names)]
            chosen = names[met.setdefault(districts.get(berth, berth), len(met)) % len(names)]
            used = (
                n for n in names if net.transitions[n].tags.get("track") == standing.get(berth, "")
            )
            chosen = next(used, chosen)
            for name in set(names) - {chosen}:
                node = found.get(name, net.transitions[name])
                rest = tuple(other for other in node.when[key] if other != berth)
                found[name] = (
                    replace(node, when={**node.when, key: rest})
                    if rest
                    else replace(node, weight=0)
                )
        return found

    def _timed(self, net: Net, steps: Mapping[str, Transition]) -> dict[str, Transition]:
        """Wagons on hand come onto their tracks when they really did, and stay until the period."""
        since, found = {w.number: self.time(w.time) for w in self.traffic.on_hand}, {}
        for node in sorters(net):
            listed = [t.attributes.get("id") for p in node.inputs for t in net.places[p].listed]
            if listed and all(number in since for number in listed):
                slots: Any = [since[number or ""] for number in listed]
                found[node.name] = replace(steps[node.name], timetable=Timetable(slots))
        for node in closers(net):
            found[node.name] = replace(steps[node.name], reads={**node.reads, _GATE: 1})
        opening: Any = [self.time(self.traffic.begin)]
        found["the period begins"] = Transition(
            "the period begins", outputs={_GATE: 1}, timetable=Timetable(opening)
        )
        return found


def _collecting(net: Net) -> int:
    """The most ordinary tracks that a plan can have: those of traditional working."""
    known = net.parameters.get("collecting_tracks", net.parameters["ordinary_tracks"])
    return int(known.value)
