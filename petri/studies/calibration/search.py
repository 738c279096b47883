"""Finding the best settings, and those that fit about as well, in few simulations.

The runs so far are interpolated by radial basis functions. Differential evolution searches that
surface, and what it proposes is simulated and added. Only simulated settings are ever reported.
Points lie in the unit cube.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.optimize import differential_evolution
from scipy.spatial.distance import cdist

from petri.simulation.kernel.state import Array

#: Settings fit about as well if their χ² is within this of the best: the 95% point for one figure.
AS_WELL = 3.84


@dataclass(frozen=True)
class Axis:
    """A parameter's range. A wide one of positive numbers is searched by ratios."""

    name: str
    low: float
    high: float
    whole: bool

    @property
    def _by_ratios(self) -> bool:
        return 0 < 4 * self.low < self.high

    def value(self, share: Any) -> Any:
        """The value at this share of the range. Each whole number has its stretch of it."""
        low, high = self.low - 0.499 * self.whole, self.high + 0.499 * self.whole
        value = low * (high / low) ** share if self._by_ratios else low + (high - low) * share
        return np.clip(np.rint(value) if self.whole else value, self.low, self.high)

    def share(self, value: Any) -> Any:
        """The inverse of `value`."""
        low, high = self.low - 0.499 * self.whole, self.high + 0.499 * self.whole
        if self._by_ratios:
            return np.log(value / low) / math.log(high / low)
        return (value - low) / (high - low)

    def setting(self, share: float) -> float:
        """The value as a net is given it."""
        value = float(self.value(share))
        return int(value) if self.whole else min(max(float(f"{value:.5g}"), self.low), self.high)


@dataclass(frozen=True)
class Reading:
    """The figures of one run, and the matrix that turns their misses into standard errors."""

    figures: Array
    whitening: Array


def _holding(held: Any, points: Array) -> Array:
    """The points, but for the coordinates that ``held`` fixes."""
    return np.where(np.isnan(held), points, held)


