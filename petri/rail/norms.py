"""How long an operation takes for each size of group: by the net, and as it was simulated."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from petri._support.errors import InputError
from petri.model.expressions.parser import substituted
from petri.model.nodes import Transition
from petri.model.results import Estimate
from petri.model.transitions import as_duration
from petri.rail.journeys import sizes_of
from petri.rail.series import first_time, stages
from petri.rail.totals import Totals, Values, ratio
from petri.simulation.results.estimates import estimate


class Line(NamedTuple):
    """``fixed + slope * size`` minutes. Both are `None` if only one size is known."""

    fixed: float | None
    slope: float | None
    is_fitted: bool = False


class _Point(NamedTuple):
    """One size in one transition: its firings, and their minutes in all."""

    node: Transition
    size: int
    norm: float | None
    firings: Values
    minutes: Values


class Norms:
    """A transition whose size varies is told apart by size in the trace, if there is one."""

    def __init__(self, totals: Totals) -> None:
        self.totals, self.roles = totals, totals.roles

    def line(self, nodes: Sequence[Transition]) -> Line:
        """The least-squares line through the norms. Those of steps in series are added."""
        lines = [self._line(stage) for stage in self._in_stages(nodes)]
        known = [(fixed, slope) for fixed, slope, _ in lines if None not in (fixed, slope)]
        if len(known) < len(lines):
            return Line(None, None)
        fixed, slope = (round(float(value), 9) + 0.0 for value in np.sum(np.array(known), 0))
        return Line(fixed, slope, any(line.is_fitted for line in lines))

    def by_size(
        self, nodes: Sequence[Transition]
    ) -> Iterator[tuple[int, float | None, Estimate, Estimate]]:
        """Each size, with its norm, its simulated minutes and how often it came."""
        found = defaultdict(list)
        for point in (p for node in filter(self.roles.wagons, nodes) for p in self._points(node)):
            found[point.size].append(point)
        for size, points in sorted(found.items()):
            alike, norms = [p.node for p in points], {p.node.name: p.norm for p in points}
            parts = [[norms[node.name] or 0 for node in stage] for stage in self._in_stages(alike)]
            norm = None if None in norms.values() else sum(map(statistics.fmean, parts))
            count = np.sum(first_time(self.totals, alike) * [p.firings for p in points], 0)
            figures = ratio(np.sum([p.minutes for p in points], 0), count), estimate(count)
            if any(map(self.roles.varies, alike)):  # one replication gives no interval
                figures = Estimate(figures[0].mean), Estimate(figures[1].mean)
            yield size, norm, *figures

    def _in_stages(self, nodes: Sequence[Transition]) -> list[list[Transition]]:
        found = defaultdict(list)
        for node, stage in zip(nodes, stages(self.roles, nodes), strict=True):
            found[stage].append(node)
        return list(found.values())

    def _line(self, nodes: Sequence[Transition]) -> Line:
        points = [point for node in nodes for point in self._points(node)]
        pairs = [(point.size, point.norm) for point in points]
        for node in filter(self.roles.varies, nodes):
            if len({point.size for point in points if point.node is node}) < 2:
                firings = self.totals.firings([node]).sum()
                mean = round(self.totals.work(node).moved.sum() / max(firings, 1))
                pairs += [(size, self._norm(node, size)) for size in (max(mean, 1), mean + 2)]
        sizes, norms = np.array(pairs, float).T
        weights, is_fitted = np.ones(len(sizes)), bool(np.isnan(norms).any())
        if is_fitted:
            seen = [(p.size, p.minutes.sum(), p.firings.sum()) for p in points if p.firings.any()]
            sizes, minutes, weights = np.array(seen, float).reshape(-1, 3).T
            norms = minutes / weights
        if len(set(sizes)) > 1:
            slope, fixed = np.polyfit(sizes, norms, 1, w=np.sqrt(weights))
            return Line(fixed, slope, is_fitted)
        if len(sizes) and not sizes[0]:
            return Line(np.average(norms, weights=weights), 0.0, is_fitted)
        return Line(None, None)

    def _norm(self, node: Transition, size: int) -> float | None:
        """The expected minutes, if the size alone decides them."""
        roles, duration = self.roles, node.duration
        if duration.formula:
            taken = {roles.wagon_places[p].holds for p in node.inputs if p in roles.wagon_places}
            known: dict[Any, int] = {}
            if taken == {roles.counted}:
                known[roles.counted, "count"] = size
                if not any(p in roles.wagon_places for p in node.outputs if self._is_loose(p)):
                    known |= {(kind, "size"): size for kind in roles.trains}
            elif len(taken) == 1:
                known[taken.pop(), "size"] = size
            try:
                duration = as_duration(substituted(duration.formula, known))
            except InputError:  # it has no value for a size that never comes
                return None
        return None if duration.formula else duration.mean * self.totals.unit

    def _is_loose(self, place: str) -> bool:
        return self.roles.net.places[place].holds == self.roles.counted

    def _points(self, node: Transition) -> list[_Point]:
        totals, count = self.totals, self.totals.firings([node])
        if not self.roles.varies(node):
            size = self.roles.wagons(node)
            return [
                _Point(node, size, self._norm(node, size), count, totals.firing_minutes([node]))
            ]
        if totals.result.trace is None:
            return []
        steps, sizes, minutes = self._firings
        is_own = steps == totals.result._layout.transitions[node.name]
        counts, sums = np.bincount(sizes[is_own]), np.bincount(sizes[is_own], minutes[is_own])
        scale = count / max(is_own.sum(), 1)
        return [
            _Point(node, size, self._norm(node, size), counts[size] * scale, sums[size] * scale)
            for size in np.flatnonzero(counts).tolist()
        ]

    @cached_property
    def _firings(self) -> tuple[Any, Any, Values]:
        """The transition, size and minutes of work of each firing that ended after the warm-up."""
        trace = self.totals.result.trace
        assert trace is not None
        firings = trace.firings
        worked = firings["end"] - firings["start"]
        kept = (firings["end_order"] >= 0) & (firings["end"] >= self.totals.result.warmup)
        for pause in trace.pauses:
            if pause.firing >= 0 and kept[pause.firing]:
                worked[pause.firing] -= pause.end - pause.start
        sizes = sizes_of(self.roles, trace)
        return firings["transition"][kept], sizes[kept], worked[kept] * self.totals.unit
