"""Driving the kernel through a range of replications, in one thread."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from petri._support.errors import LimitError
from petri.model.net import Net
from petri.simulation.kernel import state
from petri.simulation.kernel.engine import UNBEGUN, advance_general, advance_plain
from petri.simulation.kernel.general import state as general
from petri.simulation.kernel.state import Array, State
from petri.simulation.layout.arrays import layout_of
from petri.simulation.layout.conditions import stream_key
from petri.simulation.layout.rounds import is_followed_in_full
from petri.simulation.options import Options
from petri.simulation.running.faults import fault
from petri.simulation.running.loops import LoopWatch
from petri.simulation.samples import Logs, Samples

#: The work between two returns to Python: some hundredths of a second.
SLICE = 2**19
#: The most tokens with identity, clocks and firings under way at one time: about 1.6 GB.
MOST_CELLS = 2**25
#: The most rows in each of a trace's two tables.
MOST_LOGGED = 2**26
#: The general kernel's arrays that have a row for each row of another.
_ALONGSIDE = {"cells": ("traits", "values", "staged", "tried"), "cargo_log": ("value_log",)}
_LINE = 64


def _zeros(shape: tuple[int, ...], kind: np.dtype[Any]) -> Array:
    """An array that begins with a line of the processor's cache, so that few records span two."""
    memory = np.zeros(math.prod(shape) * kind.itemsize + _LINE, np.uint8)
    return np.ndarray(shape, kind, memory.data, -memory.ctypes.data % _LINE)


def _copied(array: Array, size: int | None = None) -> Array:
    """A copy, perhaps longer. Copying records as bytes is far quicker than field by field."""
    copy = _zeros((len(array) if size is None else size, *array.shape[1:]), array.dtype)
    if array.size:
        copy[: len(array)].view(np.uint8)[...] = array.view(np.uint8)
    return copy


