"""Following the tokens through a trace: which train they make, and which units go with them."""

from __future__ import annotations

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from petri.model.nodes import Transition
from petri.rail.plan_graph.handovers import Handovers
from petri.rail.plan_graph.parts import Train
from petri.rail.plan_graph.station import Station
from petri.rail.plan_graph.units import Hold, Units
from petri.simulation.results.trace import Firing, Trace


class Moved(NamedTuple):
    """A token in a firing. ``source`` and ``target`` are `None` unless it is loose there."""

    key: tuple[str, int]
    source: str | None
    target: str | None
    size: int
    attributes: Mapping[str, str]
    carrier: tuple[str, int] | None  # that it is loaded into


@dataclass(eq=False)
class Lot:
    """Like tokens that came to a place together. ``size`` is the wagons that each stands for."""

    place: str
    since: float
    count: int
    size: int = 0
    train: Train | None = None
    holds: tuple[Hold, ...] = ()
    value: str = ""  # of the attribute by which they gather


class Stay(NamedTuple):
    """Some ``tokens`` of a lot stood until ``end``, when a ``job`` took them, if any did."""

    lot: Lot
    tokens: int
    end: float
    job: Job | None


@dataclass(eq=False)
class Job:
    """A firing. ``wagons`` are those that it took, and ``left`` those that it left in the net."""

    firing: Firing
    node: Transition
    taken: dict[str, int]
    given: dict[str, int]
    end: float
    train: Train | None = None
    holds: list[Hold] = field(default_factory=list)
    wagons: int = 0
    left: int = 0
    takes_work: bool = False
    gives_work: bool = False
    track: Lot | None = None  # of the wagons that it takes from a sorting track


