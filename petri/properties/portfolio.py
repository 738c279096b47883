"""All the methods under one budget: the cheap ones start first, and then all take turns."""

from __future__ import annotations

import importlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from petri._support import clock
from petri._support.errors import LimitError
from petri._support.progress import progress
from petri.properties.consequences import draw_consequences
from petri.properties.inquiry import Inquiry


class Entry(NamedTuple):
    """Methods that run one after another, as ``module:function``.

    The next turn goes to the entry with the least ``delay + seconds used / share``.
    """

    methods: tuple[str, ...]
    delay: float = 0.0
    share: float = 1.0


STRUCTURE = Entry(
    (
        *("siphons:dead_from_the_start", "coverage:coverage", "weights:place_bounds"),
        *("pumping:pumping",),
    ),
    share=20,
)
SMALL_GRAPH = Entry(("coverability:coverability",), 0.03, 0.5)
EXPLICIT = Entry(("explicit.search:explicit",), 0.5, 1.5)
SYMBOLIC = Entry(("symbolic.search:symbolic",), 0.5, 4)
ALL = (
    STRUCTURE,
    Entry(("walks:random_walks",), 0.02),
    Entry(("state_equation:goals", "state_equation:safety"), 0.02, 2),
    Entry(("theorems:net_classes",), 0.025),
    Entry(("weights:descent",), 0.03),
    Entry(("liveness:liveness",), 0.03, 2),
    SMALL_GRAPH,
    Entry(("state_equation:dead_transitions",), 0.4),
    EXPLICIT,
    SYMBOLIC,
    Entry(("reduction:reduced",), 2, 1),
)

_TURN = 0.01
#: The shares of the time limit that may still go to optional verdicts, and to polishing.
_FOR_OPTIONAL, _FOR_POLISH = 0.08, 0.025


@dataclass
class _Runner:
    steps: Iterator[None]
    share: float
    due: float


def turns(
    inquiry: Inquiry, entries: Sequence[Entry] = ALL, optional: Collection[str] = ()
) -> Iterator[None]:
    """Run the methods, yielding after each turn. Limits met on the way go to ``inquiry.limits``.

    Once all that is not ``optional`` is answered, the rest gets only a little more time, and so
    do tighter bounds and shorter witnesses.
    """
    budget = inquiry.budget
    runners = [_Runner(_chain(inquiry, e.methods), e.share, e.delay) for e in entries]
    answered: float | None = None
    draw_consequences(inquiry)
    while runners:
        if answered is None and not _unanswered(inquiry, optional):
            answered = budget.used
        if answered is not None:
            more = _FOR_OPTIONAL if _unanswered(inquiry, ()) else _FOR_POLISH * _rough(inquiry)
            if budget.used >= answered + more * min(budget.seconds, 36_000):
                inquiry.limits.append("the search stopped once the main questions were answered.")
                return
        if not budget.left:
            inquiry.limits.append(f"the time limit of {budget.seconds:g} s was reached.")
            return
        runner = min(runners, key=lambda item: item.due)
        began = clock.now()
        for _ in runner.steps:
            if clock.now() - began > _TURN:
                break
        else:
            runners.remove(runner)
        runner.due += (clock.now() - began) / runner.share
        draw_consequences(inquiry)
        yield


def run(inquiry: Inquiry, entries: Sequence[Entry] = ALL, optional: Collection[str] = ()) -> None:
    """Run the methods to the end."""
    for _ in turns(inquiry, entries, optional):
        progress("Searching, share of the time limit", inquiry.budget.used, inquiry.budget.seconds)


def _chain(inquiry: Inquiry, methods: Sequence[str]) -> Iterator[None]:
    for method in methods:
        module, function = method.split(":")
        began = clock.now()
        start = getattr(importlib.import_module(f"petri.properties.{module}"), function)
        clock.excuse(clock.now() - began)
        try:
            yield from start(inquiry)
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
            lacks_run = name in inquiry.goals and inquiry.value(name) and name not in inquiry.traces
            done = name in inquiry.verdicts and not lacks_run
        if not done:
            return True
    return False


def _rough(inquiry: Inquiry) -> bool:
    """Whether a bound might be tighter or a witness shorter."""
    pairs = zip(inquiry.lower, inquiry.upper, strict=True)
    loose = "bounds" in inquiry.asked and any(high not in (low, None) for low, high in pairs)
    return loose or bool(inquiry.open_goals(or_improvable=True))
