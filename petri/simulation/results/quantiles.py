"""Quantiles and shares of all the tokens together, with intervals.

Tokens of one replication are not independent, so the error of a share is taken from its spread
between replications. A quantile's interval is that of the share below it, turned into times by the
pooled histogram (Woodruff 1952), and widened to the readings at the ends of the bins that it meets.
"""

from __future__ import annotations

import math

import numpy as np

from petri.model.results import Estimate
from petri.simulation.kernel.state import Array
from petri.simulation.results.estimates import student_t

_SMALLEST = 1e-9


class Pooled:
    """One measure's readings. Each used bin has its ``counts``, and its ``least`` and ``most``."""

    def __init__(self, readings: Array, replications: int) -> None:
        self.readings, self.replications = readings, replications
        bins, self.position = np.unique(readings["bin"], return_inverse=True)
        self.counts = np.bincount(self.position, readings["count"], len(bins))
        self.least, self.most = np.full(len(bins), math.inf), np.zeros(len(bins))
        np.minimum.at(self.least, self.position, readings["least"])
        np.maximum.at(self.most, self.position, readings["most"])
        self.below = np.cumsum(self.counts)
        self.sizes = self._by_replication(readings["count"])

    def _by_replication(self, amounts: Array) -> Array:
        return np.bincount(self.readings["replication"], amounts, self.replications)

    def _bin(self, share: float) -> tuple[int, int]:
        """The bin of the first token with this share at or below it, and its rank there from 0."""
        rank = min(max(math.ceil(share * self.below[-1] - _SMALLEST), 1), self.below[-1])
        at = int(np.searchsorted(self.below, rank))
        return at, int(rank - 1 - self.below[at] + self.counts[at])

    def quantile(self, share: float) -> tuple[Estimate, Array]:
        """The estimate, and a value for each replication whose mean and spread agree with it."""
        if not len(self.counts):
            return Estimate(None), np.full(self.replications, math.nan)
        at, rank = self._bin(share)
        part = rank / max(self.counts[at] - 1, 1)
        value = float(self.least[at] + part * (self.most[at] - self.least[at]))
        under = self._by_replication(self.readings["count"] * (self.position <= at))
        if self.replications < 2:
            return Estimate(value), np.full(1, value)
        errors = under - self.sizes * under.sum() / self.sizes.sum()
        if at == len(self.counts) - 1:  # all lie at or below the last bin, so look below it
            under = self._by_replication(self.readings["count"] * (self.position < at))
            errors = under - self.sizes * under.sum() / self.sizes.sum()
        low, high = _share_interval(share, errors, self.sizes, self.is_random)
        ends = float(self.least[self._bin(low)[0]]), float(self.most[self._bin(high)[0]])
        spread = errors.std(ddof=1) / math.sqrt(len(errors)) * student_t(len(errors) - 1)
        scale = (ends[1] - ends[0]) / 2 / spread if spread > _SMALLEST else 0.0
        return Estimate(value, ends), value - scale * errors

    @property
    def is_random(self) -> bool:
        """Whether the replications differ at all."""
        sums = self._by_replication(self.readings["count"] * self.readings["least"])
        return bool(np.ptp(sums) > 0 or np.ptp(self.sizes) > 0)

    def share(self, counted: Array) -> tuple[Estimate, Array]:
        """The share that ``counted`` tokens of each replication are of all; values as above."""
        if not len(self.counts):
            return Estimate(None), np.full(self.replications, math.nan)
        value = float(counted.sum() / self.sizes.sum())
        errors = counted - value * self.sizes
        ends = (
            _share_interval(value, errors, self.sizes, self.is_random) if len(errors) > 1 else None
        )
        return Estimate(value, ends), value + errors / self.sizes.mean()

    def histogram(self, edges: Array) -> Array:
        """The counts between edges, taking readings as evenly spread within each bin."""
        corners = np.column_stack([self.least, self.most]).ravel()
        heights = np.column_stack([self.below - self.counts, self.below]).ravel()
        shares = np.interp(edges, corners, heights, left=0)
        exact = np.searchsorted(self.least, edges[:-1])  # a reading on an edge belongs above it
        on_edge = self.least[np.minimum(exact, len(self.least) - 1)] == edges[:-1]
        shares[:-1][on_edge] = (self.below - self.counts)[exact[on_edge]]
        return np.diff(np.rint(shares)).astype(np.int64)


def _share_interval(
    share: float, errors: Array, sizes: Array, is_random: bool
) -> tuple[float, float]:
    """Wilson's interval, for as many independent tokens as would give the spread that was seen."""
    if not is_random:
        return share, share
    count, total = len(errors), float(sizes.sum())
    variance = float((errors * errors).sum()) * count / (count - 1) / total**2
    effective = share * (1 - share) / variance if variance > 0 and 0 < share < 1 else total
    t = student_t(count - 1)
    weight = t * t / effective
    centre = (share + weight / 2) / (1 + weight)
    half = math.sqrt(weight * share * (1 - share) + weight * weight / 4) / (1 + weight)
    return max(min(centre - half, share), 0.0), min(max(centre + half, share), 1.0)
