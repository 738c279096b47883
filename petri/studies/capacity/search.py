"""Finding the value of a parameter at which a verdict turns."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise, zip_longest

from petri.simulation.results.result import SimulationResult

#: A search without a range goes this many doublings each way.
_DOUBLINGS = 12
#: A search goes no further outwards than a run of this many events.
_MOST_EVENTS = 10**8
_MOST_HALVINGS = 24


class Verdict(IntEnum):
    """Whether a value will do. The two in the middle may be due to chance."""

    FAILS = 0
    SEEMS_TO_FAIL = 1
    SEEMS_TO_HOLD = 2
    HOLDS = 3

    @property
    def holds(self) -> bool:
        """The best guess."""
        return self >= Verdict.SEEMS_TO_HOLD

    def __str__(self) -> str:
        return ("no", "probably not", "probably", "yes")[self]


@dataclass(frozen=True)
class Trial:
    """One value judged. It has no ``result`` if the run passed a limit."""

    verdict: Verdict
    finding: str
    result: SimulationResult | None = None


class Search:
    """Tries values, each of them once. With a ``step``, only its multiples are tried."""

    def __init__(
        self, judge: Callable[[float], Trial], allows: Callable[[float], bool], step: float | None
    ) -> None:
        self._judge, self._allows, self.step = judge, allows, step
        self.trials: dict[float, Trial] = {}
        #: The last value known to hold and the first known to fail, once `bracket` has found them.
        self.ends: tuple[float, float] | None = None

    def trial(self, value: float) -> Trial:
        """Judge a value."""
        if value not in self.trials:
            self.trials[value] = self._judge(value)
        return self.trials[value]

    def rounded(self, value: float) -> float:
        """The nearest value that may be tried."""
        if self.step:
            value = round(value / self.step) * self.step
        value = float(f"{value:.9g}")
        return int(value) if value.is_integer() else value

    def bracket(self, start: float, low: float | None, high: float | None) -> None:
        """Go outwards from ``start``, up and down in turn, until the verdict is another."""
        first = self.trial(start).verdict.holds
        ways = self._outwards(start, 1, high), self._outwards(start, -1, low)
        for steps in zip_longest(*ways):
            for before, value in filter(None, steps):
                if self.trial(value).verdict.holds != first:
                    self.ends = (before, value) if first else (value, before)
                    return

    def _outwards(self, at: float, way: int, end: float | None) -> Iterator[tuple[float, float]]:
        for left in reversed(range(_DOUBLINGS)):
            value = at * 2 if at * way > 0 else at / 2 if at else way
            if self.step and self.rounded(value) == at:
                value = at + way * self.step
            if end is not None and (not left or (value - end) * way > 0):
                value = end
            value = self.rounded(value)
            if end is None and value < 0 <= at:
                return
            allowed = self._allows(value)
            if not allowed:
                value = self._last_allowed(at, value)
            if value == at:
                return
            yield at, value
            result = self.trials[value].result
            if not allowed or (end is None and (not result or result.events > _MOST_EVENTS)):
                return
            at = value

    def _last_allowed(self, good: float, bad: float) -> float:
        for _ in range(10):
            middle = self.rounded((good + bad) / 2)
            if middle in (good, bad):
                break
            good, bad = (middle, bad) if self._allows(middle) else (good, middle)
        return good

    @property
    def way(self) -> int:
        """1 if higher values fail, and -1 if lower ones do."""
        assert self.ends
        return 1 if self.ends[1] > self.ends[0] else -1

    def turn(self, level: Verdict, within: float) -> tuple[float, float] | None:
        """Neighbours, of which the first reaches ``level`` and the second does not."""
        order = sorted(self.trials, reverse=self.way < 0)
        pairs = []
        for a, b in pairwise(order):
            before, after = self.trials[a].verdict, self.trials[b].verdict
            if before >= level > after:
                pairs.append((a, b))
            if before >= min(level, Verdict.SEEMS_TO_HOLD) > after:
                break  # what surely holds covers all before it, and what fails all after
        if not pairs:
            return None
        good, bad = pairs[-1]
        for _ in range(_MOST_HALVINGS):
            middle = self.rounded((good + bad) / 2)
            if middle in (good, bad) or (not self.step and abs(bad - good) <= within):
                break
            good, bad = (middle, bad) if self.trial(middle).verdict >= level else (good, middle)
        return good, bad

    def reach(self, level: Verdict, low: float | None, high: float | None) -> None:
        """Go on outwards until a value surely holds, or surely fails, as ``level`` says."""
        way = -self.way if level is Verdict.HOLDS else self.way
        if all(trial.verdict is not level for trial in self.trials.values()):
            outermost = max(self.trials, key=lambda value: value * way)
            for _, value in self._outwards(outermost, way, high if way > 0 else low):
                if self.trial(value).verdict is level:
                    return
