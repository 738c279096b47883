"""Running a net for a limited time, to see whether work sticks."""

from __future__ import annotations

import math
from dataclasses import replace

from petri._support import clock
from petri._support.errors import LimitError, PetriError
from petri._support.progress import progress
from petri.model.jams import Jam, Runs
from petri.model.net import Net
from petri.model.time.spoken import span_text
from petri.simulation.layout.rounds import common_period
from petri.simulation.options import LONGEST_RUN, Options, resolve_options
from petri.simulation.results.overtaken import Overtaking, old_heads
from petri.simulation.results.starved import CHANCES, Starvation, is_suspect
from petri.simulation.results.stuck import Ending
from petri.simulation.running.horizons import (
    last_one_off_time,
    longest_repair,
    periods,
    usual_horizon,
    usual_round,
    whole_days,
)
from petri.simulation.running.runner import Runner
from petri.simulation.samples import join
from petri.simulation.wording import listed, moment

#: The least and the most work between two looks at the clock, and the seconds that it should take.
_LEAST_SLICE, _MOST_SLICE, _SLICE_SECONDS = 2**8, 2**16, 0.02
#: A net that has not stopped after so much work is taken to be endless.
_WORK_TO_STOP = 2**21
#: So much work at one instant looks like a loop, even before the engine can name it.
_LONG_INSTANT = 2**18
_MOST_RUNS = 100
#: A run in which so many tokens and firings have piled up is cut short, to spare memory.
_MOST_CELLS = 2**21
#: A run in which work stood still is repeated, at least so many times as long.
_LONGER = 8
#: If it has not settled by then, it is made that much longer again, at most so many times.
_MOST_EXTENSIONS = 2
_CUT_SHORT = "the limits on time and memory allowed no more"


def search(net: Net, seconds: float) -> Runs:
    """Run the net's own replications. Whatever goes wrong is an outcome, and not an error."""
    try:
        return _Search(net, seconds).runs()
    except PetriError as error:
        return Runs("not_run", _in_a_clause(error))


def _in_a_clause(error: PetriError) -> str:
    return str(error).splitlines()[0].removesuffix(".")


def _is_past_limits(runner: Runner, deadline: float) -> bool:
    return clock.now() > deadline or runner.run["fresh"] > _MOST_CELLS


