"""The statistics of one place, transition, pool or dwell measure, worked out when asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, TypeVar

import numpy as np

from petri._support.errors import suggest
from petri.model.nodes import Dwell
from petri.model.results import Estimate
from petri.simulation.kernel.state import BIN_SHIFT, FIRST_BIN, Array
from petri.simulation.results.estimates import estimate

V = TypeVar("V")


class Statistics:
    """Each name in ``FIELDS`` is an `Estimate`.

    ``samples[name]`` has the value in each replication, with NaN where there was none.
    """

    FIELDS: ClassVar[tuple[str, ...]] = ()

    def __init__(self, columns: Array | Mapping[str, Array]) -> None:
        self.samples = {name: columns[name].astype(float) for name in self.FIELDS}

    def __getattr__(self, name: str) -> Estimate:
        if name not in self.FIELDS:
            raise AttributeError(f'there is no statistic "{name}".{suggest(name, self.FIELDS)}')
        return self.__dict__.setdefault(name, estimate(self.samples[name]))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.FIELDS]

    def __repr__(self) -> str:
        return "<" + ", ".join(f"{name} {getattr(self, name)}" for name in self.FIELDS) + ">"

    def to_dict(self) -> dict[str, Any]:
        """The form that JSON documents use."""
        return {name: getattr(self, name).to_dict() for name in self.FIELDS}


class PlaceStatistics(Statistics):
    """Tokens over time, the wait of those that left, and how many came and went."""

    FIELDS = ("mean_tokens", "mean_wait", "max_tokens", "final_tokens", "arrivals", "departures")


class TransitionStatistics(Statistics):
    """The firings that ended, their duration, and the number under way over time."""

    FIELDS = ("firings", "mean_duration", "mean_busy")


class ResourceStatistics(Statistics):
    """How much of a pool of ``size`` tokens is away from its place: as a share, and in tokens."""

    FIELDS = ("load", "mean_in_use")

    def __init__(self, size: int, place: Array) -> None:
        in_use = size - place["mean_tokens"]
        super().__init__({"load": in_use / (size or np.nan), "mean_in_use": in_use})
        self.size = size

    def to_dict(self) -> dict[str, Any]:
        return {"size": self.size} | super().to_dict()


class DwellStatistics(Statistics):
    """The dwell of single tokens under ``measure``. ``operations + waits`` is ``mean``."""

    FIELDS = ("count", "mean", "sd", "min", "p50", "p90", "p95", "max", "operations", "waits")

    def __init__(self, measure: Dwell, columns: Array, bins: tuple[Array, Array]) -> None:
        super().__init__(columns)
        self.measure, self._bins = measure, bins

    def histogram(self, edges: int | Any = 30) -> tuple[Array, Array]:
        """Counts and edges as from ``numpy.histogram``, over the tokens of all replications.

        The readings are kept in bins under 0.8% wide, and taken as evenly spread within each.
        """
        bins, counts = self._bins
        if not len(bins):
            return np.histogram([], edges)
        least, most = np.nanmin(self.samples["min"]), np.nanmax(self.samples["max"])
        edges = np.histogram_bin_edges([least, most], edges)
        lows, highs = (((bins + FIRST_BIN + n) << BIN_SHIFT).view(float) for n in (0, 1))
        lows[0], highs[-1] = least, most
        below = np.cumsum(counts)
        corners = np.column_stack([lows, highs]).ravel()
        shares = np.interp(edges, corners, np.column_stack([below - counts, below]).ravel())
        shares[:-1][edges[:-1] <= least] = 0
        return np.diff(np.rint(shares)).astype(np.int64), edges

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.measure.kind} | super().to_dict()


class ByName(Mapping[str, V]):
    """A mapping that makes each value on first use, so that a result costs only what is read."""

    def __init__(self, noun: str, names: Mapping[str, Any], make: Callable[[str], V]) -> None:
        self._noun, self._names, self._make = noun, names, make
        self._made: dict[str, V] = {}

    def __getitem__(self, name: str) -> V:
        if name not in self._names:
            raise KeyError(f'there is no {self._noun} "{name}".{suggest(str(name), self._names)}')
        if name not in self._made:
            self._made[name] = self._make(name)
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return repr(dict(self))
