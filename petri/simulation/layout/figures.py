"""The fields that depend on a net's figures, which are all that differs in a variant's layout."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from petri.model.net import MINUTES, Net
from petri.model.nodes import Place, Transition
from petri.model.time import calendars
from petri.model.time.calendars import Calendar
from petri.model.trains.arcs import Arc
from petri.model.trains.kinds import Kind
from petri.model.validation import MOST_TOKENS
from petri.simulation.layout.programs import Programs, Vocabulary
from petri.simulation.layout.rounds import Turns, followed_period
from petri.simulation.layout.rows import Row, Rows

#: A run has stopped after so many rounds of failure and repair in which nothing has started.
_ROUNDS_OF_REPAIR = 20


class Figures:
    """Each method adds the programs and calendars of one node, and returns the fields for them."""

    def __init__(
        self, net: Net, rows: Rows, kinds: Mapping[str, int], words: Vocabulary, turns: Turns
    ) -> None:
        self.net, self.rows, self.words, self.turns = net, rows, words, turns
        self.programs, self.unit = Programs(rows, kinds, words), MINUTES[net.time_unit or "min"]
        self._tables: dict[Calendar, tuple[int, int]] = {}

    def link(self, arc: Arc) -> Row:
        """For an input."""
        add, row = self.programs.add, Row()
        if arc.is_batch:
            row = {"least": add(arc.min), "most": add(MOST_TOKENS if arc.max is None else arc.max)}
        row |= {key: add(getattr(arc, key)) for key in ("timeout", "after", "due")}
        return row | {"order": add(arc.due if arc.order is None else arc.order)}

    def step(self, node: Transition) -> Row:
        """For a transition."""
        start, is_constant = self.net.start, not (node.duration.terms or node.duration.formula)
        row: Row = {"duration": 0 if is_constant else self.programs.add(node.duration)}
        if node.closed:
            closed = calendars.closure_calendar(node.closed, start, self.unit)
            row["closure"] = self._calendar(("closure", node.name), closed)
        if node.rate:
            rate = calendars.rate_calendar(node.rate, start, self.unit)
            row["rate"] = self._calendar(("rate", node.name), rate, self.unit / 60)
        if (times := node.timetable) and times.every and times.slots and times.lapse is not None:
            self.turns["timetable", node.name] = times.every, times.slots[-1].time + times.lapse
        return row

    def store(self, place: Place) -> Row:
        """For a place."""
        row: Row = {}
        if place.shifts:
            shifts = calendars.shift_calendar(place.shifts, self.net.start, self.unit)
            row["calendar"] = self._calendar(("shifts", place.name), shifts)
        if failures := place.failures:
            row["between"] = self.programs.add(failures.between)
            row["repair"] = self.programs.add(failures.repair)
        return row

    def common_wait(self, place: str, relays: Iterable[str]) -> Row:
        """For a place, given its watchers if they all relay from it."""
        waits = {self.net.transitions[name].arc("inputs", place).after for name in relays}
        return {"common_wait": waits.pop() if len(waits) == 1 else math.inf}

    def sort(self, kind: Kind) -> Row:
        """For a kind."""
        rows, words = self.rows, self.words
        row: Row = {"size": rows.choice(kind.size) if kind.size else 0}
        draws = (
            {
                "column": words.column(key),
                "program": rows.choice({words.number(v): n for v, n in shares.items()}),
            }
            for key, shares in sorted(kind.attributes.items())
            if shares
        )
        row["draws"], row["draws_end"] = rows.extend("assignments", draws)
        return row

    def scene(self) -> Row:
        """For the whole net, once all its nodes are there."""
        cycle = followed_period(self.turns)
        failing = (place.failures for place in self.net.places.values() if place.failures)
        mending = max((item.between.mean + item.repair.mean for item in failing), default=0.0)
        settled = max([0.0, *(time for _, time in self.turns.values())])
        return {"settled": settled, "cycle": cycle, "patience": cycle + _ROUNDS_OF_REPAIR * mending}

    def _calendar(self, owner: tuple[str, str], calendar: Calendar, scale: float = 1.0) -> int:
        if scale != 1:
            levels = tuple(level * scale for level in calendar.levels)
            calendar = Calendar(calendar.times, levels, calendar.loop, calendar.every)
        if calendar not in self._tables:
            steps = zip(calendar.times, calendar.levels, strict=True)
            self._tables[calendar] = self.rows.table(steps)
        (first, end), every = self._tables[calendar], calendar.every or 0
        self.turns[owner] = every, calendar.times[calendar.loop if every else -1]
        row = {"first": first, "loop": first + calendar.loop, "end": end, "every": every}
        return self.rows.extend("calendars", [row])[0]
