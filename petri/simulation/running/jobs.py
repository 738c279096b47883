"""A piece of simulation that can be handed to a thread or to another machine."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from petri._support.errors import InputError, suggest
from petri.model.net import Net
from petri.simulation.options import Options
from petri.simulation.running.runner import Runner


@dataclass(frozen=True)
class Job:
    """``options.replications`` replications of a net, numbered from ``first``.

    ``trace`` is true, or the names of some transitions, to record the first of them.
    """

    net: Net
    options: Options
    first: int = 0
    trace: bool | Collection[str] = False

    def runner(self) -> Runner:
        """The job, ready to be worked on."""
        numbers = range(self.first, self.first + self.options.replications)
        return Runner(self.net, self.options, numbers, self.traced())

    def traced(self) -> Collection[str] | None:
        """The transitions to record, or `None` for no trace."""
        known = self.net.transitions
        if not isinstance(self.trace, Iterable):
            return known if self.trace else None
        names = [self.trace] if isinstance(self.trace, str) else list(self.trace)
        for name in names:
            if name not in known:
                raise InputError(f'trace: "{name}" is not a transition.{suggest(str(name), known)}')
        return names

    def part(self, begin: int, end: int) -> Job:
        """Some of the replications, counted from this job's first."""
        options = replace(self.options, replications=end - begin)
        return Job(self.net, options, self.first + begin, False if begin else self.trace)
