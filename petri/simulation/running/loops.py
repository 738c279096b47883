"""Telling a run that will never get on from one that is merely long.

The same test serves for an instant that does not end and for a run without ``until`` that does not
stop. Over windows of doubling length it asks whether the transitions that fired are using
something up. If they are, the run goes on, however long it takes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from petri._support.errors import InputError, LimitError
from petri.model.net import Net
from petri.simulation.kernel.state import Array, State
from petri.simulation.layout import conditions
from petri.simulation.layout.arrays import Layout
from petri.simulation.layout.conditions import Gauge
from petri.simulation.wording import listed, moment

#: The work that a loop may do without using anything up; more if a draw could still end it.
PATIENCE = 2**22
PATIENCE_WITH_AN_EXIT = 2**26
#: The most work in one instant, even if it would end some day.
LONGEST_INSTANT = 2**30

_FIRST_LOOK = 2**18
_FEWEST_FIRINGS = 1000

Effects = Mapping[str, Mapping[Gauge, int]]


@dataclass(frozen=True)
class _Snapshot:
    began: int
    work: int
    started: Array
    ended: Array
    counters: Array


class LoopWatch:
    """Looks at a paused run now and then, and raises if it is going round in circles."""

    def __init__(self, net: Net, layout: Layout, endless: bool) -> None:
        self.net, self.layout = net, layout
        self.periods = ("instant", "replication") if endless else ("instant",)
        self.snapshots: dict[str, _Snapshot] = {}

    def inspect(self, s: State, last_chance: bool = False) -> None:
        """Judge the window since the last look, if it is long enough or memory has run out."""
        run = s.run[0]
        for period in self.periods:
            began = int(run[f"{period}_began"])
            work = int(run["work"]) - began
            before = self.snapshots.get(period)
            if before is not None and before.began == began:
                patience = PATIENCE if period == "instant" else 4 * PATIENCE
                if work < max(2 * before.work, patience) and not last_chance:
                    continue
                self._judge(s, period, before, PATIENCE_WITH_AN_EXIT if last_chance else work)
            if work >= _FIRST_LOOK:
                counts = s.transitions["started"], s.transitions["ended"], s.counters["value"]
                self.snapshots[period] = _Snapshot(began, work, *map(np.copy, counts))

    def _judge(self, s: State, period: str, before: _Snapshot, work: int) -> None:
        started = s.transitions["started"] - before.started
        ended = s.transitions["ended"] - before.ended
        effects = {}
        for name, index in self.layout.transitions.items():
            if started[index]:
                effects[name] = self._effect(name, period, ended[index] > 0)
        values = s.counters["value"]
        drains = (before.counters - values).max(initial=0) > max(started.sum() / 1000, 1000)
        when = moment(self.net, s.run[0]["now"])
        if started.sum() < _FEWEST_FIRINGS or drains or not _can_repeat(effects):
            if period == "instant" and work >= LONGEST_INSTANT:
                raise LimitError(
                    f"{listed(effects)} fired more than {LONGEST_INSTANT:,} times at {when}, "
                    "while no time passed. Give one of them a duration."
                )
        elif period == "replication":
            raise InputError(
                f"the net does not stop by itself: {listed(_core(effects))} still fired after "
                f"{when}. Say how long to run it with --until."
            )
        elif work >= PATIENCE_WITH_AN_EXIT or not self._has_exit(effects, values):
            loop = _core(effects)
            route = " -> ".join(f'"{name}"' for name in [*loop, loop[0]])
            raise InputError(
                f"a loop lets no time pass: {route} fires without end at {when}. "
                "Give one of its transitions a duration, or something that it uses up.",
                self.net.transitions[loop[0]].origin,
            )

    def _effect(self, name: str, period: str, has_ended: bool) -> dict[Gauge, int]:
        transition = self.net.transitions[name]
        effect, end = conditions.effects(transition, self.layout.gauges)
        timetable = transition.timetable
        is_finite = timetable is not None and timetable.every is None
        if (timetable is not None or transition.rate) and (period == "instant" or is_finite):
            effect[Gauge("slot", name)] = -1
        return conditions.combined(effect, end) if has_ended or period != "instant" else effect

    def _has_exit(self, effects: Effects, values: Array) -> bool:
        """Whether a transition outside the loop might yet take what the loop needs."""
        layout, transitions = self.layout, self.net.transitions
        moving = {gauge for effect in effects.values() for gauge in effect}
        needed = {gauge for name in effects for gauge in layout.needs[name]}
        lowest = min(transitions[name].priority for name in effects)
        for name, needs in layout.needs.items():
            if name in effects or transitions[name].priority < lowest:
                continue
            ready = all(g in moving or values[layout.gauges[g]] >= n for g, n in needs.items())
            effect = self._effect(name, "instant", transitions[name].duration.is_zero)
            if ready and any(n < 0 and gauge in needed for gauge, n in effect.items()):
                return True
        return False


def _can_repeat(effects: Effects) -> bool:
    """Whether some mix of all these transitions lowers no counter."""
    import highspy

    rows = defaultdict(list)
    for column, effect in enumerate(effects.values()):
        for gauge, amount in effect.items():
            rows[gauge].append((column, amount))
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    program.addVars(len(effects), np.ones(len(effects)), np.full(len(effects), highspy.kHighsInf))
    for row in rows.values():
        columns, amounts = zip(*row, strict=True)
        program.addRow(0, highspy.kHighsInf, len(row), np.array(columns), np.array(amounts, float))
    program.run()
    return bool(program.getModelStatus() != highspy.HighsModelStatus.kInfeasible)


def _core(effects: Effects) -> Sequence[str]:
    """One cycle of transitions that feed each other, found by walking against the flow."""
    feeder = {
        g: name for name in reversed(list(effects)) for g, n in effects[name].items() if n > 0
    }
    walked: dict[str, int] = {}
    name = next(iter(effects))
    while name not in walked:
        walked[name] = len(walked)
        wants = sorted((g for g, n in effects[name].items() if n < 0 and g in feeder), reverse=True)
        name = feeder[wants[0]] if wants else name
    return [name, *reversed(list(walked)[walked[name] + 1 :])]
