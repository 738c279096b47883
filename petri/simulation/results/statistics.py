"""The statistics of one place, transition, pool or dwell measure, worked out when asked for."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from petri._support.errors import InputError, suggest
from petri.model.nodes import Dwell
from petri.model.results import Estimate
from petri.simulation.kernel.state import Array
from petri.simulation.results.estimates import estimate
from petri.simulation.results.quantiles import Pooled

V = TypeVar("V")


class Statistics:
    """Each name in ``samples`` is also an attribute, which is an `Estimate`.

    ``samples[name]`` has the value in each replication, with NaN where there was none. ``FIELDS``
    are the names that every node of the sort has.
    """

    FIELDS: ClassVar[tuple[str, ...]] = ()

    def __init__(self, columns: Array | Mapping[str, Array], more: Iterable[str] = ()) -> None:
        self.samples = {name: columns[name].astype(float) for name in (*self.FIELDS, *more)}

    if not TYPE_CHECKING:  # so that an editor sees a misspelt name

        def __getattr__(self, name: str) -> Estimate:
            if name == "samples" or name.startswith("_"):
                raise AttributeError(name)
            return self.__dict__.setdefault(name, self._estimate(name))

    def _estimate(self, name: str) -> Estimate:
        if name not in self.samples:
            raise AttributeError(f'there is no statistic "{name}".{suggest(name, self.samples)}')
        return estimate(self.samples[name])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.samples]

    def __repr__(self) -> str:
        return "<" + ", ".join(f"{name} {getattr(self, name)}" for name in self.samples) + ">"

    def to_dict(self) -> dict[str, Any]:
        """The form that JSON documents use."""
        return {name: getattr(self, name).to_dict() for name in self.samples}


class PlaceStatistics(Statistics):
    """Tokens over time, the wait of those that left, and how many came and went.

    A place of carriers has the same for their cargo.
    """

    FIELDS = ("mean_tokens", "mean_wait", "max_tokens", "final_tokens", "arrivals", "departures")
    CARGO = ("mean_cargo", "final_cargo", "cargo_arrivals", "cargo_departures")

    mean_tokens: Estimate
    mean_wait: Estimate
    max_tokens: Estimate
    final_tokens: Estimate
    arrivals: Estimate
    departures: Estimate
    mean_cargo: Estimate
    final_cargo: Estimate
    cargo_arrivals: Estimate
    cargo_departures: Estimate


class TransitionStatistics(Statistics):
    """The firings that ended, their duration, and the number at work over time.

    One that keeps to times also has its lateness, and one that can pause ``mean_paused``.
    """

    FIELDS = ("firings", "mean_duration", "mean_busy")
    LATENESS = ("mean_lateness", "max_lateness", "late", "lapsed")

    firings: Estimate
    mean_duration: Estimate
    mean_busy: Estimate
    mean_paused: Estimate
    mean_lateness: Estimate
    max_lateness: Estimate
    late: Estimate
    lapsed: Estimate


class ResourceStatistics(Statistics):
    """How much of a pool of ``size`` units is in use.

    If its size is not known, ``why`` says so. There is then no ``load``, and ``size`` is only its
    tokens at the start.
    """

    FIELDS = ("load", "mean_in_use", "max_in_use")

    load: Estimate
    mean_in_use: Estimate
    max_in_use: Estimate
    mean_on_duty: Estimate
    mean_down: Estimate

    def __init__(self, columns: Mapping[str, Array], size: int, why: str | None = None) -> None:
        super().__init__(columns, columns)
        self.size, self.why = size, why

    def _estimate(self, name: str) -> Estimate:
        found = super()._estimate(name)
        if name != "load" or found.ci95 is None:
            return found
        return Estimate(found.mean, (max(found.ci95[0], 0.0), min(found.ci95[1], 1.0)))

    def to_dict(self) -> dict[str, Any]:
        return {"size": self.size} | super().to_dict() | ({"why": self.why} if self.why else {})


class _WithPercentiles(dict[str, Array]):
    """Samples among which any ``p99`` or ``p99.5`` is found, and worked out when it is."""

    def __init__(self, known: Mapping[str, Array], pooled: Callable[[str], Array]) -> None:
        super().__init__(known)
        self._pooled = pooled

    def __missing__(self, name: str) -> Array:
        return self._pooled(name)


class DwellStatistics(Statistics):
    """The dwell of single tokens under ``measure``. ``operations + waits`` is ``mean``.

    Quantiles and ``share_over`` are of all tokens together, so their ``samples`` are no
    replication's own, but have the right mean and spread. ``unfinished`` stays were cut off.
    """

    FIELDS = ("count", "mean", "sd", "min", "p50", "p90", "p95", "max", "operations", "waits")

    count: Estimate
    mean: Estimate
    sd: Estimate
    min: Estimate
    p50: Estimate
    p90: Estimate
    p95: Estimate
    max: Estimate
    operations: Estimate
    waits: Estimate
    unfinished: Estimate
    share_over: Estimate

    def __init__(self, measure: Dwell, columns: Array, readings: Callable[[], Array]) -> None:
        self.measure, self._columns, self._readings = measure, columns, readings
        self._names = [*self.FIELDS, "unfinished", *(f"p{n:g}" for n in measure.percentiles)]
        self._names += ["share_over"] * (measure.over is not None)

    @cached_property
    def _pooled(self) -> Pooled:
        return Pooled(self._readings(), len(self._columns))

    @cached_property
    def samples(self) -> dict[str, Array]:  # type: ignore[override]
        """See `Statistics`."""
        known = {name: self._figure(name)[1] for name in self._names}
        return _WithPercentiles(known, lambda name: self._figure(name)[1])

    def _figure(self, name: str) -> tuple[Estimate, Array]:
        if (match := re.fullmatch(r"p([0-9]{1,2}([._][0-9]+)?)", name)) and float(match[1]):
            return self._pooled.quantile(float(match[1].replace("_", ".")) / 100)
        if name not in self._names:
            raise KeyError(name)
        if name == "share_over":
            return self._pooled.share(self._columns["above"])
        values = self._columns[name].astype(float)
        return estimate(values), values

    def _estimate(self, name: str) -> Estimate:
        try:
            return self._figure(name)[0]
        except KeyError:
            return super()._estimate(name)

    def percentile(self, percent: float) -> Estimate:
        """The time within which so many in a hundred stays end."""
        if not 0 < percent < 100:
            raise InputError(f"a percentile must lie between 0 and 100, not {percent}.")
        return self._pooled.quantile(percent / 100)[0]

    def histogram(self, edges: int | Any = 30) -> tuple[Array, Array]:
        """Counts and edges as from ``numpy.histogram``, over the tokens of all replications.

        The readings are kept in bins under 0.8% wide, and taken as evenly spread within each.
        """
        pooled = self._pooled
        if not len(pooled.counts):
            return np.histogram([], edges)
        edges = np.histogram_bin_edges([pooled.least[0], pooled.most[-1]], edges)
        return pooled.histogram(edges), edges

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name).to_dict() for name in self._names}
        return {"kind": self.measure.kind} | figures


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
