"""Which unit of a pool each job has."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice

from petri.rail.plan_graph.station import Station


@dataclass(eq=False)
class Hold:
    """A unit, counted from 0, is away from its pool. ``jobs`` are the firings that have it now."""

    pool: str
    unit: int
    start: float
    end: float = math.inf
    jobs: int = 0


class Units:
    """The ``holds`` of each pool. Of the ``sizes``, those not there at the start are in use."""

    def __init__(self, station: Station, sizes: Mapping[str, int]) -> None:
        self.holds: dict[str, list[Hold]] = {pool: [] for pool in station.pools}
        self._open: dict[str, dict[int, Hold]] = {pool: {} for pool in station.pools}
        away = {pool: sizes[pool] - station.net.places[pool].tokens for pool in station.pools}
        self.take(away, 0, ())

    def take(
        self, taken: Mapping[str, int], now: float, named: Sequence[tuple[str, int]]
    ) -> list[Hold]:
        """Take the units that the trace has ``named``, or else the free ones of lowest number."""
        found = []
        for pool, amount in taken.items():
            if (busy := self._open.get(pool)) is not None:
                known = (unit for name, unit in named if name == pool)
                free = (unit for unit in chain(known, count()) if unit not in busy)
                for unit in islice(free, max(amount, 0)):
                    busy[unit] = hold = Hold(pool, unit, now)
                    self.holds[pool].append(hold)
                    found.append(hold)
        return found

    def release(self, hold: Hold, now: float) -> None:
        """End one hold."""
        self._open[hold.pool].pop(hold.unit).end = now

    def give(
        self,
        given: Mapping[str, int],
        now: float,
        own: Sequence[Hold],
        named: Sequence[tuple[str, int]],
    ) -> None:
        """Give back a job's ``own`` units, or else those ``named``, or else the longest away.

        A job that brings one unit and takes another moves on to the new one.
        """
        for pool, amount in given.items():
            if busy := self._open.get(pool):
                holds = sorted(
                    busy.values(),
                    key=lambda h: (h not in own, (h.pool, h.unit) not in named, h.jobs > 0),
                )
                for hold in holds[:amount]:
                    self.release(hold, now)
