"""Moving the jobs that pause at the end of a shift to the units that go on with them."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from petri.model.net import MINUTES, Net
from petri.model.time.calendars import shift_calendar
from petri.model.time.shifts import shift_pools
from petri.rail.plan_graph.units import Hold, Units
from petri.simulation.results.trace import Trace


class _Event(NamedTuple):
    """``number`` is a pool's new size, or the unit that joins or leaves a firing."""

    time: float
    what: str
    firing: int = -1
    pool: str = ""
    number: int = 0


@dataclass
class _Job:
    """``holds`` are all that it has had, and ``taken`` those among them that may be handed over.

    ``units`` has the numbers of the units of each pool that the run gives it now.
    """

    holds: list[Hold]
    taken: list[Hold]
    units: dict[str, list[int]]
    is_waiting: bool = False


class Handovers:
    """Keeps the holds of such jobs up to date, while a trace is followed in the order of time."""

    def __init__(self, net: Net, trace: Trace, units: Units) -> None:
        self.net, self.units = net, units
        self.pools = {
            name: [pool for pool in shift_pools(net.places, node) if pool in units.holds]
            for name, node in net.transitions.items()
            if node.at_closing == "pause"
        }
        self.jobs: dict[int, _Job] = {}
        self.sizes: dict[str, int] = {}
        noted = [
            _Event(time, "joins" if joins else "leaves", firing, pool, unit)
            for time, firing, pool, unit, joins in trace._reliefs
        ]
        for wait in trace._unstaffed:
            noted.append(_Event(wait.start, "waits", wait.firing))
            noted.append(_Event(wait.end, "goes on", wait.firing))
        noted.sort(key=lambda event: event.time)
        shifts = map(self._shifts, sorted(set[str]().union(*self.pools.values())))
        self.events = heapq.merge(noted, *shifts, key=lambda event: event.time)
        self.next = self._following()

    def _shifts(self, pool: str) -> Iterator[_Event]:
        unit = MINUTES[self.net.time_unit or "min"]
        for time, size in shift_calendar(
            self.net.places[pool].shifts, self.net.start, unit
        ).steps():
            yield _Event(time, "size", pool=pool, number=int(size))

    def _following(self) -> _Event:
        return next(self.events, _Event(math.inf, "nothing"))

    def add(self, firing: int, step: str, holds: list[Hold], taken: list[Hold]) -> None:
        """Follow a firing that starts and has ``taken`` some units. It may get more ``holds``."""
        if pools := self.pools.get(step):
            units = {pool: [hold.unit for hold in taken if hold.pool == pool] for pool in pools}
            self.jobs[firing] = _Job(holds, taken, units)

    def drop(self, firing: int) -> None:
        """A firing has ended."""
        self.jobs.pop(firing, None)

    def catch_up(self, time: float) -> None:
        """Make all the hand-overs before a time."""
        while self.next.time < time:
            now = self.next.time
            while self.next.time == now:
                self._note(self.next)
                self.next = self._following()
            self._move(now)

    def _note(self, event: _Event) -> None:
        job = self.jobs.get(event.firing)
        if event.what == "size":
            self.sizes[event.pool] = event.number
        elif job and event.what in ("waits", "goes on"):
            job.is_waiting = event.what == "waits"
        elif job and event.pool in job.units:
            units = job.units[event.pool]
            if event.what == "joins":
                units.append(event.number)
            elif event.number in units:
                units.remove(event.number)

    def _move(self, now: float) -> None:
        """First let go of all the units that stop, and then take those that go on."""
        wanted = []
        for job in self.jobs.values():
            for pool, units in job.units.items():
                # The run tells units apart only if they can fail. Otherwise any on duty will do.
                is_named = self.net.places[pool].failures is not None
                kept = []
                for hold in job.taken:
                    if hold.pool == pool and hold.end == math.inf:
                        stays = hold.unit in units if is_named else hold.unit < self.sizes[pool]
                        if stays and not job.is_waiting:
                            kept.append(hold.unit)
                        else:
                            self.units.release(hold, now)
                if not job.is_waiting:
                    named = [(pool, unit) for unit in units if is_named and unit not in kept]
                    wanted.append((job, {pool: len(units) - len(kept)}, named))
        for job, amounts, named in wanted:
            for hold in self.units.take(amounts, now, named):
                hold.jobs = 1
                job.taken.append(hold)
                job.holds.append(hold)
