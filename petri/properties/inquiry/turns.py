"""Methods taking turns at an inquiry, under its one budget."""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from petri._support import clock
from petri._support.errors import LimitError
from petri.properties.inquiry.background import waiting
from petri.properties.inquiry.consequences import draw_consequences
from petri.properties.inquiry.findings import Inquiry

Method = Callable[[Inquiry], Iterator[None]]


class Entry(NamedTuple):
    """Methods that run one after another.

    A method is a generator over an `Inquiry`, in which it records what it finds. It yields about
    every 50 ms, and may be closed at any yield. It returns when it can do no more, or raises
    `LimitError` to say which limit stopped it.

    The next turn goes to the entry with the least ``delay + seconds used / share``.
    """

    methods: tuple[Method, ...]
    delay: float = 0.0
    share: float = 1.0


_TURN = 0.01
_ENOUGH = "the search stopped once the main questions were answered; raise the time limit."
#: The shares of the time limit that may still go to optional verdicts, and to polishing.
_FOR_OPTIONAL, _FOR_POLISH = 0.08, 0.025


@dataclass
class _Runner:
    steps: Generator[None, None, None]
    share: float
    due: float
    awaited: threading.Event | None = None

    def take_turn(self) -> bool:
        """Work for a moment. False if there is no more to do."""
        clock.wait()
        began = clock.now()
        for _ in self.steps:
            clock.wait()
            self.awaited, waiting.event = waiting.event, None
            if self.awaited or clock.now() - began > _TURN:
                self.due += (clock.now() - began) / self.share
                return True
        return False


def turns(
    inquiry: Inquiry, entries: Sequence[Entry], optional: Collection[str] = ()
) -> Generator[None, None, None]:
    """Run the methods, yielding after each turn. Limits met on the way go to ``inquiry.limits``.

    Once all that is not ``optional`` is answered, the rest gets only a little more time, and so
    do tighter bounds and shorter witnesses.
    """
    budget, answered = inquiry.budget, None
    runners = [_Runner(_chain(inquiry, e.methods), e.share, e.delay) for e in entries]
    draw_consequences(inquiry)
    try:
        while runners:
            if answered is None and not _unanswered(inquiry, optional):
                answered = budget.used
            if answered is not None:
                more = _FOR_OPTIONAL if _unanswered(inquiry, ()) else _FOR_POLISH * _rough(inquiry)
                if budget.used >= answered + more * min(budget.seconds, 36_000):
                    inquiry.limits.append(_ENOUGH)
                    return
            if not budget.left:
                inquiry.limits.append(f"the time limit of {budget.seconds:g} s was reached.")
                return
            ready = [item for item in runners if not item.awaited or item.awaited.is_set()]
            if not ready and runners[0].awaited:
                runners[0].awaited.wait(_TURN)
            elif not (runner := min(ready, key=lambda item: item.due)).take_turn():
                runners.remove(runner)
            draw_consequences(inquiry)
            yield
    finally:
        for runner in runners:
            runner.steps.close()


def _chain(inquiry: Inquiry, methods: Sequence[Method]) -> Generator[None, None, None]:
    for method in methods:
        try:
            yield from method(inquiry)
        except LimitError as error:
            inquiry.limits.append(str(error))
        draw_consequences(inquiry)


def _unanswered(inquiry: Inquiry, optional: Collection[str]) -> bool:
    for name in inquiry.asked.difference(optional):
        if name == "bounds":
            done = inquiry.upper.count(None) == len(inquiry.unbounded)
        elif name == "census":
            done = bool(inquiry.census) or inquiry.value("bounded") is False
        else:
            met = name in inquiry.counts or (name in inquiry.goals and inquiry.value(name))
            lacks_run = met and name not in inquiry.traces
            done = name in inquiry.verdicts and not lacks_run
        if not done:
            return True
    return False


def _rough(inquiry: Inquiry) -> bool:
    """Whether a bound might be tighter or a witness shorter."""
    pairs = zip(inquiry.lower, inquiry.upper, strict=True)
    loose = "bounds" in inquiry.asked and any(high not in (low, None) for low, high in pairs)
    return loose or bool(inquiry.open_goals(or_improvable=True))
