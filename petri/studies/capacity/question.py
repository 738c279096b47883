"""From a net and a parameter to the limit, its interval and the bottleneck."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from petri._support.errors import InputError, LimitError
from petri._support.progress import stage
from petri.model.net import Net
from petri.model.results import cell_text
from petri.simulation.kernel.state import Array
from petri.simulation.options import Options
from petri.simulation.results.estimates import student_t
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.jobs import Job
from petri.studies.capacity.bottleneck import bottleneck, loads, size_of
from petri.studies.capacity.condition import Condition
from petri.studies.capacity.keeping_up import Flow, long_enough
from petri.studies.capacity.result import CapacityResult
from petri.studies.capacity.search import Search, Trial, Verdict
from petri.studies.columns import jams
from petri.studies.comparisons import method_note
from petri.studies.knobs import Loader, checked_range, is_whole, present_value
from petri.studies.points import Points

Limit = tuple[float, float | None, float | None]  # the value, and its safe and its bold end
#: A real limit is found to this share of its value, unless chance leaves more open.
_PRECISION = 0.001


@dataclass
class Capacity:
    """One question. ``lengthen`` lets it choose the length of the runs for keeping up."""

    load: Loader
    options: Callable[[Net], Options]
    points: Points
    parameter: str
    condition: Condition | None = None
    low: float | None = None
    high: float | None = None
    step: float | None = None
    lengthen: bool = True
    _nets: dict[float, Net] = field(default_factory=dict)

    def answer(self) -> CapacityResult:
        """Search."""
        base = self.load({})
        search = self._begin(present_value(base, self.parameter))
        value, interval, name, limit, at_limit = None, None, None, None, None
        if search.ends:
            found, safe, bold = self._limit(search)
            value, limit = found, "most" if search.way > 0 else "least"
            interval = (safe, bold) if search.way > 0 else (bold, safe)
            at_limit = self._nearest(search, found)
            with stage("Finding the bottleneck"):
                name = self._bottleneck(search, found)
        elif pool := self._needless_pool(search):
            value, limit, name = min(search.trials), "least", pool
            interval, at_limit = (value, value), search.trials[value].result
        results = [trial.result for trial in search.trials.values() if trial.result]
        shown = at_limit or next(iter(results), None)
        return CapacityResult(
            base.name,
            self.parameter,
            self.condition.text if self.condition else None,
            limit,  # type: ignore[arg-type]
            value,
            interval,
            name,
            loads(at_limit) if at_limit else {},
            self._warnings(search, at_limit),
            [(v, str(t.verdict), t.finding) for v, t in sorted(search.trials.items())],
            method_note(shown, shown.replications) if shown else "",
        )

    def _begin(self, present: float) -> Search:
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        checked_range(max(low, -1e100), min(high, 1e100))
        if self.step is not None and not 0 < self.step < math.inf:
            raise InputError(f"the step must be above 0, not {self.step:g}.")
        step = self.step or (1 if is_whole(self.load, self.parameter, present) else None)
        search = Search(self._judge, self._allows, step)
        if step:
            ends = [end / step for end in (max(low, -1e100), min(high, 1e100))]
            low, high = math.ceil(ends[0] - 1e-9) * step, math.floor(ends[1] + 1e-9) * step
            if low > high:
                raise InputError(f"the range holds no multiple of {step:g}.")
            self.low = None if self.low is None else low
            self.high = None if self.high is None else high
        start = search.rounded(min(max(present, low), high))
        if step and not start and present > 0 and step <= high:
            start = search.rounded(step)
        search.bracket(start, self.low, self.high)
        if len(self._nets) > 1 and len({net.digest for net in self._nets.values()}) == 1:
            raise InputError(f'"{self.parameter}" changes nothing in the net as it is set now.')
        return search

    def _net(self, value: float) -> Net:
        if value not in self._nets:
            self._nets[value] = self.load({self.parameter: value})
        return self._nets[value]

    def _allows(self, value: float) -> bool:
        with suppress(InputError):
            return bool(self._net(value))
        return False

    def _run(self, value: float, options: Options | None = None) -> SimulationResult:
        net = self._net(value)
        with stage(f"Trying {self.parameter} = {cell_text(value)}"):
            if options is None:
                options = self.options(net)
                if self.lengthen and not self.condition:
                    options = long_enough(net, options, self.points)
                elif options.until and not self.condition:
                    options = replace(options, warmup=max(options.warmup, options.until / 2))
            return self.points.run([Job(net, options)])[0]

    def _judge(self, value: float) -> Trial:
        try:
            result = self._run(value)
        except LimitError as error:
            if error.__cause__:  # the cluster failed, and not the net
                raise
            return Trial(Verdict.FAILS, str(error))
        return self.condition.trial(result) if self.condition else Flow(result, self.points).trial()

    def _limit(self, search: Search) -> Limit:
        assert search.ends
        size = max(map(abs, search.ends))
        search.reach(Verdict.FAILS, self.low, self.high)
        if not (self.condition or search.step) and (found := self._saturation(search, size)):
            return found
        search.reach(Verdict.HOLDS, self.low, self.high)
        levels = (Verdict.HOLDS, Verdict.SEEMS_TO_HOLD, Verdict.SEEMS_TO_FAIL)
        within = 0.08 * size
        while True:  # finely enough to tell the ends of the interval from the value
            safe, _, bold = (search.turn(level, within) for level in levels)
            enough = _PRECISION * size
            if safe and bold and safe != bold:
                enough = max(abs(bold[0] - safe[1]) / 3, 4 * enough)
            if search.step or within <= enough:
                break
            within /= 2
        value = (search.turn(levels[1], within / 2) or search.ends)[0]
        return value, safe[0] if safe else None, bold[not search.step] if bold else None

    def _saturation(self, search: Search, size: float) -> Limit | None:
        """Where a growing queue would just stop growing, from how it grows a little further on.

        At the limit itself a run of any length says little, as the queue wanders too far.
        """
        pair = search.turn(Verdict.SEEMS_TO_FAIL, 0.01 * size)
        result = search.trials[pair[1]].result if pair else None
        if not pair or not result or min(pair) <= 0 or jams(result).any():
            return None
        flow = Flow(result, self.points)
        if not flow.growing or flow.queues[flow.growing[0]][0] is not Verdict.FAILS:
            return None
        first, stride = flow.shortfall(), 0.04
        for _ in range(2):
            values = [search.rounded(pair[1] * math.exp(search.way * stride * n)) for n in (1, 2)]
            if not all(map(self._allows, values)):
                return None
            runs = (self._run(value, result.options) for value in values)
            second, third = (Flow(run, self.points).shortfall(flow.growing) for run in runs)
            if not first.mean() < second.mean() < third.mean():
                return None
            back, error = _root(first, second, third)
            if back < 2:
                break
            stride = min(stride * back, 0.5)
        else:
            return None
        value, safe, bold = (
            search.rounded(pair[1] * math.exp(-search.way * stride * max(strides, 0)))
            for strides in (back, back + error, back - error)
        )
        sure = [v for v, trial in search.trials.items() if trial.verdict is Verdict.HOLDS]
        if any((v - bold) * search.way > 0.01 * size for v in sure):
            return None  # the traffic breaks down at once, and not by degrees
        return value, safe, bold

    def _nearest(self, search: Search, value: float) -> SimulationResult | None:
        tried = [v for v, trial in search.trials.items() if trial.result]
        close = min(tried, key=lambda v: abs(v - value), default=value)
        return search.trial(close if abs(close - value) <= 0.005 * abs(value) else value).result

    def _bottleneck(self, search: Search, value: float) -> str | None:
        past = [v for v, t in search.trials.items() if (v - value) * search.way > 0 and t.result]
        if not past:
            return None
        failing = min(past, key=lambda v: (search.trials[v].verdict.holds, abs(v - value)))
        if search.way < 0 and self._allows(value) and (pool := self._pool(failing, value, search)):
            return pool
        result, condition = search.trials[failing].result, self.condition
        assert result
        if condition:
            waiting = Flow(result, self.points).waiting or 1

            def badness(run: SimulationResult) -> float:
                fails = not condition.trial(run).verdict.holds
                return 2 * fails + Flow(run, self.points).waiting / waiting

            return bottleneck(result, self.points, badness)
        further = search.rounded(failing * 1.1**search.way)
        if self._allows(further):
            with suppress(LimitError):
                result = self._run(further, result.options)
        return bottleneck(
            result,
            self.points,
            lambda run: Flow(run, self.points).shortfall().mean() + jams(run).mean(),
        )

    def _pool(self, fewer: float, more: float, search: Search) -> str | None:
        """The busiest pool or operation that is larger with ``more`` of the parameter."""
        result, small = search.trial(more).result, self._net(fewer)
        for name in loads(result) if result else ():
            absent = name not in small.places and name not in small.transitions
            if absent or size_of(small, name) < size_of(self._net(more), name):
                return name
        return None

    def _needless_pool(self, search: Search) -> str | None:
        """The resource that is varied, if even the least that may be tried is enough."""
        least, most = min(search.trials), max(search.trials)
        enough = search.step and search.trials[least].verdict.holds
        return self._pool(least, most, search) if enough else None

    def _warnings(self, search: Search, result: SimulationResult | None) -> list[str]:
        found = [
            f"{cell_text(value)} counts as too far, since {trial.finding}"
            for value, trial in search.trials.items()
            if not trial.result
        ][-1:]
        order = [search.trials[value].verdict for value in sorted(search.trials)]
        sure = [verdict for verdict in order if verdict in (Verdict.HOLDS, Verdict.FAILS)]
        if sure not in (sorted(sure), sorted(sure, reverse=True)):
            found.append("the verdict turns more than once: see the values tried.")
        if result and result.replications < 3:
            found.append("so few replications cannot show how much is due to chance.")
        if result and self.condition:
            doubts = Flow(result, self.points).findings()
            found += [f"at this value {text}." for v, text in doubts if v is Verdict.FAILS][:2]
        if not self.condition and any(
            t.verdict.holds and t.result and t.result.stops for t in search.trials.values()
        ):
            found.append(
                "runs come to an end, where keeping up only means that nothing jams. "
                "A condition can ask for more."
            )
        return found


def _root(first: Array, second: Array, third: Array) -> tuple[float, float]:
    """How many strides before the first of three equally spaced readings their line meets 0.

    The error is that of a jackknife over the replications, plus what a curve would change. The
    first is widened by half, as the readings were chosen by looking at these same runs.
    """
    count = len(first)
    a, b, c = first.mean(), second.mean(), third.mean()
    back = a / (b - a)
    bend = abs(c - 2 * b + a) / (b - a) * back * (back + 1) / 2
    if count < 2:
        return back, back
    fewer = [(column.sum() - column) / (count - 1) for column in (first, second)]
    spread = np.std(fewer[0] / np.maximum(fewer[1] - fewer[0], 1e-12)) * math.sqrt(count - 1)
    return back, float(1.5 * student_t(count - 1) * spread + bend)
