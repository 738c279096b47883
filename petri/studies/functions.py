"""The statistics and railway procedures that a study's expressions can call."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from petri.model.frozen import FrozenMap
from petri.rail.priority import priority_groups


def wilcoxon(first: Sequence[float], second: Sequence[float], ranks: Sequence[float] = ()) -> Any:
    """The signed-rank test of pairs, in its normal approximation.

    Equal pairs are dropped and tied differences share their mean rank. With ``ranks``, those are
    used instead, as a printed table may have them.

    >>> round(wilcoxon([3, 5, 8, 9], [1, 6, 4, 4])["z"], 3)
    1.461
    """
    gaps = [gap for a, b in zip(first, second, strict=True) if (gap := round(a - b, 9))]
    ties, n = Counter(map(abs, gaps)), len(gaps)
    variance = n * (n + 1) * (2 * n + 1) / 24
    if not ranks:
        ends = zip(sorted(ties), accumulate(ties[size] for size in sorted(ties)), strict=True)
        middle = {size: end - (ties[size] - 1) / 2 for size, end in ends}
        ranks = [middle[abs(gap)] for gap in gaps]
        variance -= sum(count**3 - count for count in ties.values()) / 48
    positive = sum(rank for rank, gap in zip(ranks, gaps, strict=True) if gap > 0)
    z = (positive - n * (n + 1) / 4) / math.sqrt(variance)
    sums = {"positive": positive, "negative": sum(ranks) - positive}
    return FrozenMap({"n": n, **sums, "z": z, "p": math.erfc(abs(z) / math.sqrt(2))})


def _trend(xs: Sequence[float], ys: Sequence[float]) -> Any:
    return FrozenMap(statistics.linear_regression(xs, ys)._asdict())


def _rounded(value: float, places: int = 0) -> str:
    """A figure for prose: text, and so without an interval.

    >>> _rounded(27.46, 1), _rounded(-0.2)
    ('27.5', '0')
    """
    return f"{value:z,.{int(places)}f}"


def _priority_flow(
    districts: Sequence[Any], wagons: Sequence[float], tracks: float, capacity: float
) -> Any:
    return tuple(priority_groups(districts, wagons, int(tracks), capacity))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "wilcoxon": wilcoxon,
    "trend": _trend,
    "rounded": _rounded,
    "sd": statistics.stdev,
    "priority_flow": _priority_flow,
}