class _Search:
    """``reason`` is set when a limit or an error makes the runs fewer or shorter than planned.

    ``doubt`` is set when work stood still, and longer runs did not show whether it is starved.
    """

    def __init__(self, net: Net, seconds: float) -> None:
        self.net, self.deadline = net, clock.now() + seconds
        self.reason: str | None = None
        self.doubt: str | None = None

    def runs(self) -> Runs:
        planned = resolve_options(self.net, warmup=0)
        options = replace(planned, replications=min(planned.replications, _MOST_RUNS))
        options = replace(options, until=planned.until or self._horizon(options))
        ending = self._replications(options)
        if ending is None:
            return Runs("not_run", "no run ended within the limits on time and memory")
        found = self._certain(ending)
        if found.outcome == "stuck":
            return found
        try:
            for row in range(found.replications):
                if is_suspect(ending, row) or old_heads(ending, row):
                    later = self._followed(ending, row)
                    if later:
                        return later
        except PetriError as error:
            self.reason = f"a longer run failed: {_in_a_clause(error)}"
        reasons = [reason for reason in (self.reason, self.doubt) if reason]
        return replace(found, reason=", and ".join(reasons) or None)

    def _runner(self, options: Options, number: int) -> Runner:
        runner = Runner(self.net, options, range(number, number + 1))
        with clock.stopped():  # the first call loads the compiled kernel
            runner.work(0)
        return runner

    def _finishes(self, runner: Runner, share: float = 1.0, most_work: float = math.inf) -> bool:
        """Work until the run ends, or until a share of the time that is left is used.

        A step that chooses from a growing pile gets ever slower, so the slices follow the clock.
        """
        deadline = clock.now() + share * (self.deadline - clock.now())
        amount, began = 4 * _LEAST_SLICE, clock.now()
        while not runner.work(amount):
            progress("Running the net", runner.progress, 1)
            if _is_past_limits(runner, deadline) or runner.run["work"] >= most_work:
                return False
            if clock.now() - began < _SLICE_SECONDS:
                amount = min(2 * amount, _MOST_SLICE)
            else:
                amount = max(amount // 4, _LEAST_SLICE)
            began = clock.now()
        return True

    def _horizon(self, options: Options) -> float:
        """A net that stops gets time to do so. Other runs of it may go on, so there is an end."""
        runner, usual = self._runner(options, 0), usual_horizon(self.net)
        if not self._finishes(runner, 1 / 4, _WORK_TO_STOP):
            return usual
        end = float(runner.samples().runs["stopped_at"][0])
        return max(usual, whole_days(self.net, 4 * end))

    def _replications(self, options: Options) -> Ending | None:
        """As many as there is time for. If even the first is too long, all are made shorter."""
        first = self._runner(options, 0)
        if not self._finishes(first, 1 / 3):
            now, work = float(first.run["now"]), first.run["work"]
            if work - first.run["instant_began"] > max(work / 2, _LONG_INSTANT):
                raise LimitError(f"it kept firing at {moment(self.net, now)}, while no time passed")
            self.reason = _CUT_SHORT
            options = replace(options, until=float(f"{now / 2:.2g}"))
            first = self._runner(options, 0)
            if not options.until or not self._finishes(first):
                return None
        parts = [first.samples()]
        # A quarter of the time is left for following a run in which work stands still. Most of it
        # is, if tokens seem to be left behind, since choosing among them makes a long run slow.
        share = 1 / 5 if old_heads(Ending(self.net, first.layout, options, parts[0]), 0) else 3 / 4
        deadline = clock.now() + share * (self.deadline - clock.now())
        for number in range(1, options.replications):
            runner = self._runner(options, number)
            try:
                if clock.now() > deadline or not self._finishes(runner):
                    self.reason = _CUT_SHORT
                    break
            except PetriError as error:  # the earlier runs may have met a jam all the same
                self.reason = f"run {number + 1} failed: {_in_a_clause(error)}"
                break
            parts.append(runner.samples())
        return Ending(self.net, first.layout, options, join(parts))

    def _certain(self, ending: Ending, first: int = 0) -> Runs:
        """The runs, with the work that can certainly never move again."""
        options, count = ending.options, len(ending.stopped)
        stopped = int(ending.stopped.sum())
        runs = Runs("no_jam_met", self.reason, count, options.until, options.seed, stopped)
        jammed = ending.jammed
        if not jammed.any():
            return runs
        row = int(jammed.argmax())
        jam = ending.jam(row)
        if ending.stopped[row]:
            time = float(ending.samples.runs["stopped_at"][row])
        else:
            time = ending.still_since(jam.stuck, row)
        met, number = int(jammed.sum()), first + row + 1
        runs = replace(runs, outcome="stuck", met=met, replication=number)
        return replace(runs, time=time, has_stopped=bool(ending.stopped[row]), jam=jam)

    def _followed(self, short: Ending, number: int) -> Runs | None:
        """What much longer runs show, if work that stood still does not move then either.

        Evidence counts only from the end of the ``base`` run, which is past every one-off time.
        """
        base, row = short, number
        lengths = _Lengths(self.net, short.options.until or 0)
        ahead = lengths.planned(has_old_heads=bool(old_heads(short, number)))
        extensions, doubt = 0, None
        while ahead:
            until = min(ahead.pop(0), LONGEST_RUN)
            options = replace(short.options, until=until)
            runner = self._runner(options, number)
            if clock.now() > self.deadline or not self._finishes(runner):
                self.doubt = self.doubt or doubt or self._lack_of_time(short, number)
                return None
            long = Ending(self.net, runner.layout, options, runner.samples())
            runs = self._certain(long, number)
            if runs.outcome == "stuck":
                return runs
            if until <= lengths.settled:
                base, row = long, 0
                continue
            starvation = Starvation(base, row, long, has_many_rounds=until >= lengths.many_rounds)
            overtaking = Overtaking(starvation, runner.state)
            starved = lengths.verdict(until, starvation, overtaking)
            if starved and starvation.has_settled:
                jam, time = starved
                runs = replace(runs, outcome="starved", met=1, replication=number + 1)
                return replace(runs, time=time, jam=jam)
            standing = [*starvation.ready, *starvation.paused, *overtaking.staying]
            if not standing and until >= lengths.longer:
                return None
            if standing:
                doubt = self._doubt(standing, until)
            if ahead or extensions == _MOST_EXTENSIONS:
                continue
            extensions += 1
            if starved:
                ahead = [_LONGER * until]
            elif starvation.became_ready:
                base, row, lengths = long, 0, _Lengths(self.net, until)
                ahead = lengths.planned(has_old_heads=False)
        self.doubt = self.doubt or doubt
        return None

    def _lack_of_time(self, short: Ending, row: int) -> str:
        places = old_heads(short, row)
        work = f"the oldest work in {listed(places)}" if places else "all the waiting work"
        return f"there was no time to see whether {work} moves later"

    def _doubt(self, standing: list[str], until: float) -> str:
        names, length = listed(dict.fromkeys(standing)), span_text(self.net, until)
        return f"work in {names} had not moved by the end of a longer run ({length})"


class _Lengths:
    """How long a run must be to show that work is starved, after a short one up to ``begin``.

    No evidence counts before the net has ``settled``: the short run is over, and so is every
    one-off time. The second half of a run that is judged lies wholly after those times.

    Work that depends on a calendar may have one chance in each common period, so it is judged only
    after ``many_rounds`` of that. Other work is judged after one, for calendars may drive what
    takes its turn. Shorter runs come first, since most work is seen to move in those.
    """

    def __init__(self, net: Net, begin: float) -> None:
        one_off, repeating = last_one_off_time(net), periods(net)
        settled = max(begin, one_off)
        self.begin, self.settled = begin, settled
        self.one_round = settled + common_period(repeating)
        self.many_rounds = settled + 2 * CHANCES * common_period(repeating)
        self.longer = max(
            settled + (_LONGER - 1) * begin,
            2 * one_off,
            settled + CHANCES * longest_repair(net),
            settled + _LONGER * usual_round(net),
        )
        #: A token may wait for a rare partner, so this covers many of the net's longest delays.
        self.for_overtaking = max(1.5 * begin, 2 * one_off, usual_horizon(net), self.many_rounds)

    def planned(self, has_old_heads: bool) -> list[float]:
        """The lengths to try, in order."""
        lengths = {max(self.longer, time) for time in (0, self.one_round, self.many_rounds)}
        if self.settled > self.begin:
            lengths.add(self.settled)
        if has_old_heads:
            lengths.add(self.for_overtaking)
        return sorted(lengths)

    def verdict(
        self, until: float, starvation: Starvation, overtaking: Overtaking
    ) -> tuple[Jam, float] | None:
        """The starved work and its time, as far as a run of this length can show it."""
        found = starvation.found() if until >= max(self.longer, self.one_round) else None
        # Choosing from a growing pile makes a run slow, and a large pile is proof enough.
        is_plain = until >= self.longer or overtaking.count >= CHANCES
        if not found and is_plain and until >= self.for_overtaking:
            return overtaking.found()
        return found
