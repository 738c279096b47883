"""Methods taking turns at an inquiry, under its one budget."""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from petri._support import clock
from petri._support.errors import LimitError
from petri.properties.inquiry.consequences import draw_consequences
from petri.properties.inquiry.findings import Inquiry

Method = Callable[[Inquiry], Iterator[None]]


class Entry(NamedTuple):
    """Methods that run one after another.

    A method is a generator over an `Inquiry`, in which it records what it finds. It yields about
    every 50 ms, and may be closed at any yield. It returns when it can do no more, or raises
    `LimitError` to say which limit stopped it.

    The next turn goes to the entry with the least ``delay + seconds used / share``. Each unit of
    the net's bulk adds ``growth`` to the delay: what is slow to set up comes late on a large net.
    """

    methods: tuple[Method, ...]
    delay: float = 0.0
    share: float = 1.0
    growth: float = 0.0
    #: The share once only optional questions are open, if that is another.
    late_share: float | None = None


_TURN, _FOR_FRUIT = 0.01, 5
#: The seconds kept back for a turn that overruns and for the result: by unit of bulk, and by node.
_TO_WRITE_UP, _FOR_A_NODE = 0.04, 1.2e-5
#: For each unit of bulk, the seconds that must be left for a method to start.
_TO_SET_UP = 0.06
_ENOUGH = "the search stopped once the main questions were answered; raise the time limit."
#: The shares of the time limit that may still go to optional verdicts, and to polishing.
_FOR_OPTIONAL, _FOR_POLISH = 0.08, 0.025
#: While a method makes headway with an optional verdict, it may take so many times that again.
_EXTENSIONS = 3


class _Waiting(threading.local):
    """What a method says of its turn: see `rest` and `fruitful`."""

    rests = bears_fruit = False


waiting = _Waiting()


@dataclass
class _Runner:
    steps: Generator[None, None, None]
    share: float
    due: float
    setup: float
    late_share: float
    rests: bool = False

    def take_turn(self) -> bool:
        """Work for a moment. False if there is no more to do."""
        clock.wait()
        began, self.setup = clock.now(), 0
        waiting.rests = waiting.bears_fruit = False
        for _ in self.steps:
            clock.wait()
            self.rests, waiting.rests = waiting.rests, False
            if self.rests or clock.now() - began > _TURN:
                share = self.share * (_FOR_FRUIT if waiting.bears_fruit else 1)
                self.due += max(clock.now() - began, _TURN * self.rests) / share
                return True
        return False


def turns(
    inquiry: Inquiry, entries: Sequence[Entry], optional: Collection[str] = ()
) -> Generator[None, None, None]:
    """Run the methods, yielding after each turn. Limits met on the way go to ``inquiry.limits``.

    Once all that is not ``optional`` is answered, the rest gets only a little more time, and so
    do tighter bounds and shorter witnesses.
    """
    budget, answered, bulk = inquiry.budget, None, inquiry.net.bulk - 1
    runners = [
        _Runner(
            _chain(inquiry, e.methods),
            e.share,
            e.delay + e.growth * bulk,
            _TO_SET_UP * bulk,
            e.late_share or e.share,
        )
        for e in entries
    ]
    nodes = len(inquiry.net.places) + len(inquiry.net.transitions)
    kept_back = min(_TO_WRITE_UP * bulk + _FOR_A_NODE * nodes, budget.seconds / 4)
    out_of_time = f"the time limit of {budget.seconds:g} s was reached."
    draw_consequences(inquiry)
    try:
        while not all(runner.rests for runner in runners):
            if answered is None and not _unanswered(inquiry, optional):
                answered = budget.used
                for runner in runners:
                    runner.share = runner.late_share
            if answered is not None:
                more = _FOR_OPTIONAL if _unanswered(inquiry, ()) else _FOR_POLISH * _rough(inquiry)
                spare = more * min(budget.seconds, 36_000)
                since = min(max(answered, inquiry.last_headway), answered + _EXTENSIONS * spare)
                if budget.used >= since + spare:
                    inquiry.limits.append(_ENOUGH)
                    return
            if budget.left <= kept_back:
                inquiry.limits.append(out_of_time)
                return
            if (runner := min(runners, key=lambda item: item.due)).setup > budget.left:
                inquiry.limits.append(out_of_time)
                runners.remove(runner)
            elif not runner.take_turn():
                runners.remove(runner)
            draw_consequences(inquiry)
            yield
    finally:
        for runner in runners:
            runner.steps.close()


def rest() -> Iterator[None]:
    """Give up a turn, because there is nothing to do until another method finds something."""
    waiting.rests = True
    yield


def fruitful() -> None:
    """Have this turn count for less, since the method is getting somewhere."""
    waiting.bears_fruit = True


def side_by_side(
    inquiry: Inquiry, works: Iterable[Generator[None, None, None]], most: int
) -> Iterator[None]:
    """Share a method's time equally between some pieces of work, of which ``most`` run at once.

    In a large net each gets a longer spell, so that some get past setting up.
    """
    spell = 0.04 * inquiry.net.bulk
    waiting_works, used = iter(works), dict[Generator[None, None, None], float]()
    try:
        while True:
            used |= dict.fromkeys(
                islice(waiting_works, most - len(used)), min(used.values(), default=0)
            )
            if not used:
                return
            work, began = min(used, key=lambda item: used[item] // spell), clock.now()
            try:
                next(work)
                used[work] += clock.now() - began
            except StopIteration:
                del used[work]
            except LimitError as error:
                inquiry.limits.append(str(error))
                del used[work]
            yield
    finally:
        for work in used:
            work.close()


def for_a_while(work: Generator[None, None, None], seconds: float) -> Generator[None, None, bool]:
    """Let some work use so many seconds. True if it ended before that."""
    with closing(work), suppress(LimitError):
        began = clock.now()
        for _ in work:
            if (seconds := seconds - (clock.now() - began)) < 0:
                return False
            yield
            began = clock.now()
    return True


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
            unknown = (place for place, most in enumerate(inquiry.upper) if most is None)
            done = all(place in inquiry.unbounded or place in inquiry.minor for place in unknown)
        elif name == "census":
            done = bool(inquiry.census) or inquiry.value("bounded") is False
        else:
            done = name in inquiry.verdicts and not inquiry.lacks_run(name)
        if not done:
            return True
    return False


def _rough(inquiry: Inquiry) -> bool:
    """Whether a bound might be tighter or a witness shorter."""
    pairs = zip(inquiry.lower, inquiry.upper, strict=True)
    loose = "bounds" in inquiry.asked and any(high not in (low, None) for low, high in pairs)
    return loose or bool(inquiry.open_goals(or_improvable=True))
