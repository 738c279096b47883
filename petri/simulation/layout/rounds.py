"""When calendars come together again, and how far an idle run follows them."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from fractions import Fraction

#: For each node's calendars, the period or 0, and the time from which it repeats.
Turns = dict[tuple[str, str], tuple[float, float]]

#: An idle run follows so many rounds of its shortest period, or of its longest if that is more.
_MOST_SHORT_ROUNDS, _MOST_LONG_ROUNDS = 20_000, 60
_BEYOND_ANY_RUN = Fraction(10**200)


def common_period(periods: Iterable[float]) -> float:
    """After how long all the periods are in the same position again; 0 if there are none."""
    exact = set(periods)
    if not exact:
        return 0.0
    parts = [Fraction(period).limit_denominator(10**6) for period in exact]
    multiple = math.lcm(*(part.numerator for part in parts))
    whole = Fraction(multiple, math.gcd(*(part.denominator for part in parts)))
    return max(float(min(whole, _BEYOND_ANY_RUN)), *exact)


def some_rounds(periods: Collection[float]) -> float:
    """The common period, or some rounds of the longest period if they come together rarely."""
    return min(common_period(periods), _MOST_LONG_ROUNDS * max(periods, default=0))


def periods_of(turns: Turns) -> list[float]:
    """The periods of the calendars that repeat."""
    return [every for every, _ in turns.values() if every]


def followed_period(turns: Turns) -> float:
    """For how long a run in which nothing fires goes on turning its calendars."""
    periods = periods_of(turns)
    whole = common_period(periods)
    return whole if whole <= _MOST_SHORT_ROUNDS * min(periods, default=0) else some_rounds(periods)


def is_followed_in_full(turns: Turns) -> bool:
    """Whether an idle run sees every position of the calendars, so that its stop is certain."""
    return followed_period(turns) == common_period(periods_of(turns))
