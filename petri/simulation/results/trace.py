"""The record of one replication: every firing, and the tokens that it carried."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from petri.model.nodes import Transition
from petri.model.results import Table
from petri.simulation.kernel.general import state as general
from petri.simulation.kernel.state import Array
from petri.simulation.layout.arrays import Layout
from petri.simulation.samples import Logs


class Token(NamedTuple):
    """A token in a firing. Kind and number identify it; no ``source`` place means newly made."""

    kind: str
    number: int
    attributes: Mapping[str, str]
    source: str | None

    @property
    def id(self) -> str:
        """The number that a timetable gave it, or else ours."""
        return self.attributes.get("id") or f"{self.kind}-{self.number}"


class Firing(NamedTuple):
    """One firing. If it has not ``finished`` when the run ends, ``end`` is when it would."""

    id: int
    transition: str
    start: float
    end: float
    finished: bool
    slot: str | None
    tokens: tuple[Token, ...]


class Pause(NamedTuple):
    """A firing stood still: for a repair or shift in ``pool``, or if that is `None` a closure."""

    firing: int
    start: float
    end: float
    pool: str | None


class Repair(NamedTuple):
    """A pool's unit, counted from 0, was out of order."""

    pool: str
    unit: int
    start: float
    end: float


class Trace:
    """A sequence of `Firing` in order of starting, over the whole run with its warm-up.

    The same is in two arrays of records. A firing's id is its row in ``firings``, whose fields are
    ``transition`` (an index into ``transition_names``), ``start``, ``end``, ``slot`` (into
    ``slot_names``), and ``start_order`` and ``end_order``, which number all events of the run; the
    latter is -1 if unfinished. ``tokens`` is sorted by ``firing`` and also has ``kind`` (into
    ``kind_names``), ``number``, ``record`` (into ``attributes``) and ``source`` (into
    ``place_names``; -1 for a token that the firing made as it ended).

    With trains or calendars, ``tokens`` also has the ``target`` place (-1 if it is used up), a
    carrier's ``size``, and for cargo the rows of the carriers that it ``came_in`` and ``left_in``
    (or -1). Cargo has its carrier's places. Attributes are as the firing leaves them.
    """

    def __init__(self, layout: Layout, logs: Logs) -> None:
        self.firings, self.notes = logs.firings, logs.notes
        self.tokens = logs.tokens[np.argsort(logs.tokens["firing"], kind="stable")]
        self.transition_names, self.place_names = tuple(layout.transitions), tuple(layout.places)
        self.kind_names, self.slot_names = tuple(layout.kinds), tuple(layout.slot_names)
        self.attributes = tuple(layout.records)
        if layout.is_general:
            self.tokens["target"][self.tokens["target"] == len(layout.places)] = -1
            self._add_values(layout, logs.values)

    def _add_values(self, layout: Layout, values: Array) -> None:
        """Give a record of its own to each mix of listed, drawn and set attributes.

        The rows of ``values`` are those of ``tokens``, as a general log is in order already.
        """
        is_carrier = layout.arrays["sorts"]["carries"][self.tokens["kind"]] >= 0
        sizes = np.where(is_carrier, self.tokens["size"], math.nan)
        columns, mixes = [self.tokens["record"], sizes, *values[:, 1:].T], self.tokens["record"]
        for column in columns[1:]:
            levels = np.unique(column)
            if len(levels) > 1:
                mixes = mixes.astype(np.int64) * len(levels) + np.searchsorted(levels, column)
                mixes = np.searchsorted(np.unique(mixes), mixes)
        is_used = np.bincount(mixes) > 0
        samples = np.zeros(len(is_used), np.int32)
        samples[mixes] = np.arange(len(mixes), dtype=np.int32)
        table = np.column_stack([column[samples[is_used]] for column in columns])
        self.tokens["record"] = np.cumsum(is_used, dtype=np.int32)[mixes] - 1
        names, text = ["size", *list(layout.vocabulary.columns)[1:]], cache(layout.vocabulary.text)

        def attributes(record: float, *numbers: float) -> dict[str, str]:
            found = dict(layout.records[int(record)])
            for name, number in zip(names, numbers, strict=True):
                if number < math.inf:
                    found[name] = text(number)
                elif name != "size":  # `set` can take a listed value away
                    found.pop(name, None)
            return found

        self.attributes = tuple(attributes(*row) for row in table.tolist())

    @cached_property
    def pauses(self) -> list[Pause]:
        """Every time that a firing stood still. One that outlasts the run ends at inf."""
        spans = self._spans(general.PAUSED, general.RESUMED, by_place=False)
        return [
            Pause(row, a, b, self.place_names[at] if at >= 0 else None) for row, at, a, b in spans
        ]

    @cached_property
    def _unstaffed(self) -> list[Pause]:
        """The times within those in which a firing waited for units to be on duty."""
        spans = self._spans(general.UNSTAFFED, general.STAFFED, by_place=False)
        return [Pause(row, a, b, self.place_names[at]) for row, at, a, b in spans]

    @cached_property
    def _reliefs(self) -> list[tuple[float, int, str, int, bool]]:
        """When a firing changed a unit that can fail: the pool, the unit, and whether it joined."""
        return [
            (time, row, self.place_names[at], unit, what == general.JOINED)
            for time, what, row, at, unit in self.notes.tolist()
            if what in (general.LEFT, general.JOINED)
        ]

    @cached_property
    def repairs(self) -> list[Repair]:
        """Every time that a unit was out of order."""
        spans = self._spans(general.FAILED, general.REPAIRED, by_place=True)
        return [Repair(self.place_names[at], unit, a, b) for unit, at, a, b in spans]

    def _spans(self, opens: int, closes: int, by_place: bool) -> list[list[Any]]:
        spans: list[list[Any]] = []
        current: dict[tuple[int, int], list[Any]] = {}
        for time, what, subject, place, _ in self.notes.tolist():
            if what == opens:
                spans.append(
                    current.setdefault(
                        (subject, place * by_place), [subject, place, time, math.inf]
                    )
                )
            elif what == closes:
                current.pop((subject, place * by_place))[-1] = time
        return spans

    @cached_property
    def _noted(self) -> dict[tuple[int, int], list[tuple[str, int]]]:
        found: dict[tuple[int, int], list[tuple[str, int]]] = {}
        for _, what, subject, place, amount in self.notes.tolist():
            found.setdefault((what, subject), []).append((self.place_names[place], amount))
        return found

    def weights(self, firing: Firing, node: Transition) -> tuple[dict[str, int], dict[str, int]]:
        """How many tokens a firing of this transition took from each place, and gives to each."""
        taken, given = (
            dict(self._noted.get((what, firing.id), ())) for what in (general.TOOK, general.GAVE)
        )
        return {**node.inputs, **taken}, {**node.outputs, **given}

    def units(self, firing: Firing) -> tuple[list[tuple[str, int]], ...]:
        """The units of pools with failures that a firing took, and those that it gave back."""
        return tuple(
            self._noted.get((what, firing.id), [])
            for what in (general.TOOK_UNIT, general.GAVE_UNIT)
        )

    def __len__(self) -> int:
        return len(self.firings)

    def __iter__(self) -> Iterator[Firing]:
        return iter(self.records)

    def __getitem__(self, index: Any) -> Any:
        return self.records[index]

    @cached_property
    def records(self) -> list[Firing]:
        """The firings as plain records."""
        sources = (*self.place_names, None)
        tokens = [
            Token(self.kind_names[kind], number, self.attributes[record], sources[source])
            for _, number, kind, record, source, *_ in self.tokens.tolist()
        ]
        cuts = np.searchsorted(self.tokens["firing"], np.arange(len(self) + 1)).tolist()
        names, slots = self.transition_names, self.slot_names
        return [
            Firing(
                n,
                names[at],
                start,
                end,
                order >= 0,
                slots[slot],
                tuple(tokens[cuts[n] : cuts[n + 1]]),
            )
            for n, (start, end, at, slot, _, order) in enumerate(self.firings.tolist())
        ]

    def events(self) -> Iterator[tuple[float, str, Firing]]:
        """Each ``(time, "start" or "end", firing)`` in the exact order in which it happened."""
        orders = np.column_stack([self.firings["start_order"], self.firings["end_order"]]).ravel()
        for position in np.argsort(orders)[(orders < 0).sum() :].tolist():
            firing = self.records[position // 2]
            yield (firing.end, "end", firing) if position % 2 else (firing.start, "start", firing)

    def table(self) -> Table:
        """A row for each token of each firing, and one for a firing that carried none."""
        keys = sorted({key for record in self.attributes for key in record} - {"id"})
        columns = ["firing", "transition", "start", "end", "finished", "slot", "kind", "token"]
        columns += [f"token_{key}" if key in columns else key for key in keys]
        rows = []
        for firing in self:
            cargo = [(t.kind, t.id, *map(t.attributes.get, keys)) for t in firing.tokens]
            rows += [firing[:6] + cells for cells in cargo or [(None,) * (2 + len(keys))]]
        return Table("trace", "Trace", columns, rows)
