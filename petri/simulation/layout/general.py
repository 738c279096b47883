"""The arrays that only the general kernel has: kinds, listed tokens, pools and calendars."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from petri.model.net import Net
from petri.model.nodes import Place, Slot, Transition
from petri.model.time.shifts import shift_pools
from petri.model.time.timetables import listed_size
from petri.simulation.kernel.state import Array
from petri.simulation.layout.conditions import Gauge, aged_places, stream_key
from petri.simulation.layout.figures import Figures
from petri.simulation.layout.prospects import prospects
from petri.simulation.layout.rows import Row, Rows
from petri.simulation.layout.steps import StepPlan

if TYPE_CHECKING:
    from petri.simulation.layout.arrays import Layout

_MOST_LOOKS = 50


class General:
    """Works beside a `Layout` while that is being made.

    ``looks`` has, for each place, the one attribute on which its guards are counters. Those cost
    nothing for the transitions that a token does not concern.
    """

    def __init__(self, net: Net, layout: Layout, rows: Rows, active: list[Transition]) -> None:
        self.net, self.layout, self.rows, self.cargo = net, layout, rows, net._cargo
        self.vocabulary, self.rivals = layout.vocabulary, net._roles.rivals
        self.figures = Figures(net, rows, layout.kinds, self.vocabulary, layout.turns)
        self.programs = self.figures.programs
        self.pools = set(net.resources)
        self.ways_back = {
            name: net._roles.ways_back(name) for name in layout.places if net.places[name].failures
        }
        #: The places in which a unit that fails may stay between two firings.
        self.stopovers = set[str]().union(*self.ways_back.values())
        asked: dict[str, Counter[str]] = defaultdict(Counter)
        for node in active:
            for name in node.inputs if node.when else ():
                known = self.cargo.attributes.get(net.places[name].holds or "", {})
                # In a stopover, the token that is taken need not be the first.
                if not self.cargo.picks(node, name) and name not in self.stopovers:
                    asked[name].update(sorted(self.cargo.guards(node).keys() & known))
        self.looks = {name: keys.most_common(1)[0][0] for name, keys in asked.items() if keys}
        #: The pools whose shifts some step keeps to, for each value of ``at_closing``.
        self.shift_pools: dict[str, set[str]] = defaultdict(set)
        for node in active:
            self.shift_pools[node.at_closing].update(shift_pools(net.places, node))
        #: The places without a kind from which a firing can get a unit that fails.
        self.lenders = {name for name in self.stopovers if not net.places[name].holds}
        self.lenders |= self.ways_back.keys()
        self.plans = {node.name: StepPlan(self, node) for node in active}
        #: The members of queues that may take other tokens than the first.
        self.ranked_by_choice = {
            name
            for name, plan in self.plans.items()
            if plan.node.queue
            and (plan.picking | plan.stopovers).intersection(
                aged_places(net, plan.node, self.pools)
            )
        }
        self.prospects = prospects(net)
        self.watchers: dict[str, list[str]] = defaultdict(list)
        self.largest = max((max(kind.size, default=0) for kind in net.kinds.values()), default=0)
        self.initial_cells = 0
        rows.extend("listings", [{"size": -1}])

    def add_slot(self, slot: Slot, row: Row) -> None:
        """Add the listing that goes with a slot's row."""
        self._add_listing(slot.attributes, slot.tokens, row["records"])

    def _add_listing(self, own: Mapping[str, str], cargo: Sequence[Any], first: int) -> int:
        is_sized = cargo or own.get("size", "").isdecimal()
        size = listed_size(own, cargo) if is_sized else -1
        row = {"size": size, "records": first, "records_end": first + len(cargo)}
        if own:
            row["record"] = len(self.layout.records)
            self.layout.records.append(own)
        self.rows["listings"].append(row)
        self.largest = max(self.largest, size or 0)
        return size or 0

    def guard_looks(self, place: str, guards: list[Gauge]) -> list[Mapping[str, Any]]:
        """A place's looks: no value, a value that no guard names, and each that one does."""
        key, named = self.looks[place], {value for gauge in guards for value in gauge.detail[1:]}
        kind = self.net.places[place].holds or ""
        if len(others := self.cargo.attributes[kind][key] or ()) <= _MOST_LOOKS:
            named.update(others)  # so that a stop can say which value was refused
        values = sorted((self.vocabulary.number(value), value) for value in named)
        store = self.rows["stores"][self.layout.places[place]]
        looks = {number: 2 + at for at, (number, _) in reversed(list(enumerate(values)))}
        store["keys"], store["keys_mask"] = self.rows.hash_table(looks)
        store["look_column"] = self.vocabulary.column(key)
        self.layout.look_values[place] = [None, "", *(value for _, value in values)]
        return [{}, {key: object()}, *({key: value} for _, value in values)]

    def add_nodes(self) -> None:
        """Add the steps, stores and sorts."""
        leaves = {node["transition"]: at for at, node in enumerate(self.rows["nodes"])}
        for name, index in self.layout.transitions.items():
            plan = self.plans.get(name)
            row = self._step(plan) if plan else _IDLE_STEP.copy()
            if name in self.ranked_by_choice:
                row["leaf"] = leaves[index]
            self.rows["steps"].append(row)
            for place in sorted(plan.watched) if plan and plan.chooses else ():
                self.watchers[place].append(name)
        for name in self.layout.places:
            self.rows["stores"].append(self._store(self.net.places[name]))
        self.rows["stores"].append({"calendar": -1})
        self.rows.extend("sorts", map(self._sort, self.layout.kinds))

    def _step(self, plan: StepPlan) -> Row:
        node, layout = plan.node, self.layout
        row = _IDLE_STEP | plan.row()
        layout.links += [(node.name, side, name) for side, name, _ in plan.arcs]
        layout.flows |= {(node.name, kind): at for kind, at in plan.flow_at.items()}
        rivals = (self._rival(node, *item) for item in self.rivals.get(node.name, {}).items())
        row["rivals"], row["rivals_end"] = self.rows.extend("rivals", rivals)
        if node.queue:
            aged = aged_places(self.net, node, self.pools)
            row["aged"], row["aged_end"] = self.rows.list(plan.at["inputs", name] for name in aged)
        return row

    def _rival(self, node: Transition, name: str, pools: list[str]) -> Row:
        """The row of a transition that can hold ``node`` back for some pools."""
        layout, rival = self.layout, self.net.transitions[name]
        shared = {Gauge("tokens", pool): rival.inputs[pool] for pool in pools}
        others = {
            gauge: least
            for gauge, least in layout.needs[name].items()
            if gauge not in shared and gauge.what != "turn"
        }
        row: Row = {"step": layout.transitions[name], "outranks": rival.priority > node.priority}
        for field, needs in (("shared", shared), ("others", others)):
            changes = ({"counter": layout.gauges[gauge], "amount": n} for gauge, n in needs.items())
            row[field], row[f"{field}_end"] = self.rows.extend("changes", changes)
        return row

    def _store(self, place: Place) -> Row:
        rows, layout = self.rows, self.layout
        row: Row = {"key": stream_key(f"tokens in {place.name}"), "calendar": -1, "look_column": -1}
        row |= {
            what: layout.gauges.get(Gauge(what, place.name), -1)
            for what in ("tokens", "absence", "room")
        }
        watchers = self.watchers[place.name]
        if all(self.plans[name].source == place.name for name in watchers):
            layout.relays[place.name] = watchers
        row |= self.figures.common_wait(place.name, layout.relays.get(place.name, ()))
        row["listed"] = len(rows["listings"])
        kind = self.net.kinds.get(place.holds or "")
        drawn = max(kind.size, default=0) if kind else 0
        self.initial_cells += (place.tokens - len(place.listed)) * (1 + drawn) * bool(place.holds)
        for token in place.listed:
            first = len(layout.records)
            layout.records += token.cargo
            size = self._add_listing(token.attributes, token.cargo, first)
            self.initial_cells += 1 + (drawn if size < 0 else size) * bool(kind and kind.carries)
        row["listed_end"] = len(rows["listings"])
        row["is_pool"] = bool(place.shifts or place.failures)
        row["is_foreseen"] = place.name in self.shift_pools["avoid"]
        row |= self.prospects.get(place.name, {})
        if place.failures:
            units = [{"place": layout.places[place.name]}] * place.tokens
            row["units"], row["units_end"] = rows.extend("units", units)
        return row | self.figures.store(place)

    def _sort(self, name: str) -> Row:
        kind, rows, words = self.net.kinds.get(name), self.rows, self.vocabulary
        if kind is None:
            return {"carries": -1}
        row: Row = {"carries": self.layout.kinds.get(kind.carries, -1)} | self.figures.sort(kind)
        row["handed"], row["handed_end"] = rows.list(
            map(words.column, sorted(kind.attributes.keys() - {"id"}))
        )
        return row

    def finish(self) -> Array:
        """Add what goes for the whole net, and return the attributes of every record."""
        layout, plans, words = self.layout, self.plans.values(), self.vocabulary
        scene = self.figures.scene() | {"columns": len(words.columns)}
        scene["fixed_margin"], scene["factor"] = (
            max((plan.reach[n] for plan in plans), default=0) for n in (0, 1)
        )
        scene["clock_margin"] = 1 + max(
            (f["starts_end"] - f["stops"] for f in self.rows["flows"]), default=0
        )
        scene["extra_margin"] = arcs = 2 + max((len(plan.arcs) for plan in plans), default=0)
        scene["largest"] = self.largest
        scene["rivals"], scene["rivals_end"] = self.rows.list(
            layout.transitions[name] for name in sorted(self.rivals)
        )
        scene["pools"], scene["pools_end"] = self.rows.list(
            layout.places[name] for name in sorted(self.shift_pools["pause"])
        )
        self.rows["scene"].append(scene)
        layout.cargo_margin = scene["fixed_margin"] + scene["factor"] * self.largest
        layout.cell_margin = layout.cargo_margin * scene["clock_margin"] + arcs + self.initial_cells
        layout.note_margin = arcs + 6 * len(self.rows["units"]) + 2
        for measure in self.rows["measures"]:  # so far, only the clocks have been counted
            measure["column"] = measure.get("column", 0) + len(words.columns)
        layout.width = max([layout.width + len(words.columns), *(plan.slots for plan in plans)])
        layout.depth = self.programs.longest
        values = np.full((len(layout.records), len(words.columns)), math.nan)
        for name, column in words.columns.items():
            if column or words.asks_for_id:
                texts = [record.get(name) for record in layout.records]
                numbers = {
                    t: math.nan if t is None else words.number(t) for t in dict.fromkeys(texts)
                }
                values[:, column] = [numbers[text] for text in texts]
        return values


_IDLE_STEP: Row = dict.fromkeys(("relays_from", "ready", "open", "turn", "closure", "rate"), -1)