class Run:
    """The ``jobs`` and ``stays`` that last until ``begin`` or longer, and all the ``units``.

    ``changes`` has, for each place, the tokens that it gained at each time.
    """

    def __init__(self, station: Station, trace: Trace, begin: float, sizes: Mapping[str, int]):
        self.station, self.net, self.trace, self.begin = station, station.net, trace, begin
        self.jobs: list[Job] = []
        self.stays: list[Stay] = []
        self.changes: dict[str, dict[float, int]] = defaultdict(lambda: defaultdict(int))
        self._lots: dict[tuple[str, int], Lot] = {}
        self._queues = {n: deque([self._first_lot(n)]) for n in self.net.places}
        self._trains: dict[tuple[str, int], Train] = {}
        self._serials = Counter[bool]()
        jobs = list(self._jobs())
        for job in jobs:
            for pool in station.resources.intersection(job.taken):
                station.as_room(pool, job.taken[pool])
        self.units = Units(station, sizes)
        self._handovers = Handovers(self.net, trace, self.units)
        moved = self._moved()
        orders = np.column_stack([trace.firings["start_order"], trace.firings["end_order"]]).ravel()
        for event in np.argsort(orders)[(orders < 0).sum() :].tolist():
            (self._end if event % 2 else self._start)(jobs[event // 2], moved[event // 2])
        self._handovers.catch_up(math.nextafter(trace.notes["time"].max(initial=0), math.inf))
        lots = [*(lot for queue in self._queues.values() for lot in queue), *self._lots.values()]
        self.stays += [
            Stay(lot, lot.count, math.inf, None) for lot in dict.fromkeys(lots) if lot.count
        ]

    def _first_lot(self, name: str) -> Lot:
        place, station = self.net.places[name], self.station
        is_wagon = name in station.work and place.holds == station.counted
        return Lot(name, 0, place.tokens * (name not in station.resources), int(is_wagon))

    def _jobs(self) -> Iterator[Job]:
        trace = self.trace
        for n, (start, end, at, slot, _, order) in enumerate(trace.firings.tolist()):
            name = trace.transition_names[at]
            firing = Firing(n, name, start, end, order >= 0, trace.slot_names[slot], ())
            node = self.net.transitions[name]
            yield Job(firing, node, *trace.weights(firing, node), end if order >= 0 else math.inf)

    def _moved(self) -> list[list[Moved]]:
        """The tokens of each firing, without the cargo that only rides along."""
        trace, tokens = self.trace, self.trace.tokens
        found: list[list[Moved]] = [[] for _ in range(len(trace))]
        kinds, places = trace.kind_names, (*trace.place_names, None)
        rows = tokens[(tokens["came_in"] < 0) | (tokens["came_in"] != tokens["left_in"])]
        for at, number, kind, record, source, target, came_in, left_in, size in rows.tolist():
            into = None
            if left_in >= 0:
                into = kinds[tokens["kind"][left_in]], int(tokens["number"][left_in])
            ends = places[source if came_in < 0 else -1], places[target if left_in < 0 else -1]
            found[at].append(
                Moved((kinds[kind], number), *ends, size, trace.attributes[record], into)
            )
        return found

    def _new_train(self, is_formed: bool, name: str | None) -> Train:
        self._serials[is_formed] += 1
        return Train(is_formed, name, self._serials[is_formed])

    def _start(self, job: Job, moved: list[Moved]) -> None:
        now, station, lots = job.firing.start, self.station, Counter[Lot]()
        self._handovers.catch_up(now)
        for token in moved:
            if token.source and token.source not in station.resources:
                is_known = token.key in self._lots
                lots[self._lots.pop(token.key) if is_known else self._from_the_start(token)] += 1
        for name, count in job.taken.items():
            self.changes[name][now] -= count
            if name not in station.resources and not self.net.places[name].holds:
                for lot, part in _oldest(self._queues[name], count):
                    lots[lot] += part
        for lot, count in lots.items():
            lot.count -= count
            if now > max(lot.since, self.begin):
                self.stays.append(Stay(lot, count, now, job))
        work = {lot: count for lot, count in lots.items() if lot.place in station.work}
        job.takes_work, job.wagons = bool(work), sum(lot.size * n for lot, n in work.items())
        job.track = next((lot for lot in work if lot.place in station.tracks), None)
        job.train = self._train_of(job, moved, work)
        brought = dict.fromkeys(hold for lot in lots for hold in lot.holds if hold.end > now)
        taken = self.units.take(job.taken, now, self.trace.units(job.firing)[0])
        job.holds = [*brought, *taken]
        self._handovers.add(job.firing.id, job.node.name, job.holds, taken)
        for hold in job.holds:
            hold.jobs += 1
        if job.end >= self.begin:
            self.jobs.append(job)

    def _from_the_start(self, token: Moved) -> Lot:
        """The lot of a token that has not moved yet. A carrier gets its own."""
        lot = self._queues[token.source or ""][0]
        if token.key[0] not in self.station.carries:
            return lot
        lot.count -= 1
        listed = self.net.places[lot.place].listed
        is_formed = lot.place in self.station.gathering
        self._trains[token.key] = train = self._new_train(is_formed, token.attributes.get("id"))
        size = 0 if is_formed and listed else token.size
        return Lot(lot.place, 0, 1, size, train)

    def _train_of(self, job: Job, moved: list[Moved], work: Mapping[Lot, int]) -> Train | None:
        """The firing's train. Wagons that change trains in it are counted as ``onward``."""
        station, trains = self.station, self._trains
        carriers = [t for t in moved if t.key[0] in station.carries and t.key[1]]
        for token in carriers:
            if token.key not in trains:
                name = token.attributes.get("id") or job.firing.slot
                trains[token.key] = self._new_train(bool(job.wagons), name)
        loose = {lot: n for lot, n in work.items() if lot.train and lot.size}
        if carriers:
            train = trains[carriers[0].key]
            if loaded := next((trains.get(t.carrier) for t in moved if t.carrier), None):
                _hand_over(loose, loaded)
        elif any(lot.place in station.gathering for lot in work) and sum(work.values()) > 1:
            _hand_over(loose, train := self._new_train(True, None))
        elif known := next((lot.train for lot in work if lot.train), None):
            train = known
        elif work or (job.firing.finished and not station.work.isdisjoint(job.given)):
            train = self._new_train(False, None)
        else:
            return None
        train.name = train.name or job.firing.slot
        return train

    def _end(self, job: Job, moved: list[Moved]) -> None:
        station, places, now = self.station, self.net.places, job.end
        self._handovers.catch_up(now)
        self._handovers.drop(job.firing.id)
        for hold in job.holds:
            hold.jobs -= 1
        self.units.give(job.given, now, job.holds, self.trace.units(job.firing)[1])
        lots: dict[object, Lot] = {}
        for token in _with_targets(job, moved, station) if self.net.is_plain else moved:
            if (name := token.target) is None or name in station.resources:
                continue
            is_carrier = token.key[0] in station.carries
            value = token.attributes.get(station.gathering.get(name) or "", "")
            key = token.key if is_carrier else (name, value)
            if key not in lots:
                size = token.size if is_carrier else int(token.key[0] == station.counted)
                train = self._trains[token.key] if is_carrier else job.train
                lots[key] = Lot(name, now, 0, size * (name in station.work), train, value=value)
            if station.takers[name]:
                lots[key].count += 1
                self._lots[token.key] = lots[key]
        for name, count in job.given.items():
            self.changes[name][now] += count
            if (
                count
                and station.takers[name]
                and not (name in station.resources or places[name].holds)
            ):
                is_work = name in station.work
                lots[name] = Lot(name, now, count, int(is_work), job.train if is_work else None)
                self._queues[name].append(lots[name])
        job.gives_work = any(lot.place in station.work for lot in lots.values())
        job.left = sum(lot.size * lot.count for lot in lots.values())
        for hold in (hold for hold in job.holds if hold.end > now):
            for lot in self._companions(hold, list(lots.values())):
                lot.holds += (hold,)

    def _companions(self, hold: Hold, lots: list[Lot]) -> list[Lot]:
        """A unit goes with a token of its own kind, or else a carrier, or any that has a kind."""
        places, station = self.net.places, self.station

        def rank(lot: Lot) -> tuple[bool, ...]:
            kind = places[lot.place].holds
            return bool(kind), kind == places[hold.pool].holds, kind in station.carries

        able = [lot for lot in lots if lot.place in station.riders[hold.pool]]
        best = max(map(rank, able), default=())
        return [lot for lot in able if rank(lot) == best]


def _oldest(queue: deque[Lot], count: int) -> Iterator[tuple[Lot, int]]:
    """The first so many tokens that have no identity."""
    while count:
        lot = queue[0]
        part = min(count, lot.count)
        if part == lot.count:
            queue.popleft()
        if part:
            yield lot, part
        count -= part


def _hand_over(lots: Mapping[Lot, int], train: Train) -> None:
    for lot, count in lots.items():
        if lot.train and lot.train is not train:
            lot.train.onward[train] += lot.size * count


def _with_targets(job: Job, moved: list[Moved], station: Station) -> Iterator[Moved]:
    """A plain net delivers each kind in order, to the output places in the order of their names."""
    targets: dict[str | None, deque[str]] = defaultdict(deque)
    for name in sorted(job.given) if moved else ():
        if kind := station.net.places[name].holds:
            targets[kind] += [name] * job.given[name]
    for token in moved:
        if queue := targets[token.key[0]]:
            yield token._replace(target=queue.popleft())
