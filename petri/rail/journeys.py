"""Single trains and wagons, from the arrays of a replication's trace."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from petri.model.nodes import Transition
from petri.rail import schema
from petri.rail.roles import Roles
from petri.simulation.kernel.state import Array
from petri.simulation.results.trace import Trace

#: The milestones that a transition's tag can name.
MILESTONES = ("arrived", "sorted", "formed", "departed", "delivered", "returned")
#: For a milestone that a group passes together: the column that names it, and the name's letter.
_GROUPS = {"arrived": ("arrival_train", "A"), "delivered": ("delivery", "D")}
_GROUPS |= {"returned": ("return_train", "R"), "departed": ("departure_train", "")}


def is_transfer(transition: Transition) -> bool:
    """Whether each firing is the run of one transfer train."""
    return transition.tags.get("train") == "transfer"


def is_milestone(milestone: str, transition: Transition) -> bool:
    """Whether wagons reach a milestone as a firing ends."""
    return transition.tags.get("milestone") == milestone


def _names(tag: str, transition: Transition) -> bool:
    return transition.tags.get("milestone") in MILESTONES and tag in transition.tags


def _of_kinds(trace: Trace, kinds: Any) -> Array:
    """Which rows of the trace's tokens are of these kinds."""
    return np.array([name in kinds for name in trace.kind_names], bool)[trace.tokens["kind"]]


def _earliest(numbers: Array) -> Array:
    """Where each of some small whole numbers first stands, in their order."""
    first = np.full(numbers.max(initial=0) + 1, len(numbers))
    np.minimum.at(first, numbers, np.arange(len(numbers)))
    return first[first < len(numbers)]


def sizes_of(roles: Roles, trace: Trace) -> Array:
    """The wagons that each firing took."""
    if roles.counted:
        taken = _of_kinds(trace, [roles.counted]) & (trace.tokens["source"] >= 0)
        return np.bincount(trace.tokens["firing"][taken], minlength=len(trace))
    weights = (trace.weights(f, roles.net.transitions[f.transition])[0] for f in trace)
    return np.array([sum(w[p] for p in w if p in roles.wagon_places) for w in weights], int)


