"""Laying a net out in the arrays that `state` describes."""

from __future__ import annotations

import math
import weakref
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from petri._support.errors import InputError, Problem
from petri._support.garbage import uncollected
from petri.model.expressions.token_values import as_value
from petri.model.net import Net
from petri.model.nodes import Dwell, Timetable, Transition
from petri.model.variants import variation_of
from petri.simulation.kernel import state
from petri.simulation.layout import conditions
from petri.simulation.layout.conditions import Branch, Gauge, stream_key
from petri.simulation.layout.general import General
from petri.simulation.layout.programs import Vocabulary
from petri.simulation.layout.rounds import Turns
from petri.simulation.layout.routes import add_routes
from petri.simulation.layout.rows import Row, Rows
from petri.simulation.layout.variants import varied

_NEVER = 2**63 - 1
_MARKS = 8 * state.CELL["marks"].itemsize
_CLOCKS_IN_A_ROW = 4
_layouts: dict[int, Layout] = {}


def layout_of(net: Net) -> Layout:
    """The net's layout, which is kept for as long as the net is."""
    if id(net) not in _layouts:
        with uncollected():
            made = variation_of(net)
            _layouts[id(net)] = varied(layout_of(made.base), net, made) if made else Layout(net)
        weakref.finalize(net, _layouts.pop, id(net), None)
    return _layouts[id(net)]


def _check_sources(net: Net, transitions: Iterable[Transition]) -> None:
    problems = []
    for transition in transitions:
        if transition.inputs or transition.timetable is not None or transition.rate:
            continue
        if any(net.places[name].capacity is not None for name in transition.outputs):
            continue
        if transition.duration.is_zero and (transition.inhibits or transition.reads):
            continue
        if transition.duration.is_zero:
            fault = "takes no time, so it would fire without end while no time passes"
        elif transition.servers is None:
            fault = 'no "servers", so it would start an unlimited number of firings at once'
        else:
            continue
        advice = 'Give it a duration and "servers: 1", a timetable or a rate.'
        message = f'transition "{transition.name}" has no inputs and {fault}. {advice}'
        problems.append(Problem(message, transition.origin))
    if problems:
        raise InputError(problems)


def _kinds(net: Net) -> set[str]:
    held = {place.holds for place in net.places.values() if place.holds}
    return held | {
        kind.carries for name, kind in net.kinds.items() if kind.carries and name in held
    }


def _measures(net: Net) -> dict[str, Dwell]:
    """The net's own measures, and the lifetime of each kind that is not a pool."""
    kinds = _kinds(net) - {net.places[name].holds for name in net.resources}
    return dict(net.dwell) | {kind: Dwell(kind, kind) for kind in sorted(kinds - set(net.dwell))}


def _numbered(names: Iterable[Any]) -> dict[Any, int]:
    return {name: index for index, name in enumerate(sorted(names))}


