"""What timed runs of a net show: stops, work that stands, and the most tokens in each place."""

from functools import cached_property

import petri

WEEK = 7 * 1440
REPLICATIONS = 3

#: A run with a trace is cut to about so many starts and ends, as Python goes through them all.
_TRACED_EVENTS = 150
#: Work is called still for good only if it also stands through a run so many times as long.
_LONGER = 40
_MOST_EVENTS = 2_000_000


class Runs:
    """Seeded runs of one net. Each is made when it is first needed."""

    def __init__(self, net):
        self.net = net
        # Both the calendars' week and a week of the edge values' numbers must pass several times.
        self.until = 8 * WEEK * (60 if net.time_unit == "s" else 1)
        self.first = self._simulate(self.until, replications=REPLICATIONS)

    def _simulate(self, until, warmup=0, replications=1, trace=False):
        return petri.simulate(
            self.net,
            until=until,
            warmup=warmup,
            replications=replications,
            seed=1,
            workers=1,
            trace=trace,
        )

    @cached_property
    def each(self):
        return [self.first.replication(number) for number in range(REPLICATIONS)]

    def traced(self, events=_TRACED_EVENTS):
        """The trace of a run of about so many events."""
        share = events * REPLICATIONS / max(self.first.events, 1)
        return self._simulate(self.until * min(share, _LONGER), trace=True).trace

    @cached_property
    def most_tokens(self):
        return {
            name: int(max(run.places[name].max_tokens.mean for run in self.each))
            for name in self.net.places
        }

    @cached_property
    def started(self):
        """The steps that started in some run."""
        steps = self.first.transitions
        return {name for name in steps if steps[name].firings.mean or steps[name].mean_busy.mean}

    @cached_property
    def stuck_for_certain(self):
        """What the simulator says of work that can never move, and not of work that only stood."""
        reasons = {}
        for run in self.each if self.first.stuck else ():
            for place, reason in run.stuck_because.items():
                if "never" in reason:
                    reasons[place] = reason
        return reasons

    def _after_the_first(self, times):
        """The replications of a longer run, counted from where the first one ended."""
        run = self._simulate(times * self.until, self.until, REPLICATIONS)
        return [run.replication(number) for number in range(REPLICATIONS)]

    @cached_property
    def _next(self):
        return self._after_the_first(2)

    @cached_property
    def _long(self):
        affordable = _MOST_EVENTS / max(self.first.events, 1)
        return self._after_the_first(max(4, min(_LONGER, affordable)))

    def standing(self, for_good=False):
        """The pending places that had tokens when a first run ended, of which none left later."""
        later = self._long if for_good else self._next
        return {
            name
            for before, after in zip(self.each, later, strict=True)
            for name in self.net.pending
            if before.places[name].final_tokens.mean and not after.places[name].departures.mean
        }

    def is_idle(self, for_good=False):
        """Whether nothing fired any more after some first run had ended."""
        for run in self._long if for_good else self._next:
            steps = run.transitions.values()
            if not any(step.firings.mean or step.mean_busy.mean for step in steps):
                return True
        return False