class Runner:
    """Replications of one net under way. ``traced`` names the transitions to log in the first."""

    def __init__(
        self, net: Net, options: Options, replications: range, traced: Collection[str] | None = None
    ) -> None:
        self.net, self.options, self.is_traced = net, options, traced is not None
        self.layout = layout = layout_of(net)
        if layout.cell_margin > MOST_CELLS // 2:
            raise LimitError(
                f"up to {layout.cell_margin:,} tokens that keep their identity are there at the "
                'start or move in one firing, which is past the limit of memory. Remove "holds" '
                "from the places that only count."
            )
        count, standing = len(replications), len(layout.places) + len(layout.transitions)
        cells = 1024 + standing + layout.cell_margin
        extras, units = cells * layout.is_general, len(layout.arrays["units"])
        self.state = State(
            run=np.zeros(1, state.RUN),
            sums=np.empty(layout.sums, state.SUM),
            enabled=np.empty(len(layout.transitions) + 1, np.uint32),
            bins=np.zeros((len(layout.measures), state.BINS), state.BIN),
            cells=_zeros((cells,), state.CELL),
            agenda=np.empty(256 + 4 * standing + units, state.ENTRY),
            run_samples=np.zeros(count, state.RUN_SAMPLE),
            place_samples=np.zeros((count, len(layout.places)), state.PLACE_SAMPLE),
            transition_samples=np.zeros((count, len(layout.transitions)), state.TRANSITION_SAMPLE),
            dwell_samples=np.zeros((count, len(layout.measures)), state.DWELL_SAMPLE),
            log=np.empty(1, state.LOGGED_FIRING),
            cargo_log=np.empty(0, state.LOGGED_TOKEN),
            readings=np.empty(0, state.READING),
            traits=_zeros((extras,), general.TRAITS),
            values=_zeros((extras, layout.width), np.dtype(float)),
            staged=np.empty((extras, len(layout.vocabulary.columns))),
            stack=np.zeros(layout.depth),
            tried=np.empty(extras),
            dirty=np.zeros(len(layout.transitions), np.int64),
            flow_samples=np.zeros((count, len(layout.flows)), general.FLOW_SAMPLE),
            notes=np.empty(0, general.NOTE),
            value_log=np.empty((0, layout.arrays["record_values"].shape[1])),
            **{name: _copied(array) for name, array in layout.arrays.items()},
        )
        self.run: Any = self.state.run[0]
        self.run["until"] = math.inf if options.until is None else options.until
        self.run["warmup"], self.run["seed"] = options.warmup, stream_key(str(options.seed))
        self.run["first_replication"], self.run["stage"] = replications.start, UNBEGUN
        self.run["cell_margin"] = layout.cell_margin
        self.run["agenda_margin"] = 4 + len(layout.transitions) * layout.is_general
        self.run["reading_margin"] = len(layout.measures) * state.BINS
        self.advance = advance_general if layout.is_general else advance_plain
        if options.until is not None and not is_followed_in_full(layout.turns):
            # Its horizon ends this run, so it need not guess that it has stopped.
            self.state.scene["patience"] = math.inf
        if traced:
            self.run["note_margin"] = layout.note_margin
            self.run["cargo_margin"] = layout.cargo_margin
            self.state.transitions["is_traced"][[layout.transitions[name] for name in traced]] = 1
        self.watch = LoopWatch(net, layout, endless=options.until is None)

    @property
    def finished(self) -> int:
        """The number of replications that are complete."""
        return int(self.run["replication"])

    @property
    def progress(self) -> float:
        """The same, with the share that is done of the one under way."""
        under_way = self.run["stage"] != UNBEGUN and self.options.until
        return self.finished + (float(self.run["now"] / self.run["until"]) if under_way else 0.0)

    def work(self, amount: int = SLICE) -> bool:
        """Do up to so much more work, and say whether all is done."""
        self.run["pause_at"] = self.run["work"] + min(amount, self.watch.stride)
        while (status := self.advance(self.state)) == state.NEEDS_ROOM:
            self._make_room()
        if self.layout.is_general and self.state.scene[0]["fault"]:
            raise fault(self.net, self.layout, self.state)
        if status == state.OVERFLOWED:
            name = list(self.layout.places)[self.state.places["arrived"][:-1].argmax()]
            raise LimitError(f'place "{name}" has had more than {state.TOO_MANY:.1e} tokens.')
        if status == state.PAUSED:
            self.watch.inspect(self.state)
        return status == state.DONE

    def _make_room(self) -> None:
        run = self.run
        wanted = {
            "cells": (run["fresh"] + run["cell_margin"], MOST_CELLS),
            "agenda": (run["agenda_size"] + run["agenda_margin"], MOST_CELLS),
            "log": (run["logged"] + 1, MOST_LOGGED),
            "cargo_log": (run["logged_cargo"] + run["cargo_margin"], MOST_LOGGED),
            "notes": (run["noted"] + run["note_margin"] + 2 * run["agenda_size"], MOST_LOGGED),
            "readings": (run["read"] + run["reading_margin"], MOST_LOGGED),
        }
        for name, (size, limit) in wanted.items():
            array = getattr(self.state, name)
            if size > limit:
                self.watch.inspect(self.state, last_chance=True)
                raise LimitError(self._excess(name))
            if size > len(array):
                length = min(2 * int(size) + 1024, limit)
                names = (name, *_ALONGSIDE.get(name, ())) if self.layout.is_general else (name,)
                larger = {other: _copied(getattr(self.state, other), length) for other in names}
                self.state = self.state._replace(**larger)

    def _excess(self, array: str) -> str:
        when = f"at time {self.run['now']:g}"
        if array == "readings":
            return "the histograms of so many replications would not fit in memory; ask for fewer."
        if array.endswith(("log", "notes")):
            return f"the trace passed the limit of {MOST_LOGGED:,} rows {when}. Shorten the run."
        places, agenda = self.state.places, self.state.agenda[: self.run["agenda_size"]]
        cargo = self.state.stores["cargo"] if self.layout.is_general else 0
        held = (
            (places["tokens"] - places["unborn"] + cargo)
            * (places["kind"] >= 0)
            * (1 - places["is_sink"])
        )
        firings = self.state.cells["transition"][agenda["cell"][agenda["is_alarm"] == 0]]
        busy = np.bincount(firings, minlength=1)
        if held.max() > busy.max() * max(self.layout.cargo_margin, 1):
            name = list(self.layout.places)[held.argmax()]
            cause = f'place "{name}" holds {held.max():,} tokens. Limit it, or shorten the run'
        else:
            name = list(self.layout.transitions)[busy.argmax()]
            cause = f'transition "{name}" has {busy.max():,} firings under way. Give it "servers"'
        return f"the run reached its limit of memory {when}: {cause}."

    def samples(self) -> Samples:
        """What the complete replications have left."""
        s, done = self.state, self.finished
        tokens = slice(self.run["logged_cargo"])
        logs = Logs(
            s.log[: self.run["logged"]],
            s.cargo_log[tokens],
            s.notes[: self.run["noted"]],
            s.value_log[tokens],
        )
        return Samples(
            s.run_samples[:done],
            s.place_samples[:done],
            s.transition_samples[:done],
            s.dwell_samples[:done],
            s.flow_samples[:done],
            _copied(s.readings[: self.run["read"]]),
            logs if self.is_traced else None,
        )
