"""Means with Student's intervals. scipy.stats takes longer to import than most runs take."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from petri.model.results import Estimate

_Z = 1.959963984540054


def estimate(samples: ArrayLike) -> Estimate:
    """The mean of independent samples and its 95% interval. NaN stands for a missing sample.

    >>> print(estimate([9.0, 10.0, 11.0]))
    10 ± 2.5
    """
    values = np.asarray(samples, float)
    values = values[np.isfinite(values)]
    count = len(values)
    if count < 2:
        return Estimate(float(values[0]) if count else None)
    offsets = values - values[0]  # so that equal samples give exactly their value
    centre = float(offsets.sum()) / count
    mean = float(values[0]) + centre
    offsets -= centre
    half = student_t(count - 1) * math.sqrt(float((offsets * offsets).sum()) / (count - 1) / count)
    return Estimate(mean, (mean - half, mean + half))


@lru_cache(maxsize=1024)
def student_t(freedom: int) -> float:
    """The 97.5% point of Student's distribution (Abramowitz and Stegun, 26.7.3 to 26.7.5).

    >>> round(student_t(9), 4)
    2.2622
    """
    if freedom > 200:
        terms = (
            (_Z**3 + _Z) / 4,
            (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96,
            (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384,
            (79 * _Z**9 + 776 * _Z**7 + 1482 * _Z**5 - 1920 * _Z**3 - 945 * _Z) / 92160,
        )
        return _Z + sum(term / freedom**power for power, term in enumerate(terms, 1))
    low, high = 0.0, math.pi / 2
    for _ in range(56):
        angle = (low + high) / 2
        low, high = (angle, high) if _central_share(angle, freedom) < 0.95 else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _central_share(angle: float, freedom: int) -> float:
    """The probability that ``|t|`` is below ``sqrt(freedom) * tan(angle)``."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine * cosine * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return (angle + total) * 2 / math.pi if odd else total
