"""The period that a run worked, which its daily rates and loads are given for.

A run that is still going at its end has worked all the time. In one whose traffic comes to an end,
the last wagons may stay for days, so all its work is set against the time in which the traffic
came. A pool that has more work than fits into that time is fully loaded for a longer one.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from petri.model.net import MINUTES
from petri.model.nodes import Place, Transition
from petri.model.roles import spread
from petri.model.time.calendars import shift_calendar
from petri.model.time.periods import DAY
from petri.model.time.spoken import clock_text, span_text
from petri.rail.roles import Roles
from petri.simulation.results.result import SimulationResult

Values = NDArray[np.float64]

#: Traffic that comes within fewer minutes than this is one lot, worked until the run stops.
_SHORTEST = 120
#: A list that covers whole days to within this part of a day is taken to be for those days.
_NEARLY = 0.25


class Period:
    """From ``begin`` to each replication's own end in ``ends``, in the net's unit of time."""

    def __init__(self, roles: Roles, result: SimulationResult) -> None:
        self._roles, self._result, self._net = roles, result, result.net
        self._unit = MINUTES[result.net.time_unit or "min"]
        self._stopped = result._ending.stopped
        self._last = result.warmup + result.spans
        self.is_finite = (self._stopped | self._has_run_out()) & (result.spans > 0)
        self.begin, self.ends = result.warmup, self._last
        self._reason = "the whole run" + " after the warm-up" * (result.warmup > 0)
        if self.is_finite.any():
            self._find_traffic()
        self.hours: Values = (self.ends - self.begin) * self._unit / 60

    def __str__(self) -> str:
        net, end = self._net, float(self.ends.mean())
        about = "about " * bool(np.ptp(self.ends) > 1e-9 * end)
        when = f"from {clock_text(net, self.begin)} to {about}{clock_text(net, end)}"
        return f"{span_text(net, end - self.begin)}, {when} ({self._reason})"

    @cached_property
    def _sources(self) -> list[Transition]:
        roles = self._roles
        makers = (t for t in self._net.transitions.values() if not roles.wagons(t))
        return [t for t in makers if any(name in roles.wagon_places for name in t.outputs)]

    @cached_property
    def _listed(self) -> list[float]:
        """When the trains come, if every source has a timetable that does not repeat."""
        tables = [source.timetable for source in self._sources]
        if not all(table and not table.every for table in tables):
            return []
        return sorted(slot.time for table in tables if table for slot in table.slots)

    def _has_run_out(self) -> bool:
        """Whether all the listed traffic has come, and no other keeps the pools at work."""
        roles, net = self._roles, self._net
        if not self._listed or self._listed[-1] >= (self._result.until or math.inf):
            return False
        after = spread(
            roles.wagon_places,
            lambda name: (
                p for t in roles.takers.get(name, ()) for p in t.outputs if p not in roles.pools
            ),
        )
        others = (t for t in net.transitions.values() if after.isdisjoint({*t.inputs, *t.outputs}))
        return not any(name in roles.pools for other in others for name in other.inputs)

    def _last_move(self, nodes: list[Transition]) -> Values:
        """About when the last of their firings ended."""
        rows: list[Any] = [self._result._ending.step(node.name) for node in nodes]
        ends = [row["last_start"] + np.nan_to_num(row["mean_duration"]) for row in rows]
        return np.max([np.full(len(self._last), -math.inf), *ends], 0)

    def _find_traffic(self) -> None:
        stop = np.fmin(self._result._samples.runs["stopped_at"], self._last)
        begin, end, day = self.begin, self._last_move(self._sources), DAY / self._unit
        times, days = [time for time in self._listed if time >= begin], 0
        if len(times) > 1 and self.is_finite.all() and (stop >= times[-1]).all():
            if not any(place.tokens for place in self._roles.wagon_places.values()):
                begin = times[0]
            length = times[-1] + (times[-1] - times[0]) / (len(times) - 1) - begin
            days = round(length / day) if self._net.time_unit else 0
            if abs(length / day - days) > _NEARLY or begin + days * day < times[-1]:
                days = 0
            start = self._net.start
            midnight = (
                begin
                - (begin + (start.hour * 60 + start.minute if start else 0) / self._unit) % day
            )
            if days and midnight >= self.begin and midnight + days * day >= times[-1]:
                begin = midnight
            end = np.full(len(stop), begin + (days * day or length))
        is_one_lot = ((end - begin) * self._unit < _SHORTEST) | (not self._net.time_unit)
        end = np.where(is_one_lot, stop, end if days else np.minimum(end, stop))
        self.begin, self.ends = begin, np.where(self.is_finite & (end > begin), end, self._last)
        self._reason = "until the work ended" if is_one_lot.all() else "while the traffic came"

    def used(self, pool: Place) -> Values:
        """A pool's hours in use. Units that are never given back count only while it is at work."""
        result, net = self._result, self._net
        time = result.resources[pool.name].samples["mean_in_use"] * result.spans
        if result.resources[pool.name].why:  # without a size, it is not known how many are held
            return time * self._unit / 60
        held = result.resources[pool.name].size - result._ending.place(pool.name)["final_tokens"]
        if (held := held.clip(0) * self._stopped).any():
            users = net._roles.takers[pool.name] + net._roles.fillers[pool.name]
            idle = (self._last - np.maximum(self._last_move(users), self.ends)).clip(0)
            time = (time - held * idle).clip(0)
        return time * self._unit / 60

    def hours_of(self, pool: Place) -> Values:
        """The period's hours, or those that a pool needs for its work if they are more."""
        return (self._end_for(pool) - self.begin) * self._unit / 60

    def on_duty(self, pool: Place) -> Values:
        """A pool's time on duty in those hours, with all its overtime; NaN if it is unknown."""
        duty = np.interp(self._end_for(pool), *self._duty(pool)) + self._overtime(pool)
        return np.maximum(duty * self._unit / 60, self.used(pool))

    def _duty(self, pool: Place, begin: float | None = None) -> tuple[Values, Values]:
        """Times from the period's beginning on, and the time on duty until each."""
        used, begin = self._result.resources[pool.name], self.begin if begin is None else begin
        end = max(self._last.max(), self.ends.max())
        spans = [(begin, end, math.nan if used.why else used.size)]
        if pool.shifts and end > begin:
            spans = list(shift_calendar(pool.shifts, self._net.start, self._unit).spans(begin, end))
        since, until, levels = np.array(spans, float).T
        return np.append(begin, until), np.append(0, np.cumsum((until - since) * levels))

    def _overtime(self, pool: Place) -> Values:
        result = self._result
        if not pool.shifts:
            return np.zeros(len(self._last))
        whole = result.resources[pool.name].samples["mean_on_duty"] * result.spans
        return (whole - np.interp(self._last, *self._duty(pool, result.warmup))).clip(0)

    def _end_for(self, pool: Place) -> Values:
        times, duty = self._duty(pool)
        work = self.used(pool) * 60 / self._unit - self._overtime(pool)
        at = np.searchsorted(duty, work * (1 - 1e-12)).clip(1, len(duty) - 1)
        rise = duty[at] - duty[at - 1]
        part = (work - duty[at - 1]) / np.where(rise > 0, rise, math.nan)
        needed = times[at - 1] + part.clip(0, 1) * (times[at] - times[at - 1])
        return np.where(self.is_finite & (needed > self.ends * (1 + 1e-9)), needed, self.ends)