class Search:
    """``simulate`` gives a reading for each setting, or `None` where the net gives no figures."""

    def __init__(
        self,
        axes: Sequence[Axis],
        aims: Array,
        simulate: Callable[[list[dict[str, float]]], list[Reading | None]],
        most: int,
    ) -> None:
        self.axes, self.aims, self._simulate, self.most = axes, aims, simulate, most
        self.points = np.empty((0, len(axes)))
        self.readings: list[Reading | None] = []
        self.settled = False
        self._random = np.random.default_rng(0)
        self._whitening = np.eye(len(aims))

    def settings(self, point: Array) -> dict[str, float]:
        """The parameters at a point."""
        return {axis.name: axis.setting(x) for axis, x in zip(self.axes, point, strict=True)}

    @property
    def costs(self) -> Array:
        """The χ² of each point, all with the noise that the best one has."""
        return np.array([self._cost(r.figures) if r else math.inf for r in self.readings])

    @property
    def good(self) -> list[int]:
        """The points that fit about as well as the best, which comes first."""
        costs = self.costs
        return [int(i) for i in np.argsort(costs) if costs[i] <= costs.min() + AS_WELL]

    def run(self, present: Array) -> None:
        """Spread points over the ranges, close in on the best, and then look for its equals."""
        size = len(self.axes)
        count = min(4 + 6 * size, self.most // 3)
        latin_square = np.array([self._random.permutation(count) for _ in range(size)]).T
        self._try([present, *latin_square / (count - 1)])
        if not any(self.readings):
            return
        self._close_in()
        while self._try_neighbours():
            self._close_in()
        ways = dict.fromkeys(map(tuple, (*np.eye(size), *-np.eye(size))), 2)
        while len(self.points) < self.most and self._try(self._outliers(ways)):
            pass

    def _close_in(self) -> None:
        """Simulate the surface's lowest point and some around it, until nothing more is gained."""
        size, idle, radius = len(self.axes), 0, 0.1
        while len(self.points) < 0.75 * self.most and idle < 3:
            before, known = self.points[self.good[0]], len(self.points)
            lowest = self._lowest(self._surface(), "best1bin")
            near = lowest.x + radius * self._random.standard_normal((1 + size // 4, size))
            if not self._try([lowest.x, *near]):
                idle = 3
                break
            costs = self.costs
            slight = max(0.1, 0.01 * costs.min())
            gained = costs[:known].min() - costs.min() > slight
            idle = 0 if gained or lowest.fun < costs.min() - 5 * slight else idle + 1
            moved = float(np.abs(self.points[self.good[0]] - before).max())
            radius = max(radius / 2, moved / 2, 0.01)
        self.settled = idle > 0

    def _try_neighbours(self) -> bool:
        """Move each whole number by one and fit the rest again. Say if that did better.

        The surface knows little of those valleys until they have been visited.
        """
        best, cost = self.points[self.good[0]], self.costs.min()
        for (index, axis), change in product(enumerate(self.axes), (-1, 1)):
            value = axis.value(best[index]) + change
            if not axis.whole or not axis.low <= value <= axis.high:
                continue
            held = np.where(np.arange(len(best)) == index, axis.share(value), np.nan)
            for visit in range(6):
                lowest = self._lowest(self._surface(held), "best1bin")
                hopeless = visit > 1 and lowest.fun > cost + 4 * AS_WELL
                if hopeless or len(self.points) > 0.75 * self.most:
                    break
                if not self._try([_holding(held, lowest.x)]):
                    break
                if self.costs.min() < cost - 1:
                    return True
        return False

    def _cost(self, figures: Array) -> Any:
        return (((figures - self.aims) @ self._whitening.T) ** 2).sum(axis=-1)

    def _snapped(self, points: Array) -> Array:
        columns = zip(self.axes, np.clip(points, 0, 1).T, strict=True)
        return np.column_stack([a.share(a.value(x)) if a.whole else x for a, x in columns])

    def _try(self, proposed: Sequence[Array]) -> bool:
        """Simulate those that are new, and say if there were any."""
        known = len(self.points)
        for point in self._snapped(np.array(proposed)) if len(proposed) else ():
            is_new = not len(self.points) or np.abs(self.points - point).max(axis=1).min() > 1e-4
            if is_new and len(self.points) < self.most:
                self.points = np.vstack([self.points, point])
        self.readings += self._simulate([self.settings(point) for point in self.points[known:]])
        if any(self.readings):
            if not known:  # misses count as shares until there is a best run to take the noise from
                self._whitening = np.diag(1 / np.maximum(np.abs(self.aims), 1e-9))
            best = self.readings[self.good[0]]
            assert best
            self._whitening = best.whitening
        return len(self.points) > known

    def _surface(self, held: Any = np.nan) -> Callable[[Array], Array]:
        """The χ² to be expected at any points. Figures are interpolated by their ratios."""
        valid = np.array([reading is not None for reading in self.readings])
        figures = np.array([reading.figures for reading in self.readings if reading])
        scale = np.maximum(np.abs(self.aims), 1 / np.linalg.norm(self._whitening, axis=0)) / 3
        known, heights = self.points[valid], np.arcsinh(figures / scale)
        flat = np.linalg.matrix_rank(known - known[0]) < len(self.axes)
        kernel = "linear" if flat else "cubic"
        # An overloaded net's figures are a cliff. Followed closely, it would bend all the rest.
        misses = np.abs(heights - np.arcsinh(self.aims / scale))
        slack = 1e-7 + 0.03 * np.maximum(misses - misses.min(axis=0) - 0.3, 0) ** 2
        surfaces = [
            RBFInterpolator(known, column, smoothing=give, kernel=kernel)
            for column, give in zip(heights.T, slack.T, strict=True)
        ]

        def cost(points: Array) -> Array:
            points = self._snapped(_holding(held, points))
            expected = np.column_stack([surface(points) for surface in surfaces])
            costs = self._cost(scale * np.sinh(np.clip(expected, -30, 30)))
            if not valid.all():
                costs[~valid[cdist(points, self.points).argmin(axis=1)]] = 1e30
            return costs

        return cost

    def _lowest(self, cost: Callable[[Array], Array], strategy: str) -> Any:
        """Differential evolution, from the good points and others drawn at random."""
        size = len(self.axes)
        start = self._random.random((20 + 8 * size, size))
        good = self.points[self.good[: len(start) // 8]]
        start[: len(good)] = good
        return differential_evolution(
            lambda columns: cost(columns.T),
            [(0, 1)] * size,
            strategy=strategy,
            maxiter=30 + 10 * size,
            recombination=0.9,
            init=start,
            tol=0,
            atol=1e-3,
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=self._random,
        )

    def _outliers(self, ways: dict[tuple[float, ...], int]) -> list[Array]:
        """Points that should fit about as well, and that lie beyond or between those known to.

        ``ways`` has each direction, and how many more times it may be searched in vain.
        """
        surface, enough = self._surface(), self.costs.min() + 0.9 * AS_WELL
        good, found = self.points[self.good], list[Array]()
        met, slack = [good], np.maximum(0.04 * np.ptp(good, axis=0), 1e-3)

        def shortness(way: Array, points: Array) -> Array:
            costs = surface(points)
            met.append(points[costs <= enough])
            return np.sqrt(np.maximum(costs - enough, 0)) / 10 - points @ way

        for way in (np.array(way) for way, left in ways.items() if left):
            furthest = (np.vstack([good, *found]) @ way).max() + slack @ abs(way)
            if furthest < max(way.sum(), 0):
                self._lowest(partial(shortness, way), "randtobest1bin")
                cloud = self._snapped(np.vstack(met))
                if (cloud @ way).max() > furthest:
                    found.append(cloud[(cloud @ way).argmax()])
                else:
                    ways[tuple(way)] -= 1
        cloud = self._snapped(np.vstack(met))
        gaps = cdist(cloud / slack, np.vstack([good, *found]) / slack, "chebyshev").min(axis=1)
        return found + [cloud[gaps.argmax()]] * bool(gaps.max() > 7)

    def spread(self, count: int) -> list[int]:
        """So many good points: the best, each parameter's extremes, and then the most unlike."""
        good = self.good
        points = self.points[good] / np.maximum(np.ptp(self.points[good], axis=0), 1e-9)
        ends = (int(end(column)) for column in points.T for end in (np.argmin, np.argmax))
        chosen = list(dict.fromkeys([0, *ends]))[:count]
        while len(chosen) < min(count, len(good)):
            chosen.append(int(cdist(points, points[chosen]).min(axis=1).argmax()))
        return [good[index] for index in chosen]