class Layout:
    """A net's arrays before a run, and the names behind their indices. Holds no `Net`.

    It ``is_general`` if it needs the general kernel. Then ``links`` has each link's transition,
    side and place, and ``flows`` the number of each transition's flow of each kind. ``relays``
    has the watchers of each place from which they all relay.
    """

    def __init__(self, net: Net) -> None:
        transitions = [net.transitions[name] for name in sorted(net.transitions)]
        active = [transition for transition in transitions if transition.weight > 0]
        _check_sources(net, active)
        self.dwell = _measures(net)
        self.places, self.transitions = _numbered(net.places), _numbered(net.transitions)
        self.kinds, self.measures = _numbered(_kinds(net)), _numbered(self.dwell)
        self.records: list[Mapping[str, str]] = [{}]
        self.slot_names: list[str | None] = [None]
        self.cargo_margin = self.cell_margin = self.note_margin = self.width = self.depth = 0
        self.links: list[tuple[str, str, str]] = []
        self.flows: dict[tuple[str, str], int] = {}
        self.look_values: dict[str, list[str | None]] = {}
        self.relays: dict[str, list[str]] = {}
        self.turns: Turns = {}
        self.vocabulary = Vocabulary()
        self._rows = Rows()
        self._rows["slots"].append({})  # slot 0 stands for none
        self._points: dict[tuple[str, str, str], list[int]] = defaultdict(list)
        has_queues = any(transition.queue for transition in active)
        # The plain kernel knows `when: {to: A}`, but not `when: {wagon.to: A}`.
        has_tests = any(t.when and net._cargo.tests(t) for t in net.transitions.values())
        self.is_general = not net.is_plain or has_tests or bool(has_queues and net._roles.rivals)
        self._general = general = (
            General(net, self, self._rows, active) if self.is_general else None
        )

        tables = (t.timetable for t in active if t.timetable is not None and not general)
        attributes = {key for t in tables for s in t.slots for token in s.tokens for key in token}
        self.needs = {t.name: conditions.needs(net, t, attributes) for t in active}
        rooms = set()
        if general:
            for name, plan in general.plans.items():
                self.needs[name] |= plan.gauges()
            rooms = {Gauge("room", n) for n, p in net.places.items() if p.capacity is not None}
        self.gauges = _numbered(rooms.union(*self.needs.values()))
        self._add_measures()
        for transition in transitions:
            self._add_transition(net, transition)
        choosing = general.ranked_by_choice if general else ()
        aged = self._add_tree(net, conditions.condition_tree(net, active, self.needs, choosing))
        if general:
            general.add_nodes()
        looks = self._add_places(net, aged)
        if general and not general.rivals:
            add_routes(self, self._rows)
        values = general.finish() if general else np.empty((0, 0))
        self.arrays = self._rows.arrays()
        self.arrays |= {"looks": np.array(looks, np.uint32), "record_values": values}
        del self._rows, self._points, self._general

    def clock_lists(self, rows: Rows, transition: str, kind: str) -> Row:
        """The measures that a transition stops for a kind, and then those that it starts."""
        stops, _ = rows.list(self._points["end", transition, kind])
        starts, end = rows.list(self._points["start", transition, kind])
        return {"stops": stops, "starts": starts, "starts_end": end}

    def _add_measures(self) -> None:
        lifetimes, marked = defaultdict(list), defaultdict[str, list[int]](list)
        timed = Counter[str]()
        for name, index in self.measures.items():
            measure = self.dwell[name]
            row: Row = {"from_birth": not measure.start, "to_death": not measure.end}
            limit = math.inf if measure.over is None else measure.over * (1 + 1e-9)
            row |= {"kind": self.kinds[measure.kind], "over": limit}
            self._rows["measures"].append(row)
            if not measure.start and not measure.end:
                lifetimes[measure.kind].append(index)
            elif len(marked[measure.kind]) < _MARKS and (
                not measure.start or (self.is_general and timed[measure.kind] < _CLOCKS_IN_A_ROW)
            ):
                row |= {"mark": 1 << len(marked[measure.kind]), "column": 2 * timed[measure.kind]}
                marked[measure.kind].append(index)
                timed[measure.kind] += bool(measure.start)
            for side in ("start", "end"):
                for transition in set(getattr(measure, side)):
                    self._points[side, transition, measure.kind].append(index)
        for kind in self.kinds:
            first, end = self._rows.list(lifetimes[kind])
            row = {"initial": 0, "lifetimes": first, "lifetimes_end": end}
            row["marked"], row["marked_end"] = self._rows.list(marked[kind])
            self._rows["kinds"].append(row)
        self.width = 2 * max(timed.values(), default=0)

    def _arcs(self, arcs: Iterable[tuple[str | None, int]]) -> tuple[int, int]:
        nowhere = len(self.places)
        rows = ({"place": self.places.get(name, nowhere), "weight": n} for name, n in arcs)
        return self._rows.extend("arcs", rows)

    def _changes(self, effect: Mapping[Gauge, int]) -> tuple[int, int]:
        ordered = sorted((amount, self.gauges[gauge]) for gauge, amount in effect.items())
        return self._rows.extend("changes", ({"amount": n, "counter": at} for n, at in ordered))

    def _add_transition(self, net: Net, transition: Transition) -> None:
        row: Row = {"key": stream_key(transition.name)}
        self._rows["transitions"].append(row)
        if transition.weight == 0:
            return
        if not self.is_general:
            self._add_tokens(net, transition, row)
        start, end = conditions.effects(transition, self.gauges)
        if transition.duration.is_zero:
            start, end = conditions.combined(start, end), {}
        row["on_start"], _ = self._changes(start)
        row["on_end"], row["on_end_end"] = self._changes(end)
        row["constant"] = transition.duration.constant
        if transition.timetable is not None:
            row["slots"], row["slots_end"] = self._slots(transition.timetable)
            row["every"] = transition.timetable.every or 0.0
        if transition.timetable is not None or transition.rate:
            row["slot_counter"] = self.gauges[Gauge("slot", transition.name)]
            row["is_timetabled"] = True

    def _add_tokens(self, net: Net, transition: Transition, row: Row) -> None:
        """How the plain kernel moves a transition's tokens, and draws its duration."""
        by_kind: dict[str, tuple[list[Any], list[Any]]] = defaultdict(lambda: ([], []))
        for side, arcs in enumerate((transition.inputs, transition.outputs)):
            for arc in sorted(arcs.items()):
                by_kind[net.places[arc[0]].holds or ""][side].append(arc)
        kinds = sorted(by_kind)
        row["takes"], row["takes_end"] = self._arcs(a for kind in kinds for a in by_kind[kind][0])
        row["gives"], row["gives_end"] = self._arcs(by_kind[""][1])
        passages = [self._passage(transition, kind, *by_kind[kind]) for kind in kinds if kind]
        row["passages"], row["passages_end"] = self._rows.extend("passages", passages)
        moved = sum(passage["moved"] for passage in passages)
        clocks = sum(p["moved"] * (p["starts_end"] - p["stops"]) for p in passages)
        self.cargo_margin = max(self.cargo_margin, moved)
        self.cell_margin = max(self.cell_margin, moved + clocks + len(transition.outputs) + 1)
        row["terms"], row["terms_end"] = self._rows.terms(transition.duration.terms)

    def _passage(
        self, transition: Transition, kind: str, inputs: list[Any], outputs: list[Any]
    ) -> Row:
        taken, given = (sum(weight for _, weight in arcs) for arcs in (inputs, outputs))
        row: Row = {"kind": self.kinds[kind], "taken": taken, "moved": max(taken, given)}
        used_up = [(None, taken - given)] if taken > given else []
        row["gives"], row["gives_end"] = self._arcs(outputs + used_up)
        row |= self.clock_lists(self._rows, transition.name, kind)
        timetable = transition.timetable
        row["is_described"] = timetable is not None and timetable.kind in (kind, None)
        return row

    def _slots(self, timetable: Timetable) -> tuple[int, int]:
        """The slots in their order within a period; one that lies beyond it joins a later round."""
        every, rows = timetable.every or math.inf, []
        origin = timetable.slots[0].time if timetable.slots else 0.0
        for slot in sorted(timetable.slots, key=lambda slot: (slot.time - origin) % every):
            first_round = int(min((slot.time - origin) // every, state.TOO_MANY))
            rows.append({"time": slot.time, "first_round": first_round})
            rows[-1]["records"] = len(self.records)
            self.records += slot.tokens
            rows[-1]["records_end"] = len(self.records)
            self.slot_names.append(slot.name)
            if self._general:
                self._general.add_slot(slot, rows[-1])
        return self._rows.extend("slots", rows)

    def _add_tree(self, net: Net, root: Branch) -> dict[str, list[int]]:
        """Add nodes, counters and thresholds. Return the nodes that rank by each place's age."""
        aged, thresholds = defaultdict(list), defaultdict(list)
        branches = [(root, 0, 0, 0, False)]
        self.sums = 0
        for index, (branch, parent, position, key, in_queue) in enumerate(branches):
            if index:
                branch.absorb_only_children()
            width = 1 << max(len(branch.children) - 1, 0).bit_length()
            row: Row = {"parent": parent, "position": position, "transition": -1}
            row |= {"children": len(branches), "sums": self.sums, "width": width, "conditions": 0}
            self.sums += 2 * width
            for gauge, least in branch.conditions:
                if gauge.what == "queue":
                    row["is_queue"], row["rank"], in_queue = True, least, True
                elif gauge.what == "age":
                    aged[gauge.name].append(index)
                else:
                    thresholds[gauge].append((least, index))
                    row["conditions"] += 1
            if (transition := branch.transition) is not None:
                row["transition"] = self.transitions[transition.name]
                row["rank"] = -1e300 if in_queue else transition.priority
                row["weight"] = transition.weight
            else:
                parts = (stream_key(ascii((*gauge, n))) for gauge, n in branch.conditions)
                row["key"] = key = sum(parts, key) % 2**64
            self._rows["nodes"].append(row)
            children = enumerate(branch.children.values())
            branches += [(child, index, at, key, in_queue) for at, child in children]
        for gauge in self.gauges:
            steps = [(-_NEVER, 0), *sorted(thresholds[gauge]), (_NEVER, 0)]
            first, _ = self._rows.extend(
                "thresholds", ({"value": n, "node": at} for n, at in steps)
            )
            initial = conditions.initial_value(net, gauge)
            self._rows["counters"].append({"initial": initial, "first": first + 1})
        return aged

    def _add_places(self, net: Net, aged: Mapping[str, list[int]]) -> list[int]:
        """Add the places, and return each record's look: its values as far as guards tell."""
        guards = defaultdict(list)
        for gauge in self.gauges:
            if gauge.what == "guard":
                guards[gauge.name].append(gauge)
        keys = sorted({gauge.detail[0] for group in guards.values() for gauge in group})
        looks: dict[tuple[tuple[str, str], ...], int] = {}
        seen = (
            tuple((key, record[key]) for key in keys if key in record) for record in self.records
        )
        numbers = [] if self._general else [looks.setdefault(look, len(looks)) for look in seen]
        taken = {place for transition in net.transitions.values() for place in transition.inputs}
        for name in self.places:
            place = net.places[name]
            row = {"initial": place.tokens, "is_sink": name not in taken, "kind": -1, "guards": -1}
            if place.holds:
                row["kind"] = self.kinds[place.holds]
                kind = self._rows["kinds"][row["kind"]]
                row["first_number"] = kind["initial"] + 1
                kind["initial"] = min(kind["initial"] + place.tokens, state.TOO_MANY)
            if name in guards and self._general:
                row["guards"] = self._guard_table(
                    guards[name], self._general.guard_looks(name, guards[name])
                )
            elif name in guards:
                row["guards"] = self._guard_table(guards[name], map(dict, looks))
            row["queues"], row["queues_end"] = self._rows.list(aged.get(name, ()))
            if self._general:
                watchers = map(self.transitions.__getitem__, self._general.watchers[name])
                row["watchers"], row["watchers_end"] = self._rows.list(watchers)
            row["is_watched"] = name in guards or name in aged
            self._rows["places"].append(row)
        self._rows["places"].append({"is_sink": True, "kind": -1})  # where used-up tokens go
        return numbers

    def _guard_table(self, guards: list[Gauge], looks: Iterable[Mapping[str, Any]]) -> int:
        """For each look, where the list of the guards that it passes begins; then the last end."""

        def meaning(value: Any) -> Any:
            """As in a formula, "true" is the same as "1"."""
            return as_value(value) if isinstance(value, str) else value

        passing: dict[str, dict[Any, list[int]]] = defaultdict(lambda: defaultdict(list))
        for gauge in guards:
            for value in {None, *map(meaning, gauge.detail[1:])}:
                passing[gauge.detail[0]][value].append(self.gauges[gauge])
        starts = []
        for look in looks:
            passed = (at for key, table in passing.items() for at in table[meaning(look.get(key))])
            starts.append(self._rows.list(passed)[0])
        return self._rows.list([*starts, self._rows.list(())[0]])[0]
