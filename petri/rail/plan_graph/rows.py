"""The rows of a plan-graph, in the order of the wagons' way."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from petri.model.nodes import Place, Transition
from petri.rail.plan_graph import parts
from petri.rail.plan_graph.bars import Bars, changes_of, one_at_a_time, packed, steps
from petri.rail.plan_graph.causes import common, without
from petri.rail.plan_graph.parts import Bar, Row, Span, Word
from petri.rail.plan_graph.station import is_shown, title
from petri.rail.plan_graph.units import Hold

#: More units at work than this, or more values to gather by, are drawn as one band.
MOST_UNITS = 60
#: The order of a station's parts, and of rows that are equally far along the way.
_ARRIVALS, _WAY, _CLOSURES, _DEPARTURES = range(4)
_LANES, _BORROWED, _KEPT, _TRACKS = range(4)


class Group(NamedTuple):
    """The rows under one title."""

    part: int
    depth: tuple[int, int]
    rank: int
    rows: list[Row]


class Rows:
    """``sizes`` are those of the pools."""

    def __init__(self, bars: Bars, sizes: Mapping[str, int]) -> None:
        self.bars, self.sizes, self.window, self.causes = bars, sizes, bars.window, bars.causes
        self.run, self.station, self.net = bars.run, bars.station, bars.net
        #: The transitions whose closures some row shows in full.
        self._told: set[str] = set()

    def all(self) -> list[Row]:
        """The rows, station by station."""
        groups = [
            *self._moves(),
            *self._pools(),
            *self._tracks(),
            *self._lanes(),
            *self._closures(),
        ]
        way = sorted(groups, key=lambda group: (group.part != _WAY, group.depth))
        stations = list(dict.fromkeys(group.rows[0].station for group in way))
        groups.sort(key=lambda group: (stations.index(group.rows[0].station), *group[:3]))
        alike = defaultdict(list)
        for *_, rows in groups:
            most = max(
                (b.wagons for row in rows for b in row.bars if b.symbol in parts.BANDS), default=0
            )
            for row in rows:
                row.most = most
            if rows[0].kind in ("unit", "band"):
                alike[rows[0].station, rows[0].title].append(rows)
        for namesakes in alike.values():
            _tell_apart(namesakes)
        return [row for group in groups for row in group.rows]

    def _row(self, kind: Any, node: Place | Transition, text: str, unit: str = "") -> Row:
        return Row(kind, node.name, self.station.roles.station(node), text, unit)

    def _moves(self) -> Iterator[Group]:
        found: dict[tuple[bool, str], Row] = {}
        for (comes, name), moves in sorted(self.bars.moves.items()):
            if is_shown(node := self.net.transitions[name]):
                row = self._row("moves", node, Word("Arrivals" if comes else "Departures"))
                row = found.setdefault((comes, row.station), row)
                row.bars += [Bar(t, t, parts.MOVE, train, n) for (t, train), n in moves.items()]
        for (comes, _), row in found.items():
            row.bars.sort(key=lambda bar: bar.start)
            yield Group(_ARRIVALS if comes else _DEPARTURES, (0, 0), 0, [row])

    def _pools(self) -> Iterator[Group]:
        station = self.station
        for name in self.net.resources:
            place, riders = self.net.places[name], station.riders[name]
            holds = self.run.units.holds.get(name, [])
            holds = [hold for hold in holds if hold.end > max(hold.start, self.window[0])]
            used = 1 + max((hold.unit for hold in holds), default=-1)
            is_track = name in station.rooms and not riders.isdisjoint(station.gathering)
            if is_track or not is_shown(place) or not (self.sizes[name] and station.takers[name]):
                continue
            if name in station.rooms or used > MOST_UNITS:
                rows = [self._row("band", place, title(place))]
                changes = [(time, -n) for time, n in self.run.changes[name].items()]
                changes.append((0, self.sizes[name] - place.tokens))
                rows[0].bars = steps(changes, parts.LEVEL, self.window)
            else:
                size = max(used, self.sizes[name] if self.sizes[name] <= MOST_UNITS else 1)
                rows = self._units(place, size, holds)
            depth = min(map(station.depth, station.takers[name]))
            yield Group(_WAY, depth, _KEPT if riders else _BORROWED, rows)

    def _closed(self, nodes: list[Transition], others: list[Transition]) -> list[Bar]:
        """The times in which all the nodes are closed, which may tell all of the others too."""
        spans = self.causes.closed(nodes)
        self._told.update(t.name for t in nodes + others if self.causes.closed([t]) == spans)
        return [Bar(a, b, parts.CLOSED) for a, b in spans]

    def _units(self, place: Place, size: int, holds: list[Hold]) -> list[Row]:
        station, name = self.station, place.name
        units = [*place.units, *map(str, range(len(place.units) + 1, size + 1))][:size]
        if self.sizes[name] == size == 1 and not place.units:
            units = [""]
        rows = [self._row("unit", place, title(place), unit) for unit in units]
        users = [t for p in (name, *station.riders[name]) for t in station.takers[p]]
        timed = [t for t in users if not t.duration.is_zero]
        keeping = [t for t in timed if name in t.inputs or name not in t.outputs]
        closed, duty = self._closed(keeping or timed or users, users), self.causes.on_duty(name)
        for number, row in enumerate(rows):
            away = without(self.window, ((a, b) for a, b, n in duty if n > number)) if duty else []
            row.bars += [*closed, *(Bar(a, b, parts.OFF_DUTY) for a, b in away)]
        for hold in holds:
            for span in common([(hold.start, hold.end)], [self.window]):
                rows[hold.unit].bars += one_at_a_time(span, self.bars.held[hold])
        for repair in self.run.trace.repairs:
            if repair.pool == name and repair.unit < size:
                spans = common([(repair.start, repair.end)], [self.window])
                rows[repair.unit].bars += [Bar(a, b, parts.REPAIR) for a, b in spans]
        return rows

    def _tracks(self) -> Iterator[Group]:
        """A band for each track, and above it the trains that are made there."""
        for name in sorted(set(self.station.tracks.values()), key=_natural):
            place, rows = self.net.places[name], list[Row]()
            values = self.bars.gathered[name]
            made = {value: bars for (at, value), bars in self.bars.formed.items() if at == name}
            if len(keys := {*values, *made} or {""}) > MOST_UNITS:
                values, made = (
                    {"": [b for bars in d.values() for b in bars]} for d in (values, made)
                )
                keys = {""}
            for value in sorted(keys, key=_natural):
                first, *others = packed(made.get(value, [])) or [[]]
                rows.append(self._row("band", place, title(place), value))
                rows[-1].bars = steps(
                    changes_of(values.get(value, ())), parts.ACCUMULATION, self.window
                )
                rows[-1].bars += first
                for lane in others:
                    rows.append(self._row("lane", place, title(place)))
                    rows[-1].bars = lane
            if is_shown(place):
                yield Group(_WAY, self.station.depth(place), _TRACKS, rows)

    def _lanes(self) -> Iterator[Group]:
        """What holds no unit: each kind of wait or work, on as many lanes as it needs."""
        station, families = self.station, defaultdict(list)
        for kind, name in self.bars.loose:
            node: Any = (self.net.places if kind is Place else self.net.transitions)[name]
            words = (station.waits if kind is Place else station.operations)[name]
            if is_shown(node):
                families[kind, station.roles.station(node), words].append(node)
        for (kind, _, words), nodes in families.items():
            bars = [bar for node in nodes for bar in self.bars.loose[kind, node.name]]
            first, lanes = min(nodes, key=station.depth), packed(bars)
            if lanes is None:
                rows = [self._row("band", first, words)]
                rows[0].bars = steps(changes_of(bars), parts.LEVEL, self.window)
            else:
                closed = self._closed(nodes, []) if kind is Transition else []
                rows = [self._row("lane", first, words) for _ in lanes]
                for row, lane in zip(rows, lanes, strict=True):
                    row.bars = [*closed, *lane]
            yield Group(_WAY, station.depth(first), _LANES, rows)

    def _closures(self) -> Iterator[Group]:
        """A row for each calendar of closures that no other row shows."""
        station = self.station
        found: dict[tuple[str, tuple[Span, ...]], list[Transition]] = defaultdict(list)
        for node in sorted(self.net.transitions.values(), key=station.depth):
            is_work = "operation" in node.tags or not node.duration.is_zero or node.timetable
            if node.closed and is_work and node.name not in self._told and is_shown(node):
                found[station.roles.station(node), tuple(self.causes.closed([node]))].append(node)
        for (_, spans), nodes in found.items():
            if spans:
                names = list(dict.fromkeys(station.operations[node.name] for node in nodes))
                text = ", ".join(names) if len(names) < 3 else f"{names[0]} … {names[-1]}"
                row = self._row("lane", nodes[0], text)
                row.bars = [Bar(a, b, parts.CLOSED) for a, b in spans]
                yield Group(_CLOSURES, station.depth(nodes[0]), 0, [row])


def _tell_apart(namesakes: list[list[Row]]) -> None:
    """Add to equal titles the parts of their nodes' names that differ."""
    paths = [rows[0].node.split(".") for rows in namesakes]
    shared = set(paths[0]).intersection(*paths)
    for rows, path in zip(namesakes, paths, strict=True):
        if own := ", ".join(part.replace("_", " ") for part in path if part not in shared):
            for row in rows:
                row.title += f" ({own})"


def _natural(text: str) -> list[Any]:
    """A key that sorts track 2 before track 10."""
    return [(len(p), p) if n % 2 else p for n, p in enumerate(re.split(r"(\d+)", text))]
