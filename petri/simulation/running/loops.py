"""Telling a run that will never get on from one that is merely long.

The same test serves for an instant that does not end and for a run without ``until`` that does not
stop. Over windows of doubling length it asks whether the transitions that fired are using
something up. If they are, the run goes on, however long it takes. For fixed weights that is worked
out from the arcs. For the others, it is read from the window's `trends`.

Whether a counter in an attribute or a rare draw would end a loop some day cannot be told in
general. Such a loop gets the same patience as any other.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from petri._support.errors import InputError, LimitError
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.roles import borrows
from petri.simulation.kernel.state import Array, State
from petri.simulation.layout import conditions
from petri.simulation.layout.arrays import Layout
from petri.simulation.layout.conditions import Gauge
from petri.simulation.running.trends import Trends, varying_places
from petri.simulation.wording import listed, moment

#: The work that a loop may do without using anything up. It takes a few seconds.
PATIENCE = 2**24
#: The most work in one instant, even if it would end some day.
LONGEST_INSTANT = 2**30

_FIRST_LOOK = 2**18
_FEWEST_FIRINGS = 1000
#: About how often a window is looked at, to see its trends.
_LOOKS = 128

Effects = Mapping[str, Mapping[Gauge, int]]


@dataclass
class _Window:
    """How things stood after so much ``work`` in a period, and the ``trends`` since then."""

    began: int
    work: int
    now: float
    started: Array
    ended: Array
    counters: Array
    trends: Trends
    looked_at: int


class LoopWatch:
    """Looks at a paused run now and then, and raises if it is going round in circles.

    ``stride`` is the work after which it would like to look again.
    """

    def __init__(self, net: Net, layout: Layout, endless: bool) -> None:
        self.net, self.layout = net, layout
        self.periods = ("instant", "replication") if endless else ("instant",)
        self.windows: dict[str, _Window] = {}
        self.stride = math.inf

    def inspect(self, s: State, last_chance: bool = False) -> None:
        """Judge the window since it was opened, if it is long enough or memory has run out."""
        run, self.stride = s.run[0], math.inf
        for period in self.periods:
            began = int(run[f"{period}_began"])
            work = int(run["work"]) - began
            if work < _FIRST_LOOK:
                continue
            stride = max(work, PATIENCE) // _LOOKS
            if period == "instant":
                self.stride = stride
            window = self.windows.get(period)
            if window is not None and window.began == began:
                is_over = last_chance or work >= max(2 * window.work, PATIENCE)
                if is_over or work >= window.looked_at + stride:
                    window.trends.look(s)
                    window.looked_at = work
                if not is_over:
                    continue
                if period == "instant" or run["now"] > window.now:
                    self._judge(s, period, window, work)
            counts = s.transitions["started"], s.transitions["ended"], s.counters["value"]
            started, ended, counters = map(np.copy, counts)
            trends = Trends(self.net, self.layout, s)
            now = float(run["now"])
            self.windows[period] = _Window(began, work, now, started, ended, counters, trends, work)

    def _judge(self, s: State, period: str, window: _Window, work: int) -> None:
        started = s.transitions["started"] - window.started
        ended = s.transitions["ended"] - window.ended
        effects = {}
        for name, index in self.layout.transitions.items():
            if started[index]:
                effects[name] = self._effect(name, period, ended[index] > 0)
        fired = [self.net.transitions[name] for name in effects]
        varying, values = varying_places(fired), s.counters["value"]
        # Where weights vary, what the firings do to a place can only be seen, not worked out.
        known = {
            name: {g: n for g, n in effect.items() if not _counts_any(g, varying)}
            for name, effect in effects.items()
        }
        when = moment(self.net, s.run[0]["now"])
        if (
            started.sum() < _FEWEST_FIRINGS
            or self._drains(window.counters - values, int(started.sum()), varying)
            or not _can_repeat(known)
            or window.trends.is_using_up(fired)
        ):
            if period == "instant" and work >= LONGEST_INSTANT:
                raise LimitError(
                    f"{listed(effects)} fired more than {LONGEST_INSTANT:,} times at {when}, "
                    "while no time passed. Give one of them a duration."
                )
            return
        loop = _core(fired)
        if period == "replication":
            raise InputError(
                f"the net does not stop by itself: {listed(loop)} still fired after "
                f"{when}. Say how long to run it with --until."
            )
        route = " -> ".join(f'"{name}"' for name in [*loop, loop[0]])
        raise InputError(
            f"a loop lets no time pass: {route} keeps firing at {when}. "
            "Give one of its transitions a duration, or something that it uses up.",
            self.net.transitions[loop[0]].origin,
        )

    def _drains(self, losses: Array, firings: int, varying: Collection[str]) -> bool:
        """Whether a counter has plainly gone down, apart from those that batches move by leaps."""
        counters = [at for g, at in self.layout.gauges.items() if not _counts_any(g, varying)]
        return bool(losses[counters].max(initial=0) > max(firings / 1000, 1000))

    def _effect(self, name: str, period: str, has_ended: bool) -> dict[Gauge, int]:
        transition = self.net.transitions[name]
        effect, end = conditions.effects(transition, self.layout.gauges)
        timetable = transition.timetable
        is_finite = timetable is not None and timetable.every is None
        if (timetable is not None or transition.rate) and (period == "instant" or is_finite):
            effect[Gauge("slot", name)] = -1
        return conditions.combined(effect, end) if has_ended or period != "instant" else effect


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


def _counts_any(gauge: Gauge, places: Collection[str]) -> bool:
    return gauge.what in ("tokens", "absence", "room") and gauge.name in places


def _core(fired: Sequence[Transition]) -> list[str]:
    """One cycle of transitions that feed each other, found by walking against the flow.

    Those that only put back what they take go round by themselves, or in turn on the same tokens.
    """
    feeder = {
        place: step
        for step in reversed(fired)
        for place in step.outputs
        if not borrows(step, place) and _may_gain(step, place)
    }
    walked: list[str] = []
    step = fired[0]
    while step.name not in walked:
        walked.append(step.name)
        fed = [p for p in step.inputs if p in feeder and feeder[p] is not step]
        wants = [place for place in fed if not borrows(step, place)]
        step = feeder[max(wants)] if wants else step
    before = walked[walked.index(step.name) + 1 :]
    sharing = [t.name for t in fired if t is not step and t.inputs.keys() == step.inputs.keys()]
    return [step.name, *(reversed(before) if before else sharing)]


def _may_gain(step: Transition, place: str) -> bool:
    return place in varying_places([step]) or step.outputs[place] > step.inputs.get(place, 0)
