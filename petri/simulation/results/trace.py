"""The record of one replication: every firing, and the tokens that it carried."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from petri.model.results import Table
from petri.simulation.kernel.state import Array
from petri.simulation.layout.arrays import Layout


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


class Trace:
    """A sequence of `Firing` in order of starting, over the whole run with its warm-up.

    The same is in two arrays of records. A firing's id is its row in ``firings``, whose fields are
    ``transition`` (an index into ``transition_names``), ``start``, ``end``, ``slot`` (into
    ``slot_names``), and ``start_order`` and ``end_order``, which number all events of the run; the
    latter is -1 if unfinished. ``tokens`` is sorted by ``firing`` and also has ``kind`` (into
    ``kind_names``), ``number``, ``record`` (into ``attributes``) and ``source`` (into
    ``place_names``; -1 for a token that the firing made as it ended).
    """

    def __init__(self, layout: Layout, firings: Array, tokens: Array) -> None:
        self.firings = firings
        self.tokens = tokens[np.argsort(tokens["firing"], kind="stable")]
        self.transition_names, self.place_names = tuple(layout.transitions), tuple(layout.places)
        self.kind_names, self.slot_names = tuple(layout.kinds), tuple(layout.slot_names)
        self.attributes = tuple(layout.records)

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
            for _, number, kind, record, source in self.tokens.tolist()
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
