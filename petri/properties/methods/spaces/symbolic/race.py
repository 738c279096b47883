"""Saturating under several orders of the variables, as no estimate tells the best one in advance.

The attempt that has found the most markings leads, and has half the time or a core of its own. The
rest goes to new attempts, of which the best third get three times as long, and so on. In a net
with many tokens that count misleads, and so the winner of a rehearsal leads instead.
"""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack

from petri._support import clock
from petri._support.errors import LimitError
from petri.properties.compiled import diagrams as vm
from petri.properties.inquiry.background import beside
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.symbolic.forest import Forest
from petri.properties.methods.spaces.symbolic.order import candidates
from petri.properties.methods.spaces.symbolic.rehearsal import Order, has_many_tokens, rehearsed
from petri.properties.methods.spaces.symbolic.variables import Variables

_FIRST_SECONDS, _STAGE = 0.02, 3
_MOST_ALIVE, _MOST_FAILURES, _BEFORE_REHEARSAL = 16, 8, 2


class _Attempt:
    """``marks`` has the markings that it had ``found`` at the end of each stage."""

    def __init__(self, forest: Forest, chained: bool, first_stage: float) -> None:
        start = forest.single(forest.variables.net.initial)
        self.forest, self.first_stage = forest, first_stage
        if not chained:
            forest.lay_events(0)
        self.work = forest.chained(start) if chained else forest.apply(vm.FORWARD, start, vm.RAW)
        self.seconds = self.found = self._counted = 0.0
        self.marks: list[float] = []
        self.outcome: int | LimitError | None = None
        self._lock = threading.Lock()

    def advance(self) -> None:
        with self._lock:
            if self.outcome is not None:
                return
            began = clock.now()
            try:
                next(self.work)
            except StopIteration as end:
                self.outcome = end.value
                return
            except LimitError as error:
                self.outcome = error
                return
            self.seconds += clock.now() - began
            ends_stage = self.seconds > self.first_stage * _STAGE ** len(self.marks)
            if ends_stage or (self.marks and self.seconds > 1.5 * self._counted):
                self.found, self._counted = self.forest.largest(), self.seconds
                self.marks += [self.found] * ends_stage


class _Race:
    def __init__(self, inquiry: Inquiry, groupings: Iterable[Variables]) -> None:
        self.inquiry, self.orders = inquiry, _orders(groupings)
        self.memory = inquiry.budget.memory // 2
        self.alive: list[_Attempt] = []
        self.all_marks: list[list[float]] = []
        self.leader: _Attempt | None = None
        self.favourite: _Attempt | None = None
        self.failures = 0

    def challenge(self) -> Generator[None, None, None]:
        """Take one attempt after another through its next stage."""
        rehearsal = False
        while True:
            attempt = self._promoted() or self._enter((yield from self._next_order()))
            stage = len(attempt.marks)
            while len(attempt.marks) == stage and attempt in self.alive:
                attempt.advance()
                yield
            if not rehearsal and len(self.all_marks) == _BEFORE_REHEARSAL:
                rehearsal = True
                yield from self._rehearse()

    def _rehearse(self) -> Iterator[None]:
        orders = [(attempt.forest.variables, attempt.forest.order) for attempt in self.alive]
        if orders and has_many_tokens(orders[0][0]):
            while len(orders) < _MOST_ALIVE:
                orders.append((yield from self._next_order()))
            if winner := (yield from rehearsed(orders, self.memory)):
                self.favourite = self._enter(winner)

    def lead(self) -> Iterator[None]:
        """Work on whichever attempt is leading."""
        while True:
            if leader := self.leader:
                leader.advance()
            if not leader or leader.outcome is not None:
                time.sleep(0.002)
            yield

    def _promoted(self) -> _Attempt | None:
        for attempt in sorted(self.alive, key=lambda a: (len(a.marks), a.found), reverse=True):
            if attempt is not self.leader and (stage := len(attempt.marks)):
                peers = [marks[stage - 1] for marks in self.all_marks if len(marks) >= stage]
                gone_on = sum(len(marks) > stage for marks in self.all_marks)
                better = sum(mark > attempt.marks[stage - 1] for mark in peers)
                if max(better, gone_on - 1) < len(peers) // _STAGE:
                    return attempt
        return None

    def _next_order(self) -> Work[Order]:
        while (order := next(self.orders)) is None:
            yield
        return order

    def _enter(self, order: Order) -> _Attempt:
        chained = len(self.all_marks) % 7 == 6  # slower as a rule, but not on every net
        first_stage = _FIRST_SECONDS * (self.inquiry.net.bulk**0.7 + len(order[1]) / 300)
        self.alive.append(attempt := _Attempt(Forest(*order, self.memory), chained, first_stage))
        self.all_marks.append(attempt.marks)
        return attempt

    def review(self) -> tuple[Forest, int] | None:
        """Return the winner if there is one. Else choose the leader, and drop the hopeless."""
        for attempt in self.alive:
            if isinstance(attempt.outcome, int):
                return attempt.forest, attempt.outcome
        for attempt in [attempt for attempt in self.alive if attempt.outcome]:
            self._drop(attempt, str(attempt.outcome))
        ranked = [a for a in self.alive if a.marks or a is self.favourite]
        ranked.sort(key=lambda a: (a is self.favourite, a.found, a.seconds))
        if ranked and sum(attempt.forest.size for attempt in self.alive) > self.memory:
            fullest = max(ranked[:-1] or ranked, key=lambda attempt: attempt.forest.size)
            self._drop(fullest, None if ranked[:-1] else "the decision diagram outgrew its memory.")
        elif len(ranked) > _MOST_ALIVE:
            self._drop(ranked[0], None)
        elif ranked:
            self.leader = ranked[-1]
            self.inquiry.fewest_states = max(self.inquiry.fewest_states, *(a.found for a in ranked))
        return None

    def _drop(self, attempt: _Attempt, failure: str | None) -> None:
        self.alive.remove(attempt)
        self.leader = None if attempt is self.leader else self.leader
        self.favourite = None if attempt is self.favourite else self.favourite
        self.failures += bool(failure)
        if failure and self.failures > _MOST_FAILURES:
            raise LimitError(failure)


def saturated(
    inquiry: Inquiry, groupings: Iterable[Variables], threaded: bool
) -> Work[tuple[Forest, int] | None]:
    """The reachable set in the forest that is first to finish, unless the net has no bound."""
    race, is_beside, ahead = _Race(inquiry, groupings), False, 0.0
    lanes = race.challenge(), race.lead()
    with ExitStack() as stack:
        while inquiry.value("bounded") is not False:
            if winner := race.review():
                return winner
            if threaded and race.leader and not is_beside:
                stack.enter_context(beside(lanes[1]))
                is_beside = True
            leads, began = bool(race.leader) and not is_beside and ahead < 0, clock.now()
            next(lanes[leads])
            ahead += (clock.now() - began) * (1 if leads else -1) * bool(race.leader)
            yield
    return None


def _orders(groupings: Iterable[Variables]) -> Iterator[Order | None]:
    """Two orders for each grouping in turn, with `None` between them while it works."""
    for variables, orders in itertools.cycle((each, candidates(each)) for each in groupings):
        for _ in range(2):
            while (order := next(orders)) is None:
                yield None
            yield variables, order
