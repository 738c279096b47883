"""A transition's arcs, flows and formulas, laid out for the general kernel."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from petri.model.expressions.token_formulas import Formula
from petri.model.nodes import ARC_FIELDS, Transition
from petri.model.time.shifts import shift_pools
from petri.model.trains.arcs import Arc
from petri.model.trains.cargo import is_strict, may_end
from petri.simulation.kernel.general import state as g
from petri.simulation.layout.conditions import Gauge, stream_key
from petri.simulation.layout.programs import COLUMN
from petri.simulation.layout.rows import Row
from petri.simulation.layout.trials import Search

if TYPE_CHECKING:
    from petri.simulation.layout.general import General

_SIDES = {side: number for number, side in enumerate(ARC_FIELDS.values())}


class StepPlan:
    """What the kernel must work out for one transition. ``watched`` places bear on its choice."""

    def __init__(self, whole: General, node: Transition) -> None:
        self.whole, self.node, self.cargo = whole, node, whole.cargo
        carries, places = self.cargo.carries, whole.net.places
        self.flows = dict(
            sorted(self.cargo.flows[node.name].items(), key=lambda item: item[0] not in carries)
        )
        order = {kind: number for number, kind in enumerate(self.flows)}
        self.arcs = [
            (side, name, node.arc(side, name))
            for side in _SIDES
            for name in sorted(
                getattr(node, side), key=lambda p: (order.get(places[p].holds or "", -1), p)
            )
        ]
        self.tests = self.cargo.tests(node)
        self.filters = {
            name: self._filter(name, arc) for side, name, arc in self.arcs if side == "inputs"
        }
        self.picking = {name for name in self.filters if self.cargo.picks(node, name)}
        checked = {name for side, name, arc in self.arcs if self._is_checked(side, name, arc)}
        waiting = {
            name
            for name, arc in node.arcs.get("inputs", {}).items()
            if arc.is_batch or arc.after is not None
        }
        self.shift_pools = shift_pools(places, node)
        avoids = node.at_closing == "avoid" and bool(node.closed or self.shift_pools)
        self.stopovers = {name for name in node.inputs if self._waits_for_repair(name)}
        is_tested = bool(checked or self.tests or avoids or self.stopovers)
        self.chooses = is_tested or bool(waiting or self.picking or any(self.filters.values()))
        self.is_weighed = is_tested or any(isinstance(a.weight, Formula) for _, _, a in self.arcs)
        self.source = self._source()
        self.watched = checked | waiting | {name for name in node.inputs if places[name].holds}
        self.watched |= self.stopovers | set(self.shift_pools if avoids else ())
        deciding = [node.duration.formula] if avoids else []
        for side, name, arc in self.arcs:
            deciding += [arc.min, arc.max, arc.timeout]
            if self._is_checked(side, name, arc):
                deciding.append(arc.weight)
        picking = [name for side, name, _ in self.arcs if side == "inputs" and name in self.picking]
        self.search = Search(self.cargo, node, picking, deciding, whole.pools)

    def _waits_for_repair(self, name: str) -> bool:
        """Whether a token of an input is left where it is, while a unit with it is repaired.

        Otherwise the firing starts and pauses. That is no loss if it takes no time. And tokens
        without identity cannot be told apart, so a sound unit would get a broken one's ``after``.
        """
        if name not in self.whole.stopovers or self.node.duration.is_zero:
            return False
        return (
            bool(self.whole.net.places[name].holds) or self.node.arc("inputs", name).after is None
        )

    def _source(self) -> str | None:
        """The place from which it relays, if all it does is to pass on that one's first token."""
        node, places = self.node, self.whole.net.places
        if len(self.flows) != 1 or not node.duration.is_zero or node.timetable or node.rate:
            return None
        (flow,) = self.flows.values()
        if len(flow.inputs) != 1 or len(flow.outputs) != 1 or flow.inputs == flow.outputs:
            return None
        source = flow.inputs[0]
        is_more = (
            node.set
            or self.is_weighed
            or self.picking
            or self.filters[source]
            or (node.inputs[source], node.outputs[flow.outputs[0]]) != (1, 1)
            or not self.whole.lenders.isdisjoint(node.inputs)
            or any(places[name].shifts or places[name].failures for _, name, _ in self.arcs)
            or any(
                not arc.is_fixed or (arc.after is not None and name != source)
                for _, name, arc in self.arcs
            )
        )
        return None if is_more else source

    def _filter(self, name: str, arc: Arc) -> list[Formula]:
        """What a token must meet for the arc to take it, beyond what counters see to."""
        kind, picks = self.whole.net.places[name].holds, self.cargo.picks(self.node, name)
        if not kind:
            return []
        found = [
            Formula("among", (Formula(COLUMN, (kind, key)), values))
            for key, values in sorted(self.cargo.guards(self.node).items())
            if key in self.cargo.attributes.get(kind, ())
            and (picks or self.whole.looks.get(name) != key)
        ]
        return found + (self.cargo.own_tests(self.node, kind) if picks else [])

    def _is_checked(self, side: str, name: str, arc: Arc) -> bool:
        if side != "outputs":
            return isinstance(arc.weight, Formula)
        varies = not arc.is_fixed or (
            name in self.node.inputs and not self.node.arc("inputs", name).is_fixed
        )
        return varies and self.whole.net.places[name].capacity is not None

    def gauges(self) -> dict[Gauge, int]:
        """The counters that it needs beyond those of a plain transition."""
        name, found = self.node.name, dict[Gauge, int]()
        for what, is_needed in (
            ("ready", self.chooses),
            ("open", self.node.closed),
            ("turn", name in self.whole.rivals),
        ):
            found |= {Gauge(what, name): 1} if is_needed else {}
        for key, values in self.cargo.guards(self.node).items():
            for place in self.node.inputs.keys() - self.picking:
                if self.whole.looks.get(place) == key:
                    found[Gauge("guard", place, (key, *sorted(set(values))))] = 1
        return found

    def row(self) -> Row:
        """Add its links, flows and assignments, and return its own row."""
        whole, node, programs = self.whole, self.node, self.whole.programs
        rows, gauges = whole.rows, whole.layout.gauges
        first = len(rows["links"])
        self.at = {(side, name): first + n for n, (side, name, _) in enumerate(self.arcs)}
        self.slots = 0
        row: Row = {"key": stream_key(f"tokens of {node.name}"), "lapse": math.inf}
        row["links"], row["links_end"] = rows.extend(
            "links", (self._link(*arc) for arc in self.arcs)
        )
        row["phases"] = sum({1 << link.get("phase", g.FIXED) for link in rows["links"][first:]})
        row["outputs"] = first + len(node.inputs)
        row["outputs_end"] = row["outputs"] + len(node.outputs)
        row["is_weighed"] = self.is_weighed
        row["relays_from"] = whole.layout.places.get(self.source, -1)
        base = len(rows["flows"])
        self.flow_at = {kind: base + n for n, kind in enumerate(self.flows)}
        row["flows"], row["flows_end"] = rows.extend("flows", map(self._flow, self.flows))
        sets = (
            {
                "kind": whole.layout.kinds[kind],
                "column": whole.vocabulary.column(name),
                "program": programs.add(value),
            }
            for target, value in sorted(node.set.items())
            for kind, _, name in [target.partition(".")]
        )
        row["sets"], row["sets_end"] = rows.extend("assignments", sets)
        row["trials"], row["trials_end"] = rows.extend("trials", self._trials())
        row["condition"] = programs.all_of(self.tests)
        row["joint"] = programs.all_of(self.search.joint_tests)
        row |= whole.figures.step(node)
        row |= {what: gauges.get(Gauge(what, node.name), -1) for what in ("ready", "open", "turn")}
        has_hours = node.closed or self.shift_pools
        row["at_closing"] = getattr(g, node.at_closing.upper()) if has_hours else g.FINISH
        row["hands_over"] = node.at_closing == "pause" and bool(self.shift_pools)
        row["onward"], row["onward_end"] = rows.list(
            whole.layout.places[name] for pair in self._onward() for name in pair
        )
        row["has_units"] = not whole.lenders.isdisjoint(node.inputs)
        has_carriers = not self.cargo.carries.keys().isdisjoint(self.flows)
        row["is_simple"] = not (
            self.chooses or has_carriers or node.arcs or node.set or node.duration.formula
        )
        if node.timetable and node.timetable.lapse is not None:
            row["lapse"] = node.timetable.lapse
        return row

    def _trials(self) -> Iterator[Row]:
        latest: dict[str, int] = {}
        for at, trial in enumerate(self.search.trials, len(self.whole.rows["trials"])):
            row = {"link": self.at["inputs", trial.place], "previous": latest.get(trial.place, -1)}
            latest[trial.place] = at
            yield row | trial._asdict()

    def _onward(self) -> Iterator[tuple[str, str]]:
        """Each pool with failures, and the outputs that its units may stay in, best first."""
        places = self.whole.net.places
        for pool, way in self.whole.ways_back.items():
            kinds = {name: places[name].holds for name in sorted(way & self.node.outputs.keys())}
            liked = [places[pool].holds or "", *self.cargo.carries]
            ranks = {
                name: (liked.index(kind) if kind in liked else len(liked), not kind)
                for name, kind in kinds.items()
            }
            yield from ((pool, name) for name in sorted(ranks, key=ranks.__getitem__))

    def _slot(self) -> int:
        self.slots += 1
        return self.slots - 1

    def _link(self, side: str, name: str, arc: Arc) -> Row:
        whole, add = self.whole, self.whole.programs.add
        kind = whole.net.places[name].holds
        row: Row = {"side": _SIDES[side], "place": whole.layout.places[name], "weight": arc.nominal}
        row |= {
            "amount": arc.nominal,
            "kind": whole.layout.kinds.get(kind, -1),
            "by": -1,
            "slot": -1,
        }
        row |= {
            "twin": self.at.get(("inputs", name), -1),
            "is_checked": self._is_checked(side, name, arc),
        }
        moves = side in ("inputs", "outputs")
        is_promised = whole.net.places[name].capacity is not None
        is_promised |= name in whole.shift_pools["avoid"]
        row["is_noticed"] = side == "inputs" or (moves and is_promised)
        if moves and not arc.is_fixed:
            row["slot"] = self._slot()
        if isinstance(arc.weight, Formula):
            row["formula"] = add(arc.weight)
            row["phase"] = (
                g.COUNTED if not (kind and moves) else g.TAKEN if side == "inputs" else g.GIVEN
            )
        if side != "inputs":
            return row
        if arc.is_batch:
            row |= {"phase": g.BATCH, "is_batch": True}
        row |= whole.figures.link(arc)
        row |= {"has_shifts": name in self.shift_pools, "brings_units": name in self.stopovers}
        row |= {"depth": self.search.depths.get(name, 0), "is_joint": name in self.search.joint}
        row |= {"picks": name in self.picking, "filter": whole.programs.all_of(self.filters[name])}
        return row | ({"by": whole.vocabulary.column(arc.by)} if arc.by else {})

    def _flow(self, kind: str) -> Row:
        node, cargo, flow, layout = self.node, self.cargo, self.flows[kind], self.whole.layout
        row: Row = {"kind": layout.kinds[kind], "cargo": -1, "loads": -1, "slot": self._slot()}
        for side in ("inputs", "outputs"):
            if names := getattr(flow, side):
                row[side], row[f"{side}_end"] = (
                    self.at[side, names[0]],
                    self.at[side, names[-1]] + 1,
                )
        row |= layout.clock_lists(self.whole.rows, node.name, kind)
        described = cargo.described(node)
        if kind in cargo.carries:
            load = self.flows[cargo.carries[kind]]
            row |= {"cargo": self.flow_at[cargo.carries[kind]], "kept": load.rides.get(kind, 0)}
            row |= {
                "taken": sum(node.inputs[name] for name in flow.inputs),
                "made": load.fills.get(kind, 0),
            }
            return row | {
                "draws": cargo.draws(node, kind),
                "reloads": node.reloads == kind,
                "is_described": described == kind,
            }
        if flow.has_supply and flow.fills:
            row["loads"] = self.flow_at[min(flow.fills)]
        row["is_described"] = bool(
            node.timetable and not described and node.timetable.kind in (kind, None)
        )
        return row | {
            "is_strict": is_strict(cargo, node, kind),
            "may_end": may_end(node, kind, flow),
        }

    @property
    def reach(self) -> tuple[int, int]:
        """A firing moves at most the first number, and the second times the largest batch."""
        places, fixed, factor = self.whole.net.places, 0, 0
        for side, name, arc in self.arcs:
            if side in ("inputs", "outputs") and (kind := places[name].holds):
                fixed += arc.nominal
                factor += arc.nominal if kind in self.cargo.carries else not arc.is_fixed
        return fixed, factor