class Journeys:
    """The finished firings of a trace, with times in minutes. ``unit`` is the net's, in minutes.

    A *passage* is one wagon in one such firing. They are in order of ending. A wagon that
    only stands in its train while others are coupled on has none.
    """

    def __init__(self, roles: Roles, trace: Trace, unit: float) -> None:
        self.roles, self.trace, self.unit = roles, trace, unit
        self.nodes = [roles.net.transitions[name] for name in trace.transition_names]
        finished = np.flatnonzero(trace.firings["end_order"] >= 0)
        self.firings = finished[np.argsort(trace.firings["end"][finished], kind="stable")]

    @cached_property
    def passages(self) -> Array:
        """For each, the ``firing``, the ``wagon`` counted from 0, its ``record`` and ``source``."""
        tokens, rank = self.trace.tokens, np.full(len(self.trace), -1)
        rank[self.firings] = np.arange(len(self.firings))
        ranks = rank[tokens["firing"]]
        is_instant = np.array([node.duration.is_zero for node in self.nodes], bool)
        stays = is_instant[self.trace.firings["transition"]][tokens["firing"]]
        stays &= (tokens["came_in"] >= 0) & (tokens["target"] == tokens["source"])
        rows = np.flatnonzero(_of_kinds(self.trace, [self.roles.counted]) & (ranks >= 0) & ~stays)
        rows = rows[np.argsort(ranks[rows], kind="stable")]
        names = ("firing", "record", "source", "number")
        found = np.empty(len(rows), [(name, np.int32) for name in (*names, "wagon")])
        for name in names:
            found[name] = tokens[name][rows]
        found["wagon"] = np.cumsum(np.bincount(found["number"]) > 0)[found["number"]] - 1
        return found

    def firings_where(self, test: Callable[[Transition], Any]) -> Array:
        """The firings of the transitions that pass a test, in order of ending."""
        passes = np.array([bool(test(node)) for node in self.nodes], bool)
        return self.firings[passes[self.trace.firings["transition"][self.firings]]]

    def first(self, test: Callable[[Transition], Any]) -> Array:
        """The first passage of each wagon through a transition that passes a test."""
        is_chosen = np.zeros(len(self.trace), bool)
        is_chosen[self.firings_where(test)] = True
        rows = np.flatnonzero(is_chosen[self.passages["firing"]])
        return self.passages[rows[_earliest(self.passages["wagon"][rows])]]

    @cached_property
    def _entries(self) -> Array:
        """The first passage of each wagon."""
        return self.passages[_earliest(self.passages["wagon"])]

    @cached_property
    def ids(self) -> list[tuple[str, int]]:
        """Each wagon's listed number or else ours, and which of its visits this is."""
        records, found, visits = self.trace.attributes, [], Counter[str]()
        for record, number in self._entries[["record", "number"]].tolist():
            name = records[record].get("id") or f"{self.roles.counted}-{number}"
            visits[name] += 1
            found.append((name, visits[name]))
        return found

    @cached_property
    def _carriers(self) -> dict[int, int]:
        """The record of the first train in each firing that has one."""
        rows = self.trace.tokens[_of_kinds(self.trace, self.roles.trains)][::-1]
        return dict(rows[["firing", "record"]].tolist())

    def _of_train(self, firing: int, attribute: str) -> str | None:
        record = self._carriers.get(firing)
        return None if record is None else self.trace.attributes[record].get(attribute)

    @cached_property
    def train_names(self) -> dict[int, str]:
        """The name of the transfer train in each firing that is the run of one."""
        runs = enumerate(self.firings_where(is_transfer).tolist(), 1)
        return {firing: self._of_train(firing, "id") or f"T{n}" for n, firing in runs}

    def transfer_trains(self) -> Iterator[schema.TransferTrain]:
        """A timetable that can drive the next station."""
        sizes = sizes_of(self.roles, self.trace) if self.train_names else np.zeros(0)
        for firing, name in self.train_names.items():
            row = self.trace.firings[firing]
            yield schema.TransferTrain(
                train=name,
                departed=float(row["start"]) * self.unit,
                time=float(row["end"]) * self.unit,
                wagons=int(sizes[firing]),
                flow=self.nodes[row["transition"]].tags.get("flow")
                or self._of_train(firing, "flow"),
            )

    def _group_names(self, milestone: str, letter: str) -> dict[int, str | None]:
        firings = self.firings_where(partial(is_milestone, milestone))
        slots, names = self.trace.firings["slot"][firings].tolist(), self.trace.slot_names
        return {
            firing: names[slot]
            or self._of_train(firing, "id")
            or (letter and f"{letter}{n}")
            or None
            for n, (firing, slot) in enumerate(zip(firings.tolist(), slots, strict=True), 1)
        }

    def columns(self) -> dict[str, list[Any]]:
        """When each wagon passed each milestone, and in which train, as in `schema.Wagon`."""
        firings, records = self.trace.firings, self.trace.attributes
        found: dict[str, list[Any]] = {c: [None] * len(self.ids) for c in schema.Wagon.model_fields}
        found["wagon"], found["visit"] = ([pair[n] for pair in self.ids] for n in (0, 1))

        def fill(column: str, passages: Array, values: Any) -> None:
            cells = found[column]
            for wagon, value in zip(passages["wagon"].tolist(), values, strict=True):
                if cells[wagon] is None:
                    cells[wagon] = value

        def fill_attributes(passages: Array, *names: str) -> None:
            for name in names:
                fill(name, passages, (records[r].get(name) for r in passages["record"].tolist()))

        for name in ("track", "flow"):
            met = self.first(partial(_names, name))
            steps = firings["transition"][met["firing"]].tolist()
            fill(name, met, (self.nodes[step].tags[name] for step in steps))
        fill_attributes(self._entries, "berth", "load")
        for milestone in MILESTONES:
            met = self.first(partial(is_milestone, milestone))
            fill(milestone, met, (firings["end"][met["firing"]] * self.unit).tolist())
            if milestone in _GROUPS:
                column, letter = _GROUPS[milestone]
                fill(
                    column,
                    met,
                    map(self._group_names(milestone, letter).get, met["firing"].tolist()),
                )
            if milestone in ("sorted", "formed"):
                fill_attributes(met, "track", "flow", "berth", "load")
        met = self.first(is_transfer)
        fill("transfer_train", met, map(self.train_names.get, met["firing"].tolist()))
        return found

    def wagons(self) -> list[dict[str, Any]]:
        """The same by rows, followed by the wagons on hand at the start that never moved."""
        columns = self.columns()
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        moved = set(columns["wagon"])
        for place in self.roles.wagon_places.values():
            for token in place.listed:
                for facts in (
                    token.cargo if place.holds in self.roles.trains else [token.attributes]
                ):
                    if facts.get("id") and facts["id"] not in moved:
                        known = {
                            name: facts.get(name) for name in ("berth", "load", "track", "flow")
                        }
                        rows.append(
                            dict.fromkeys(columns) | known | {"wagon": facts["id"], "visit": 1}
                        )
        return rows
